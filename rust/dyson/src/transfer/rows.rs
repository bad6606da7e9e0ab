//! Solved transfers, sampled: as the rows of a solution file, and for their distance from the Sun.

use super::{Destination, Transfer, time_unit};
use crate::constants::{AU, MU_SUN};
use crate::math::lanes::{self, Kernel};
use crate::math::real::Mask;
use crate::math::{Lane, Vec3};
use crate::orbit::State;
use crate::orbit::elements::state_on;
use crate::orbit::ephemeris::Body;
use crate::thrust::indirect::dynamics::{ByTime, Dynamics, Law, SIZE, TIME, direction};
use crate::thrust::indirect::shooting::{EXACT_ACCURACY, Shot};
use crate::thrust::model::integrator::{Accuracy, integrate};
use crate::{Error, Result};

/// The most that the thrust may turn between rows, in radians. Beyond it a checker's Lagrange
/// interpolation no longer follows the thrust to within the tolerances.
const MAX_TURN: f64 = 0.1;
/// The rows are at most this many times as close as the rules ask. The verifier judges what that leaves.
const MAX_REFINEMENT: f64 = 1e4;
const MAX_PASSES: usize = 8;
/// Each step is at most this share longer than its neighbour, which keeps that interpolation stable.
const GROWTH: f64 = 0.05;
/// Interpolation of high order needs this many rows, even on a short arc.
const MIN_STEPS: usize = 16;
/// The integrator could take far longer steps than from row to row. So it first goes to the start of each
/// stretch of this many rows, and the stretches are then flown side by side in vector lanes.
const STRETCH: usize = 48;

/// Epoch, state and unit thrust direction.
pub type Sample = (f64, State, Vec3);

/// The least distance from the Sun along a solved transfer, in AU. `None` if it cannot be flown.
pub fn nearest_approach(acceleration: f64, shot: &Shot) -> Option<f64> {
    let dynamics = Dynamics::new(acceleration, Law::MinimumTime);
    let pieces = (shot.sweep() / 0.4).ceil().max(1.0);
    let radius =
        |y: &[f64; SIZE], longitude: f64| y[0] / (1.0 + y[1] * longitude.cos() + y[2] * longitude.sin());
    let falling = |y: &[f64; SIZE], longitude: f64| y[1] * longitude.sin() < y[2] * longitude.cos();
    let mut y = shot.initial_state();
    let mut longitude = shot.longitudes[0];
    let mut nearest = radius(&y, longitude);
    for _ in 0..pieces as usize {
        let before = y;
        let next = longitude + shot.sweep() / pieces;
        if !integrate(&dynamics, &mut y, [longitude, next], Accuracy { tolerance: 1e-7, max_steps: 200 }) {
            return None;
        }
        nearest = nearest.min(radius(&y, next));
        if falling(&before, longitude) && !falling(&y, next) {
            nearest = [before, y].iter().fold(nearest, |least, y| least.min(y[0] / (1.0 + y[1].hypot(y[2]))));
        }
        longitude = next;
    }
    Some(nearest)
}

/// The transfer at these shares of its time, which rise from zero to one.
pub fn sample(
    destination: &Destination,
    body: &Body,
    transfer: &Transfer,
    shares: &[f64],
) -> Result<Vec<Sample>> {
    let epoch = |&share: &f64| {
        if share < 1.0 { transfer.departure + transfer.days() * share } else { transfer.arrival }
    };
    sample_at(destination, body, transfer, &shares.iter().map(epoch).collect::<Vec<_>>())
}

/// Fills in the states between the first of each stretch, which are given. Each lane takes a stretch.
struct Stretches<'a> {
    system: &'a ByTime,
    epochs: &'a [f64],
    states: &'a mut [[f64; SIZE]],
}

impl Kernel for Stretches<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<L: Lane>(self, zero: L) -> Result<()> {
        let unit = time_unit();
        let rows = L::WIDTH * STRETCH;
        for (epochs, states) in self.epochs.chunks(rows).zip(self.states.chunks_mut(rows)) {
            let last = epochs.len() - 1;
            let mut y = [zero; SIZE];
            for i in 0..SIZE {
                y[i] = zero.gather(|lane| states[lane.min(last / STRETCH) * STRETCH][i]);
            }
            for row in 1..STRETCH.min(epochs.len()) {
                // A lane that is past the last epoch stands still.
                let epoch = |lane: usize, row: usize| epochs[(lane * STRETCH + row).min(last)];
                let time = zero.gather(|lane| (epoch(lane, row) - epoch(lane, row - 1)) / unit);
                let stopped = !integrate(self.system, &mut y, [zero, time], EXACT_ACCURACY);
                if stopped.any() {
                    let lane = stopped.bits().trailing_zeros() as usize;
                    return Err(Error::IntegrationStopped { mjd: epoch(lane, row - 1) });
                }
                for i in 0..SIZE {
                    for (state, value) in states[row..].iter_mut().step_by(STRETCH).zip(y[i].unpack()) {
                        state[i] = value;
                    }
                }
            }
        }
        Ok(())
    }
}

