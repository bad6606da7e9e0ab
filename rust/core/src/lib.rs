//! The numerics of gtoc11. Nothing here names Python, touches a file or prints.

pub mod catalogue;
pub mod constants;
mod error;
pub mod math;
pub mod orbit;
pub mod rules;
pub mod schedule;
pub mod thrust;
pub mod tour;
pub mod verify;
mod watch;
pub mod writer;

pub use error::{Context, Error, Kind, Result};
pub use watch::Watch;
