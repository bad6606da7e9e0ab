//! The least time over many turns: from the averaged solution to an extremal of the full equations.
//!
//! The time ripples with the place of arrival, so there is a local optimum on every turn, and Newton's method
//! strays among them. With the arrival held and the thrust's level free, it does not: that problem is as smooth as
//! the averaged one. It is solved to places all round the last turn, and each of those is then released.

use std::f64::consts::{PI, TAU};

use super::flow::Stepping;
use super::goal::{Condition, Goal, Objective};
use super::mean_spiral::{MeanSpiral, mean_spirals};
use super::problem::{Problem, require_few_turns};
use super::shooting::{EXACT_ACCURACY, Precision, solve};
use super::shot::Shot;
use crate::math::wrap;
use crate::model::engine::MAX_BURNT;
use crate::orbit::elements::{mean_longitude, mean_motion, true_longitude};
use crate::{Error, Result, Watch};

/// The integrator's tolerance, as a share of the acceleration, which is what a radian changes.
const TOLERANCE: f64 = 1e-5;
/// The step after which Newton's method stops, and its arcs.
const LAST_STEP: f64 = 3e-3;
const MAX_ARCS: usize = 14;
/// A neighbour that can be reached at all is near, and needs fewer.
const NEIGHBOUR_ARCS: usize = 7;
/// So many families of the averaged problem are tried at most, if they are within so many turns of the best.
const FAMILIES: usize = 3;
const RIVAL_TURNS: f64 = 0.5;
/// Places of arrival on the last turn.
const PLACES: usize = 8;
/// An extremal is moved by whole turns for as long as that gains this share of the time.
const LEAST_GAIN: f64 = 1e-6;
/// Arrivals that are within so many radians on the orbit are at the same dip of the ripple.
const SAME_PLACE: f64 = 0.5;

/// With λL held at the averaged solution's, and the time free.
const HELD: Goal =
    Goal { objective: Objective::Thrust, closing: [Condition::PhaseCostate, Condition::Arrival] };

fn solve_each(
    problem: &Problem,
    guesses: impl IntoIterator<Item = Shot>,
    max_arcs: usize,
    watch: &Watch,
) -> Result<Vec<Shot>> {
    let guesses: Vec<_> = guesses.into_iter().map(Some).collect();
    let sweep = guesses.iter().flatten().map(Shot::sweep).fold(0.0, f64::max);
    let mut precision = Precision { last_step: LAST_STEP, max_arcs, ..problem.exact(sweep) };
    if let Stepping::Adaptive(accuracy) = &mut precision.stepping {
        accuracy.tolerance = EXACT_ACCURACY.tolerance.max(TOLERANCE * problem.engine.acceleration);
    }
    let solved = solve(problem.engine, precision, &guesses, watch)?;
    Ok(solved.into_iter().flatten().map(|solved| solved.shot).collect())
}

/// The same guess with its arrival further on by this true longitude, and later by a coast's time for that.
fn shifted(shot: &Shot, angle: f64) -> Shot {
    let [start, end] = shot.longitudes;
    let delay =
        (mean_longitude(&shot.to, end + angle) - mean_longitude(&shot.to, end)) / mean_motion(&shot.to);
    Shot { longitudes: [start, end + angle], time: shot.time + delay, ..*shot }
}

/// This family's transfers of least thrust, to places round the turn on which that is the engine's.
fn last_turn(problem: &Problem, mean: &MeanSpiral, goal: Goal, watch: &Watch) -> Result<Vec<Shot>> {
    let end = true_longitude(&problem.to, mean_longitude(&problem.from, problem.longitude) + mean.sweep);
    let mut centre = Shot { time: mean.time, ..problem.shot(goal, end, mean.osculating_costates(problem)) };
    if let Some(held) = solve_each(problem, [centre], MAX_ARCS, watch)?.pop() {
        // A change of orbit needs a certain Δv, and a change of phase a certain Δv times the time.
        let growth = if goal == HELD { held.level } else { held.level.sqrt() };
        let time = problem.engine.time_for(growth * problem.engine.delta_v(held.time));
        centre = Shot { level: 1.0, ..shifted(&held, held.sweep() * (time / held.time - 1.0)) };
    }
    let place = |place: usize| shifted(&centre, TAU * (place as f64 + 0.5) / PLACES as f64 - PI);
    solve_each(problem, (0..PLACES).map(place), MAX_ARCS, watch)
}

