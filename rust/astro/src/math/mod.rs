//! Number types and small numerical tools that know nothing of orbits.

pub mod dual;
pub mod elementary;
pub mod jet;
pub mod lanes;
pub mod linear;
pub mod real;
pub mod spline;
pub mod vector;

pub use dual::Dual;
pub use jet::{Jet, Smooth};
pub use real::{Lane, Real};
pub use vector::{Vec3, Vector};

/// `angle` brought into [-π, π].
#[inline]
pub fn wrap(angle: f64) -> f64 {
    use std::f64::consts::TAU;
    angle - TAU * (angle / TAU).nearest_integer()
}
