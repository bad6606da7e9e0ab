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

pub fn knob(index: usize, default: f64) -> f64 {
    static KNOBS: std::sync::LazyLock<Vec<Option<f64>>> = std::sync::LazyLock::new(|| (0..40).map(|i| std::env::var(format!("K{i}")).ok().map(|v| v.parse().unwrap())).collect());
    KNOBS[index].unwrap_or(default)
}
