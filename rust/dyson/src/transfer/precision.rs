//! How finely transfers are solved when the thrust is far from the official one.
//!
//! Under a strong thrust an asteroid falls towards the ring and then brakes, so the primer vector passes
//! close to zero and the thrust turns over within a degree or less. Most of the Jacobian comes from
//! that turn, so Newton's method fails on steps that miss it, and a small correction may still be far
//! from linear. Under a weak thrust, the spirals only need more steps than usual.

use super::Destination;
use crate::orbit::elements::{Elements, semi_major_axis};
use crate::thrust::indirect::flow::Stepping;
use crate::thrust::indirect::shooting::{Precision, Shot};
use crate::thrust::model::integrator::Accuracy;

/// Up to this ratio of the thrust to the Sun's pull, the usual sketch loses about one transfer in a
/// hundred or fewer. At four times the ratio it loses most. The official thrust gives 0.28 at `BELT_AU`.
const GENTLE: f64 = 0.3;
/// The belt's outer edge. A thrust that is strong there also makes the arcs from nearer orbits short.
const BELT_AU: f64 = 4.1;
/// In radians. Shorter even steps cost more than adaptive ones.
const SHORTEST_STEP: f64 = 0.05;
/// An adaptive integration may always take this many steps a radian, times tolerance^(-1/8).
const STEPS_A_RADIAN: f64 = 0.6;
/// Newton's last step in a sketch under a strong thrust. The usual one leaves flight times up to 7% short.
const STRONG_LAST_STEP: f64 = 5e-3;
/// For the transfers that no sketch finds, which are more sensitive still.
pub const CAREFUL: Precision = Precision { last_step: 1e-3, ..Precision::SURVEY };

/// The thrust over the greatest that is gentle, at this distance, the ring or the belt's edge.
fn strength(destination: &Destination, distance_au: f64) -> f64 {
    destination.acceleration * distance_au.max(destination.ring.radius_au).max(BELT_AU).powi(2) / GENTLE
}

/// Whether the thrust may turn over sharply on the way from this orbit.
pub fn is_strong(destination: &Destination, from: &Elements) -> bool {
    strength(destination, semi_major_axis(from)) > 1.0
}

/// Whether [`sketch`] suits this orbit. It is made for the belt, and a thrust is stronger beyond it.
pub fn can_sketch(destination: &Destination, from: &Elements) -> bool {
    semi_major_axis(from) <= BELT_AU || !is_strong(destination, from)
}

/// The atlas's precision: the stronger the thrust, the shorter its steps. The power is tuned.
pub fn sketch(destination: &Destination) -> Precision {
    let strength = strength(destination, BELT_AU);
    match Precision::SKETCH.stepping {
        Stepping::Even(longest) if strength > 1.0 => Precision {
            stepping: Stepping::Even((longest * strength.powf(-2.0 / 3.0)).max(SHORTEST_STEP)),
            last_step: STRONG_LAST_STEP,
            ..Precision::SKETCH
        },
        _ => Precision::SKETCH,
    }
}

/// `precision`, with enough steps for the longest of these transfers.
pub fn lasting(precision: Precision, shots: impl IntoIterator<Item = Shot>) -> Precision {
    let Stepping::Adaptive(Accuracy { tolerance, max_steps }) = precision.stepping else { return precision };
    let sweep = shots.into_iter().map(|shot| shot.sweep()).fold(0.0, f64::max);
    let max_steps = max_steps.max((STEPS_A_RADIAN * sweep * tolerance.powf(-0.125)) as usize);
    Precision { stepping: Stepping::Adaptive(Accuracy { tolerance, max_steps }), ..precision }
}