/// The extremals of least time that these held transfers lead to: to the orbit, or to the body's nearest count of
/// turns.
fn release(problem: &Problem, mut held: Vec<Shot>, body: Option<f64>, watch: &Watch) -> Result<Vec<Shot>> {
    let lead = |held: &Shot| body.map(|body| wrap(body - held.body()));
    let guess = |held: &Shot| {
        let goal = Goal::least_time(Condition::phase(lead(held).map(|lead| held.body() + lead)));
        Shot { goal, level: 1.0, ..*held }
    };
    // An orbit has several dips on a turn, but a body is met once, so the places nearest to it go first.
    let distance = |held: &Shot| lead(held).unwrap_or(0.0).hypot(held.level.ln() * held.sweep());
    held.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    let (first, rest) = held.split_at(if body.is_some() { held.len().min(2) } else { held.len() });
    let found = solve_each(problem, first.iter().map(guess), MAX_ARCS, watch)?;
    if found.is_empty() { solve_each(problem, rest.iter().map(guess), MAX_ARCS, watch) } else { Ok(found) }
}

/// Moves the two best dips by whole turns for as long as that gains. Leaves the quickest first.
fn walk(problem: &Problem, found: &mut Vec<Shot>, watch: &Watch) -> Result<()> {
    let mut before = f64::INFINITY;
    loop {
        found.sort_by(|a, b| a.time.total_cmp(&b.time));
        let Some(best) = found.first().filter(|best| best.time < (1.0 - LEAST_GAIN) * before) else {
            return Ok(());
        };
        before = best.time;
        let rival = found.iter().find(|other| wrap(other.sweep() - best.sweep()).abs() > SAME_PLACE);
        let neighbours = |shot: &Shot| {
            [-1.0, 1.0].map(|turns| Shot {
                goal: Goal::least_time(Condition::phase(shot.goal.body().map(|body| body + TAU * turns))),
                ..shifted(shot, TAU * turns)
            })
        };
        let is_new = |guess: &Shot| found.iter().all(|old| (old.sweep() - guess.sweep()).abs() > SAME_PLACE);
        let guesses: Vec<Shot> =
            [best].into_iter().chain(rival).flat_map(neighbours).filter(is_new).collect();
        found.extend(solve_each(problem, guesses, NEIGHBOUR_ARCS, watch)?);
    }
}

/// Close guesses at the extremals of least time to this body, or to the orbit. There may be none.
pub fn spirals(problem: &Problem, body: Option<f64>, watch: &Watch) -> Result<Vec<Shot>> {
    let families = mean_spirals(problem, body, watch)?;
    let Some(best) = families.first() else { return Ok(Vec::new()) };
    if best.time > problem.engine.endurance() {
        return Err(Error::BurnsAllMass { limit: MAX_BURNT });
    }
    require_few_turns(best.sweep)?;
    let mut found: Vec<Shot> = Vec::new();
    for family in families.iter().take(FAMILIES) {
        if !found.is_empty() && family.time > best.time * (1.0 + RIVAL_TURNS * TAU / best.sweep) {
            break;
        }
        // A walk has been to the best family's other count of turns.
        let is_met =
            |body: f64| found.iter().any(|shot| shot.goal.body().is_some_and(|met| (met - body).abs() < PI));
        if family.body != best.body && family.body.is_some_and(is_met) {
            continue;
        }
        let mut own = release(problem, last_turn(problem, family, HELD, watch)?, body, watch)?;
        if own.is_empty() && body.is_some() {
            // Where the orbit hardly changes, only the body's phase can set the thrust's level.
            let timed = Goal::timed(Objective::Thrust, family.body);
            own = release(problem, last_turn(problem, family, timed, watch)?, body, watch)?;
        }
        walk(problem, &mut own, watch)?;
        found.extend(own);
    }
    Ok(found)
}
