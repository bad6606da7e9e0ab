//! Tours of many flybys: what one costs, and the search for those of most value.
//!
//! The caller says what each asteroid is worth, in km/s, and a tour's *gain* is that value less its Δv.
//!
//! | Step | Modules |
//! |---|---|
//! | What is asked | `limits`, `values` |
//! | What a tour costs | `flyby`, `world` |
//! | Where a beam looks | `grid`, `frames`, `launches`, `neighbours` |
//! | Finding legs | `beam`, `new_legs` |
//! | Joining them into routes | `network`, `pool`, `router`, `budget` |
//! | Sharing the asteroids out between ships | `negotiation` |
//! | Moving a tour off the grid | `polish`, which uses `epochs` and `manoeuvre` |
//!
//! Those serve *plain* tours: flybys on Lambert arcs from the Earth. Three more serve any other, with low thrust, with
//! stays, or with another start or finish. `mission` says what is asked, `legs` what a leg costs and how it is flown,
//! and `sequence` is their search.

pub mod beam;
pub mod budget;
pub mod epochs;
pub mod flyby;
pub mod frames;
pub mod grid;
pub mod launches;
pub mod legs;
mod limits;
pub mod manoeuvre;
pub mod mission;
pub mod negotiation;
pub mod neighbours;
pub mod network;
pub mod new_legs;
mod newton;
pub mod polish;
pub mod pool;
pub mod router;
pub mod sequence;
mod values;
mod waypoint;
pub mod world;

use gtoc11_astro::{Context, Error, Result, Watch, constants, math, orbit, parallel};
pub use limits::{Earth, Limits};
pub use values::{Stair, Values};
pub use waypoint::{Target, Waypoint};
pub use world::World;
