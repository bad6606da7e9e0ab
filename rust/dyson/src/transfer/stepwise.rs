//! A transfer under thrust that is held from row to row (thrust type 0).
//!
//! Holding the thrust makes the arc miss its station by a little. So the continuous problem is
//! aimed that much to the other side and solved again, until the stepwise arc closes.

use super::rows::{Sample, sample, spaced};
use super::{Destination, Transfer, time_unit};
use crate::constants::{AU, DAY, MU_SUN};
use crate::math::{Vec3, Vector, wrap};
use crate::orbit::State;
use crate::orbit::elements::to_equinoctial;
use crate::orbit::ephemeris::Body;
use crate::thrust::indirect::shooting::{EXACT_ACCURACY, Goal, Precision, Shot, shoot};
use crate::thrust::model::integrator::{System, integrate};
use crate::{Error, Result, Watch};

/// The miss in each element at which the arc has closed: some tens of metres.
const CLOSED: f64 = 2e-10;
const MAX_CORRECTIONS: usize = 12;
/// How often the steps are halved for an arc that does not close, or arrives outside its window.
const MAX_HALVINGS: usize = 6;

/// Cartesian motion in canonical units, under a fixed acceleration.
struct Held(Vec3);

impl System<f64, 6> for Held {
    fn size(&self) -> usize {
        6
    }

    fn increments(&self, _: f64, step: f64, y: &[f64; 6], out: &mut [f64; 6]) {
        let State { position, velocity } = State::from_slice(y);
        let pull = self.0 - position * position.norm().powi(-3);
        *out = State { position: velocity * step, velocity: pull * step }.to_array();
    }
}

fn halved(shares: &[f64]) -> Vec<f64> {
    shares.windows(2).flat_map(|step| [step[0], 0.5 * (step[0] + step[1])]).chain([1.0]).collect()
}

/// The arc flown with each step's thrust held at its mean direction.
fn fly(destination: &Destination, body: &Body, transfer: &Transfer, shares: &[f64]) -> Option<Vec<Sample>> {
    let smooth = sample(destination, body, transfer, &halved(shares)).ok()?;
    let speed = AU / (time_unit() * DAY);
    let mut state = smooth[0].1;
    let mut rows = Vec::with_capacity(shares.len());
    for step in smooth.windows(3).step_by(2) {
        let direction = (step[0].2 + step[1].2 * 4.0 + step[2].2).unit();
        rows.push((step[0].0, state, direction));
        let mut y = State { position: state.position * (1.0 / AU), velocity: state.velocity * (1.0 / speed) }
            .to_array();
        integrate(
            &Held(direction * destination.acceleration),
            &mut y,
            [0.0, (step[2].0 - step[0].0) / time_unit()],
            EXACT_ACCURACY,
        )
        .then_some(())?;
        state =
            State { position: Vector([y[0], y[1], y[2]]) * AU, velocity: Vector([y[3], y[4], y[5]]) * speed };
    }
    rows.push((transfer.arrival, state, smooth[smooth.len() - 1].2));
    Some(rows)
}

fn close(
    destination: &Destination,
    body: &Body,
    mut transfer: Transfer,
    shares: &[f64],
    watch: &Watch,
) -> Option<Vec<Sample>> {
    let mut aim = destination.shot(body, &transfer);
    for _ in 0..MAX_CORRECTIONS {
        watch.check().ok()?;
        let rows = fly(destination, body, &transfer, shares)?;
        let mut miss = to_equinoctial(&rows[rows.len() - 1].1, MU_SUN).ok()?;
        miss[0] /= AU;
        (0..5).for_each(|i| miss[i] -= destination.elements[i]);
        miss[5] = wrap(miss[5] - destination.station_longitude(transfer.station, transfer.arrival));
        if miss.iter().all(|miss| miss.abs() < CLOSED) {
            return Some(rows);
        }
        aim.to = std::array::from_fn(|i| aim.to[i] - miss[i]);
        aim.longitudes[1] -= miss[5];
        aim = shoot(
            destination.acceleration,
            Precision::EXACT,
            [Some(Shot { goal: Goal::meet(aim.body()), ..aim })],
        )[0]?;
        transfer = Transfer {
            arrival: transfer.departure + aim.time * time_unit(),
            costates: aim.costates,
            ..transfer
        };
    }
    None
}

/// Samples for thrust type 0. The departure is kept, and the arrival moves by minutes within `window`.
pub fn stepwise(
    destination: &Destination,
    body: &Body,
    transfer: &Transfer,
    window: [f64; 2],
    watch: &Watch,
) -> Result<Vec<Sample>> {
    // The spare step lets the flight grow without any step passing the rules' longest.
    let days = transfer.days();
    let longest = destination.rules.max_step_days;
    let (shares, _) = spaced(destination, body, transfer, longest * days / (days + longest))?;
    let timely = |rows: &Vec<Sample>| (window[0]..=window[1]).contains(&rows[rows.len() - 1].0);
    let found = std::iter::successors(Some(shares), |shares| Some(halved(shares)))
        .take(MAX_HALVINGS + 1)
        .find_map(|shares| close(destination, body, *transfer, &shares, watch).filter(timely));
    watch.check()?;
    found.ok_or(Error::StepwiseMissed { open_mjd: window[0], close_mjd: window[1] })
}
