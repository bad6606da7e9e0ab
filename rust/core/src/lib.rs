//! The numerics of gtoc11. Nothing here names Python, touches a file or prints.

mod error;
pub mod math;
pub mod orbit;
pub mod rules;
pub mod schedule;
pub mod thrust;
pub mod tour;
pub mod verify;
mod watch;

pub use error::{Error, Result};
pub use watch::Watch;