/// The state and the costates at these epochs, with the true longitude where time was.
fn states_at(
    destination: &Destination,
    body: &Body,
    transfer: &Transfer,
    epochs: &[f64],
) -> Result<Vec<[f64; SIZE]>> {
    let system = ByTime(Dynamics::new(destination.acceleration, Law::MinimumTime));
    let shot = destination.shot(body, transfer);
    let mut y = shot.initial_state();
    y[TIME] = crate::math::wrap(shot.longitudes[0]);
    let accuracy = Accuracy { max_steps: STRETCH * EXACT_ACCURACY.max_steps, ..EXACT_ACCURACY };
    let mut states = vec![y; epochs.len()];
    let mut before = transfer.departure;
    for (&epoch, state) in epochs.iter().zip(&mut states).step_by(STRETCH) {
        if !integrate(&system, &mut y, [0.0, (epoch - before) / time_unit()], accuracy) {
            return Err(Error::IntegrationStopped { mjd: before });
        }
        *state = y;
        before = epoch;
    }
    lanes::run::<1, _>(Stretches { system: &system, epochs, states: &mut states })?;
    Ok(states)
}

/// The transfer at these epochs, which rise from its departure.
pub fn sample_at(
    destination: &Destination,
    body: &Body,
    transfer: &Transfer,
    epochs: &[f64],
) -> Result<Vec<Sample>> {
    let sample = |(&epoch, y): (&f64, [f64; SIZE])| {
        let state = state_on(&[y[0] * AU, y[1], y[2], y[3], y[4]], y[TIME], MU_SUN);
        let (radial, normal) = (state.position.unit(), state.position.cross(state.velocity).unit());
        let [r, t, n] = direction(y[TIME], &y);
        (epoch, state, (radial * r + normal.cross(radial) * t + normal * n).unit())
    };
    Ok(epochs.iter().zip(states_at(destination, body, transfer, epochs)?).map(sample).collect())
}

/// Shares from zero to one, whose steps are at most `wanted` at each of `shares`, and change gradually.
fn graded(shares: &[f64], mut wanted: Vec<f64>) -> Vec<f64> {
    let last = shares.len() - 1;
    let width = |i: usize| shares[i + 1] - shares[i];
    (0..last).for_each(|i| wanted[i + 1] = wanted[i + 1].min(wanted[i] + GROWTH * width(i)));
    (0..last).rev().for_each(|i| wanted[i] = wanted[i].min(wanted[i + 1] + GROWTH * width(i)));
    // With a step that is linear in the share, the count of steps is a logarithm.
    let slope = |i: usize| (wanted[i + 1] - wanted[i]) / width(i) + 1e-100;
    let count = |i: usize| (slope(i) * width(i) / wanted[i]).ln_1p() / slope(i);
    let total: f64 = (0..last).map(count).sum();
    let steps = total.ceil();
    let mut piece = 0;
    let mut passed = 0.0;
    let share = |step: usize| {
        let goal = total * step as f64 / steps;
        while piece + 1 < last && passed + count(piece) < goal {
            passed += count(piece);
            piece += 1;
        }
        shares[piece] + wanted[piece] * (slope(piece) * (goal - passed)).exp_m1() / slope(piece)
    };
    (0..steps as usize).map(share).chain([1.0]).collect()
}

/// The rows of a transfer, at most `longest_days` apart and closer where the thrust turns quickly:
/// each one's share of the time, and the samples.
pub fn spaced(
    destination: &Destination,
    body: &Body,
    transfer: &Transfer,
    longest_days: f64,
) -> Result<(Vec<f64>, Vec<Sample>)> {
    let steps = ((transfer.days() / longest_days).ceil() as usize).max(MIN_STEPS);
    let usual = 1.0 / steps as f64;
    let mut shares: Vec<f64> = (0..=steps).map(|step| step as f64 / steps as f64).collect();
    for _ in 0..MAX_PASSES {
        let samples = sample(destination, body, transfer, &shares)?;
        let mut wanted = vec![usual; shares.len()];
        let mut fine = true;
        for (i, pair) in samples.windows(2).enumerate() {
            let turn = (pair[1].2 - pair[0].2).norm();
            let width = shares[i + 1] - shares[i];
            let step = (width * MAX_TURN / (1.3 * turn)).max(usual / MAX_REFINEMENT);
            fine &= turn <= MAX_TURN || width < 1.1 * step;
            wanted[i] = wanted[i].min(step);
            wanted[i + 1] = wanted[i + 1].min(step);
        }
        if fine {
            return Ok((shares, samples));
        }
        shares = graded(&shares, wanted);
    }
    sample(destination, body, transfer, &shares).map(|samples| (shares, samples))
}

/// Samples for thrust type 1, with a margin inside the rules' longest step.
pub fn continuous(destination: &Destination, body: &Body, transfer: &Transfer) -> Result<Vec<Sample>> {
    Ok(spaced(destination, body, transfer, destination.rules.max_step_days * (1.0 - 1e-6))?.1)
}
