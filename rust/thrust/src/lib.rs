//! Minimum-time transfers of asteroids to the ring, by the indirect method.

pub mod atlas;
pub mod continuation;
mod destination;
pub mod dynamics;
#[doc(hidden)]
pub mod example;
pub mod flow;
pub mod guess;
pub mod integrator;
pub mod minimum;
pub mod refine;
pub mod rows;
pub mod shooting;
mod squeeze;
pub mod stepwise;
pub mod table;
mod tableau;

use gtoc11_base::{Error, Result, Watch, catalogue, constants, math, orbit, parallel, rules};

pub use destination::{Destination, GROUP, Ring, Transfer, time_unit};
