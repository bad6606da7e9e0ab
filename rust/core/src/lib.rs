//! The numerics of gtoc11. Nothing here names Python, touches a file or prints.

pub mod schedule;
pub mod tour;
pub mod verify;
pub mod writer;

pub use gtoc11_base::{
    Context, Error, Kind, Result, Watch, catalogue, constants, math, orbit, parallel, rules,
};
pub use gtoc11_thrust::{self as thrust, example};
