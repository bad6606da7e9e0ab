//! The chain of guesses of the paper's section 3.1: Edelbaum, linearised costates, least energy.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::averaging::FAINT;
use super::dynamics::{COSTATES, Dynamics, Law, SIZE, TIME};
use super::goal::{Condition, Objective};
use super::shooting::{Goal, Precision, Shot, shoot};
use crate::math::linear;
use crate::orbit::elements::{Elements, frame, semi_major_axis};

/// Edelbaum's Δv between two orbits, both taken as circular.
pub fn edelbaum_delta_v(from: &Elements, to: &Elements) -> f64 {
    let first = semi_major_axis(from).powf(-0.5);
    let second = semi_major_axis(to).powf(-0.5);
    let tilt = frame(from[3], from[4])[2].dot(frame(to[3], to[4])[2]).clamp(-1.0, 1.0).acos();
    (first * first + second * second - 2.0 * first * second * (FRAC_PI_2 * tilt.min(2.0)).cos())
        .max(0.0)
        .sqrt()
}

/// Edelbaum's Δv with a term for the eccentricity, which he ignores. Changing it costs about 0.65 v Δe.
pub fn rough_delta_v(from: &Elements, to: &Elements) -> f64 {
    let speed = (semi_major_axis(from) * semi_major_axis(to)).powf(-0.25);
    edelbaum_delta_v(from, to).hypot(0.65 * speed * (from[1] - to[1]).hypot(from[2] - to[2]))
}

/// The longitude that a transfer sweeps in this time: the mean of v³ while the circular speed v changes evenly.
pub fn rough_sweep(from: &Elements, to: &Elements, time: f64) -> f64 {
    let speeds = [from, to].map(|elements| semi_major_axis(elements).powf(-0.5));
    time * (speeds[0] + speeds[1]) * (speeds[0].powi(2) + speeds[1].powi(2)) / 4.0
}

/// The energy-optimal costates of the problem linearised about a path on which the five slow
/// elements change evenly with longitude. They are constant there, and Δx = -a ∫ B Bᵀ dt λ.
pub fn linearised(
    acceleration: f64,
    from: &Elements,
    to: &Elements,
    longitude: f64,
    sweep: f64,
) -> Option<[f64; 6]> {
    let points = 16 + (12.0 * sweep / TAU).min(4000.0) as usize;
    // A vanishing thrust leaves dL/dt as it is, so the rates are linear in the costates.
    let dynamics = Dynamics::new(acceleration * FAINT, Law::MinimumEnergy);
    let mut gramian = [[0.0; 5]; 5];
    for point in 0..points {
        let share = (point as f64 + 0.5) / points as f64;
        for column in 0..5 {
            let mut state = [0.0; SIZE];
            (0..TIME).for_each(|i| state[i] = from[i] + share * (to[i] - from[i]));
            state[COSTATES + column] = 1.0;
            let slope = dynamics.slope(longitude + share * sweep, &state);
            (0..5).for_each(|row| gramian[row][column] += slope[row] * sweep / (points as f64 * FAINT));
        }
    }
    let [p, f, g, h, k] = linear::solve(gramian, std::array::from_fn(|i| to[i] - from[i]))?;
    Some([p, f, g, h, k, 0.0])
}

/// Energy-optimal transfers from each orbit and true longitude, their times starting from
/// `stretch` times Edelbaum's. Where Newton's method fails, the linearised guess stands in.
pub fn energy_optimal(
    acceleration: f64,
    to: &Elements,
    starts: &[(Elements, f64)],
    stretch: f64,
) -> Vec<Option<Shot>> {
    let guess = |&(from, longitude): &(Elements, f64)| {
        let time = stretch * rough_delta_v(&from, to) / acceleration;
        let sweep = rough_sweep(&from, to, time);
        let costates = linearised(acceleration, &from, to, longitude, sweep)?;
        let goal =
            Goal { objective: Objective::Energy, closing: [Condition::FullThrust, Condition::FreePhase] };
        Some(Shot { time, ..Shot::new(from, *to, goal, [longitude, longitude + sweep], costates) })
    };
    let guesses: Vec<_> = starts.iter().map(guess).collect();
    let precision = Precision { last_step: 0.05, ..Precision::SURVEY }.with_max_arcs(16);
    let solved = shoot(acceleration, precision, guesses.iter().copied());
    solved.into_iter().zip(guesses).map(|(solved, guess)| solved.or(guess)).collect()
}
