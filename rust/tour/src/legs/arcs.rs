//! Lambert's arcs of any count of revolutions.

use std::f64::consts::TAU;

use crate::math::Vec3;
use crate::orbit::State;
use crate::orbit::lambert::{self, Way};

/// Those from a ship's place to `target`, as their two velocities. They have up to one revolution more or less than
/// its coast would make in the time.
pub fn arcs(ship: &State, target: Vec3, time: f64) -> impl Iterator<Item = [Vec3; 2]> {
    let binding = (2.0 / ship.position.norm() - ship.velocity.dot(ship.velocity)).max(0.0);
    let turns = time * binding * binding.sqrt() / TAU;
    let counts = (turns - 1.5).max(0.0) as u32..=(turns + 0.5) as u32;
    let ways = counts.flat_map(|revolutions| {
        [false, true].into_iter().take(1 + usize::from(revolutions > 0)).map(move |right_branch| Way {
            revolutions,
            prograde: true,
            right_branch,
        })
    });
    let from = ship.position;
    ways.filter_map(move |way| {
        let (velocities, is_found) = lambert::solve(from, target, time, 1.0, way);
        is_found.then_some(velocities)
    })
}

/// The one that needs the least impulse at its start.
pub fn nearest_arc(ship: &State, target: Vec3, time: f64) -> Option<[Vec3; 2]> {
    let impulse = |arc: &[Vec3; 2]| (arc[0] - ship.velocity).norm();
    arcs(ship, target, time).min_by(|a, b| impulse(a).total_cmp(&impulse(b)))
}
