//! Where and when a transfer of least time is likely to end.

use std::f64::consts::TAU;

use super::problem::{End, Problem};
use super::shooting::Shot;
use crate::math::wrap;
use crate::orbit::elements::eccentricity;

/// With the phase free, places on the orbit are tried this share of the sweep apart, and at most so many radians.
const SPACING: f64 = 0.2;
const WIDEST_SPACING: f64 = 1.4;
/// From this eccentricity on, the dip in the thrust at the apoapsis is too narrow for that spacing to find.
const LONG_ELLIPSE: f64 = 0.3;

/// The first time in which rough formulas allow both the change of orbit and that of phase.
pub fn rough_time(problem: &Problem, body: Option<f64>) -> f64 {
    let change = problem.rough_delta_v();
    let mut time = problem.engine.time_for(change.max(1e-6 * problem.speed()));
    while time < problem.engine.endurance() {
        let delta_v = problem.engine.delta_v(time);
        let sweep = problem.rough_sweep(time);
        // In a small part of a turn, thrust moves the spacecraft by a t² / 4, and in many by 3 a t² / 4.
        let moved = delta_v / problem.speed() * sweep * (0.25 + 0.5 * (sweep / TAU).powi(2).min(1.0));
        let lead = body.map_or(0.0, |body| wrap(problem.lead(body, time)));
        let offset = 0.3 * change / problem.speed();
        if !((change / delta_v).hypot(lead.hypot(offset) / moved) >= 1.0) {
            break;
        }
        time *= 1.0 + (0.5 / sweep).clamp(1e-3, 0.1);
    }
    time.min(0.9 * problem.engine.endurance())
}

pub fn spacing(sweep: f64) -> f64 {
    (SPACING * sweep).min(WIDEST_SPACING)
}

/// Up to `count` ends for a transfer of this time, the likeliest first.
pub fn likely(problem: &Problem, body: Option<f64>, time: f64, count: usize) -> Vec<End> {
    let Some(body) = body else {
        let unforced = problem.meeting(-problem.lead(0.0, time), time).longitude;
        let sweep = 0.5 * (unforced - problem.longitude + problem.rough_sweep(time));
        let end = |place: f64| problem.ending(problem.longitude + sweep + place * spacing(sweep), time);
        return [0.0, -1.0, 1.0, -2.0, 2.0, -3.0, 3.0, 4.0].into_iter().take(count).map(end).collect();
    };
    let nearest = problem.nearest_count(body, time);
    let side = -problem.lead(nearest, time).signum();
    [0.0, 1.0, -1.0, 2.0, -2.0, 3.0, -3.0]
        .iter()
        .map(|turns| nearest + TAU * side * turns)
        .filter(|&body| problem.might_meet(body, time))
        .take(count)
        .map(|body| problem.meeting(body, time))
        .collect()
}

/// On a long ellipse, places around its last apoapsis before this longitude.
fn near_apoapsis(problem: &Problem, longitude: f64, time: f64) -> Vec<End> {
    let [_, f, g, ..] = problem.to;
    if eccentricity(&problem.to) < LONG_ELLIPSE {
        return Vec::new();
    }
    let before = longitude - 1.0;
    let apoapsis = before - (before - (-g).atan2(-f)).rem_euclid(TAU);
    let width = 0.9 * (1.0 - eccentricity(&problem.to)).sqrt();
    let places = [-1.5, -0.5, 0.5, 1.5].into_iter().map(|place| apoapsis + place * width);
    places.filter(|&place| place > problem.longitude).map(|place| problem.ending(place, time)).collect()
}

/// The ends beside this transfer's: the next counts of turns, or with the phase free, other places on the orbit.
pub fn beside(problem: &Problem, shot: &Shot, is_phase_held: bool, time: f64) -> Vec<End> {
    let longitude = shot.longitudes[1];
    let mut ends: Vec<End> = if is_phase_held {
        [-TAU, TAU].map(|turn| problem.meeting(shot.body() + turn, time)).into()
    } else {
        // Better places are more often earlier ones.
        let places =
            [-1.0, -2.0, -3.0, 1.0, -4.0, 2.0, 3.0].into_iter().take(if shot.sweep() > 6.0 { 7 } else { 3 });
        let shifts = places.map(|place| place * spacing(shot.sweep())).chain([-TAU]);
        let even = shifts.map(|shift| problem.ending(longitude + shift, time));
        even.chain(near_apoapsis(problem, longitude, time)).collect()
    };
    ends.retain(|end| problem.might_meet(end.body, time));
    ends
}
