//! Legs of least fuel that need none: the departure's own orbit, or one of Lambert's arcs within the speeds.

use std::f64::consts::TAU;

use super::starts::problem;
use crate::flight::{Arc, Flight, Point};
use crate::indirect::dynamics::{LEVEL, SIZE, TIME};
use crate::indirect::problem::exact_tolerance;
use crate::leg::Leg;
use crate::math::wrap;
use crate::orbit::State;
use crate::orbit::elements::to_equinoctial;
use crate::orbit::lambert::{Way, solve_one};
use crate::{Result, Watch};

/// A target whose elements and phase are this near those of a coast needs no thrust.
const ON_COAST: f64 = 1e-9;

/// The states at the departure from which a coast may meet both ends, by ever more turns.
fn departures(leg: &Leg) -> Vec<State> {
    let time = leg.arrival.times[1];
    let (from, to) = (leg.departure.body.state(0.0), leg.arrival.body.state(time));
    let mut states = vec![from];
    for revolutions in 0..if leg.departure.meeting.speed() > 0.0 { u32::MAX } else { 0 } {
        let arc = |right_branch| {
            solve_one(
                from.position,
                to.position,
                time,
                1.0,
                Way { revolutions, prograde: true, right_branch },
            )
            .ok()
        };
        let arcs: Vec<_> = [false, true].into_iter().filter_map(arc).collect();
        if arcs.is_empty() {
            break;
        }
        let is_allowed = |[first, last]: &[_; 2]| {
            (from.velocity - *first).norm() <= leg.departure.meeting.speed()
                && (to.velocity - *last).norm() <= leg.arrival.meeting.speed() + ON_COAST
        };
        states.extend(arcs.into_iter().filter(is_allowed).map(|[velocity, _]| State { velocity, ..from }));
    }
    states
}

/// The flight without thrust, if there is one. With `is_count_given`, it must make the turns of the arrival's body.
pub fn coast(leg: &Leg, is_count_given: bool, watch: &Watch) -> Result<Option<Flight>> {
    let (problem, time) = (problem(leg), leg.arrival.times[1]);
    let sweep = problem.rough_sweep(time);
    let is_met = |end: &Point| {
        let mut conditions = Vec::new();
        leg.arrival.conditions(end, time, &mut conditions);
        let allowed = ON_COAST * (1.0 + sweep);
        conditions
            .iter()
            .all(|each| each.residual < allowed && (!each.is_equality || each.residual > -allowed))
            && (!is_count_given || (end[TIME] - leg.arrival.body.longitude(time)).abs() < 0.25 * TAU)
    };
    for (index, state) in departures(leg).iter().enumerate() {
        let Ok(elements) = to_equinoctial(state, 1.0) else { continue };
        let mut start = [0.0; SIZE];
        start[..TIME].copy_from_slice(if index == 0 { &problem.from } else { &elements[..TIME] });
        (start[TIME], start[LEVEL]) = (problem.longitude + wrap(elements[TIME] - problem.longitude), 1.0);
        // The first is seldom the answer, and Kepler's equation tells so sooner than a flight.
        let mut end = start;
        end[TIME] = leg.departure.body.longitude(time);
        if index == 0 && !is_met(&end) {
            continue;
        }
        let flight = Flight::of_arc(leg.engine, Arc::coast(0.0, start), time, exact_tolerance(sweep), watch)?;
        if (index == 0 || is_met(&flight.end)) && flight.least_distance()? >= leg.limits.min_distance {
            return Ok(Some(flight));
        }
    }
    Ok(None)
}
