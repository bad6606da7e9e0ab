//! The direct method: the flight is cut into segments, and all of them are optimised at once.

pub mod descent;
pub mod newton;
pub mod path;
mod program;
mod riccati;
mod segment;
pub mod sketch;
pub mod start;

pub use segment::triad;
