//! Solved transfers, sampled: as the rows of a solution file, and for their distance from the Sun.

use super::dynamics::{ByTime, Dynamics, Law, SIZE, TIME, direction};
use super::integrator::{Accuracy, integrate};
use super::shooting::{EXACT_ACCURACY, Shot};
use super::{Destination, Transfer, time_unit};
use crate::constants::{AU, MU_SUN};
use crate::math::Vec3;
use crate::orbit::State;
use crate::orbit::elements::state_on;
use crate::orbit::ephemeris::Body;
use crate::{Error, Result};

/// The most that the thrust may turn between rows, in radians. Beyond it a checker's Lagrange
/// interpolation no longer follows the thrust to within the tolerances.
const MAX_TURN: f64 = 0.1;
/// The rows are at most this many times as close as the rules ask. The verifier judges what that leaves.
const MAX_REFINEMENT: usize = 100;
/// Interpolation of high order needs this many rows, even on a short arc.
const MIN_STEPS: usize = 16;

/// Epoch, state and unit thrust direction.
pub type Sample = (f64, State, Vec3);

/// The least distance from the Sun along a solved transfer, in AU.
pub fn nearest_approach(acceleration: f64, shot: &Shot) -> f64 {
    let dynamics = Dynamics { acceleration, law: Law::MinimumTime };
    let pieces = (shot.sweep() / 0.4).ceil().max(1.0);
    let radius =
        |y: &[f64; SIZE], longitude: f64| y[0] / (1.0 + y[1] * longitude.cos() + y[2] * longitude.sin());
    let falling = |y: &[f64; SIZE], longitude: f64| y[1] * longitude.sin() < y[2] * longitude.cos();
    let (mut y, mut longitude) = (shot.initial_state(), shot.longitudes[0]);
    let mut nearest = radius(&y, longitude);
    for _ in 0..pieces as usize {
        let (before, next) = (y, longitude + shot.sweep() / pieces);
        integrate(&dynamics, &mut y, [longitude, next], Accuracy { tolerance: 1e-7, max_steps: 200 });
        nearest = nearest.min(radius(&y, next));
        if falling(&before, longitude) && !falling(&y, next) {
            nearest = [before, y].iter().fold(nearest, |least, y| least.min(y[0] / (1.0 + y[1].hypot(y[2]))));
        }
        longitude = next;
    }
    nearest
}

/// The transfer at `steps + 1` evenly spaced epochs.
pub fn sample(
    destination: &Destination,
    body: &Body,
    transfer: &Transfer,
    steps: usize,
) -> Result<Vec<Sample>> {
    let epoch = |step: usize| transfer.departure + transfer.days() * step as f64 / steps as f64;
    sample_at(
        destination,
        body,
        transfer,
        &(0..steps).map(epoch).chain([transfer.arrival]).collect::<Vec<_>>(),
    )
}

/// The transfer at these epochs, which rise from its departure.
pub fn sample_at(
    destination: &Destination,
    body: &Body,
    transfer: &Transfer,
    epochs: &[f64],
) -> Result<Vec<Sample>> {
    let system = ByTime(Dynamics { acceleration: destination.acceleration, law: Law::MinimumTime });
    let shot = destination.shot(body, transfer);
    let mut y = shot.initial_state();
    y[TIME] = crate::math::wrap(shot.longitudes[0]);
    let (mut samples, mut before) = (Vec::with_capacity(epochs.len()), transfer.departure);
    for &epoch in epochs {
        if !integrate(&system, &mut y, [0.0, (epoch - before) / time_unit()], EXACT_ACCURACY) {
            return Err(Error::IntegrationStopped { mjd: before });
        }
        let state = state_on(&[y[0] * AU, y[1], y[2], y[3], y[4]], y[TIME], MU_SUN);
        let (radial, normal) = (state.position.unit(), state.position.cross(state.velocity).unit());
        let [r, t, n] = direction(y[TIME], &y);
        samples.push((epoch, state, (radial * r + normal.cross(radial) * t + normal * n).unit()));
        before = epoch;
    }
    Ok(samples)
}

/// The fewest steps that keep a margin inside the rules' longest.
fn fewest_steps(destination: &Destination, transfer: &Transfer) -> usize {
    ((transfer.days() / (destination.rules.max_step_days * (1.0 - 1e-6))).ceil() as usize).max(MIN_STEPS)
}

/// Samples for thrust type 1, closer together if the thrust turns quickly anywhere.
pub fn continuous(destination: &Destination, body: &Body, transfer: &Transfer) -> Result<Vec<Sample>> {
    let (mut steps, most) =
        (fewest_steps(destination, transfer), MAX_REFINEMENT * fewest_steps(destination, transfer));
    loop {
        let samples = sample(destination, body, transfer, steps)?;
        let turn = samples.windows(2).map(|pair| (pair[1].2 - pair[0].2).norm()).fold(0.0, f64::max);
        if turn <= MAX_TURN || steps == most {
            return Ok(samples);
        }
        steps = most.min((steps as f64 * (1.2 * turn / MAX_TURN)).ceil() as usize);
    }
}
