//! The least time to a body or to an orbit: the search that suits the count of turns, and then an exact solve.

use std::f64::consts::TAU;

use super::arrivals::rough_time;
use super::few_turns;
use super::problem::{MANY_TURNS, Problem, VERY_BENT, require_few_turns};
use super::shooting::{Goal, Shot, solve};
use super::shot::SPIRAL_TURNS;
use super::spiral::spirals;
use crate::math::wrap;
use crate::model::engine::MAX_BURNT;
use crate::{Error, Result, Watch};

/// Elements and phases that are this near each other need no transfer.
const ARRIVED: f64 = 1e-9;
/// Up to so many turns, the search for a few turns runs beside that for spirals.
const MAX_FEW_TURNS: f64 = 20.0;
/// Between circles, impulses cost no less than this share of Edelbaum's Δv: √2 - 1, by way of infinity.
const LEAST_DELTA_V: f64 = 0.4;
/// Guesses are all made exact whose time is within this share of the best; on a spiral, over its sweep squared.
const CLOSE: f64 = 2e-3;
/// A guess that ends within so many radians of the last is not made exact again.
const REPEAT_ANGLE: f64 = 2e-3;

/// Close guesses at the extremals that were found, the quickest first. There may be none.
pub fn extremals(problem: &Problem, body: Option<f64>, watch: &Watch) -> Result<Vec<Shot>> {
    // On an ellipse an impulse does more, by the ratio of the speeds at an apsis and on the circle.
    let e = problem.eccentricity();
    let least_delta_v = LEAST_DELTA_V * ((1.0 - e) / (1.0 + e)).sqrt() * problem.rough_delta_v();
    if problem.engine.time_for(least_delta_v) > problem.engine.endurance() {
        return Err(Error::BurnsAllMass { limit: MAX_BURNT });
    }
    let time = rough_time(problem, body);
    let sweep = problem.rough_sweep(time);
    let mut found = Vec::new();
    if sweep < MAX_FEW_TURNS * TAU {
        found = few_turns::extremals(problem, body, time, watch)?;
    }
    // Averaging does not describe a few turns that each change the orbit much. The direct method takes those.
    let is_bent = sweep < MANY_TURNS * TAU && problem.bending(problem.rough_delta_v()) > VERY_BENT;
    if !is_bent && (sweep > SPIRAL_TURNS * TAU || found.first().is_some_and(Shot::is_spiral)) {
        match spirals(problem, body, watch) {
            Err(Error::BurnsAllMass { .. }) if !found.is_empty() => {}
            spirals => found.extend(spirals?),
        }
    }
    if found.is_empty() {
        require_few_turns(sweep)?;
    }
    found.sort_by(|a, b| a.time.total_cmp(&b.time));
    Ok(found)
}

/// The quickest transfer to the body that has this mean longitude at departure, or to any point of the orbit.
pub fn least_time(problem: &Problem, body: Option<f64>, watch: &Watch) -> Result<Shot> {
    let is_on_orbit = problem.from.iter().zip(problem.to).all(|(a, b)| (a - b).abs() < ARRIVED);
    if is_on_orbit && body.is_none_or(|body| wrap(problem.lead(body, 0.0)).abs() < ARRIVED) {
        return Ok(problem.shot(Goal::FREE_PHASE, problem.longitude, [1.0, 0.0, 0.0, 0.0, 0.0, 0.0]));
    }
    let mut best: Option<Shot> = None;
    let mut last_end = f64::NAN;
    for guess in extremals(problem, body, watch)? {
        let is_repeat = (guess.longitudes[1] - last_end).abs() < REPEAT_ANGLE;
        let margin = CLOSE / if guess.is_spiral() { guess.sweep().powi(2) } else { 1.0 };
        if best.is_some_and(|best| is_repeat || guess.time > (1.0 + margin) * best.time) {
            continue;
        }
        last_end = guess.longitudes[1];
        let exact = solve(problem.engine, problem.exact(guess.sweep()), &[Some(guess)], watch)?[0];
        best = best.into_iter().chain(exact.map(|exact| exact.shot)).min_by(|a, b| a.time.total_cmp(&b.time));
    }
    best.filter(|shot| shot.time <= problem.engine.endurance()).ok_or(Error::NoExtremal)
}
