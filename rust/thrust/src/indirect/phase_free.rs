//! Least time from many orbits to one, at constant acceleration, by the paper's chain of guesses (section 3.1).
//!
//! One guess for each orbit fills the lanes, which suits a table of thousands. `least_time` makes many guesses
//! for one transfer, and takes over where the chain fails.

use super::continuation::{ahead, follow, longer};
use super::goal::Condition;
use super::guess::energy_optimal;
use super::least_time::extremals as from_many_starts;
use super::problem::Problem;
use super::shooting::{Goal, Precision, Shot, shoot};
use crate::orbit::elements::Elements;
use crate::{Error, Result, Watch};

/// Multiples of Edelbaum's time from which the chain of guesses is tried, in turn. The long ones
/// serve orbits close to the target, where the small Δv cannot be spent at the right points at once.
const STRETCHES: [f64; 10] = [1.0, 1.2, 0.85, 1.5, 1.1, 2.0, 0.7, 3.0, 6.0, 20.0];
/// Strides along a family, in radians: of sweep towards longer arcs, of phase towards shorter ones.
const SWEEP_STRIDE: f64 = 0.35;
const PHASE_STRIDE: f64 = 0.15;
/// The search for a better extremal gives up once the time is this share above the best.
const SCAN_DEPTH: f64 = 0.04;
const MAX_STRIDES: usize = 120;

/// What solves a problem for which no start of single shooting converges.
pub type LastResort = fn(&Problem, &Watch) -> Result<Option<Shot>>;

/// One phase-free extremal from each orbit and true longitude: in most cases the best.
pub fn extremals(
    thrust: f64,
    to: &Elements,
    starts: &[(Elements, f64)],
    last_resort: LastResort,
    watch: &Watch,
) -> Result<Vec<Option<Shot>>> {
    let mut found = from_guesses(thrust, to, starts, watch)?;
    for (shot, &(from, longitude)) in found.iter_mut().zip(starts).filter(|(shot, _)| shot.is_none()) {
        let problem = Problem::new(thrust.into(), from, longitude, *to);
        *shot = match from_many_starts(&problem, None, watch) {
            // An orbit that is out of reach has no transfer, and the others still have theirs.
            Err(Error::TooManyTurns { .. }) => None,
            found => found?.first().map_or_else(|| last_resort(&problem, watch), |&shot| Ok(Some(shot)))?,
        };
    }
    Ok(found)
}

fn from_guesses(
    thrust: f64,
    to: &Elements,
    starts: &[(Elements, f64)],
    watch: &Watch,
) -> Result<Vec<Option<Shot>>> {
    let mut found = vec![None; starts.len()];
    for stretch in STRETCHES {
        let open: Vec<usize> = (0..starts.len()).filter(|&i| found[i].is_none()).collect();
        let guesses =
            energy_optimal(thrust, to, &open.iter().map(|&i| starts[i]).collect::<Vec<_>>(), stretch);
        let aimed = |goal| guesses.iter().map(move |guess| guess.map(|guess| Shot { goal, ..guess }));
        let mut solved = shoot(thrust, Precision::SURVEY, aimed(Goal::FREE_PHASE));
        // A held sweep takes the folds out of the problem; the free phase is then downhill from it.
        let held = shoot(
            thrust,
            Precision::SURVEY,
            aimed(Goal::least_time(Condition::Arrival))
                .zip(&solved)
                .map(|(guess, done)| guess.filter(|_| done.is_none())),
        );
        scan(thrust, &held, &mut solved, watch)?;
        open.into_iter().zip(solved).for_each(|(i, shot)| found[i] = shot);
    }
    Ok(found)
}

fn keep_quicker(best: &mut [Option<Shot>], candidates: Vec<Option<Shot>>) {
    for (best, candidate) in best.iter_mut().zip(candidates) {
        if candidate.is_some_and(|new| best.is_none_or(|old| new.time < old.time)) {
            *best = candidate;
        }
    }
}

fn stride(shot: &Shot, forward: bool) -> (Shot, Shot) {
    if forward {
        longer(shot, SWEEP_STRIDE.min(0.1 * shot.sweep()))
    } else {
        ahead(shot, -PHASE_STRIDE.min(0.05 * shot.sweep()))
    }
}

/// Walks each family both ways from `origins`, and keeps in `best` the quickest phase-free extremal.
fn scan(thrust: f64, origins: &[Option<Shot>], best: &mut [Option<Shot>], watch: &Watch) -> Result<()> {
    for forward in [true, false] {
        let mut here = origins.to_vec();
        let mut least: Vec<f64> = origins.iter().map(|shot| shot.map_or(0.0, |shot| shot.time)).collect();
        for _ in 0..MAX_STRIDES {
            watch.check()?;
            if here.iter().all(Option::is_none) {
                break;
            }
            let mut next = follow(
                thrust,
                Precision::SURVEY,
                here.iter().map(|shot| shot.as_ref().map(|shot| stride(shot, forward))),
            );
            let valleys = here.iter().zip(&next).map(|(here, next)| {
                let (a, b) = (here.as_ref()?, next.as_ref()?);
                let nearer = if a.phase_costate.abs() < b.phase_costate.abs() { a } else { b };
                (a.phase_costate * b.phase_costate <= 0.0)
                    .then_some(Shot { goal: Goal::FREE_PHASE, ..*nearer })
            });
            keep_quicker(best, shoot(thrust, Precision::SURVEY, valleys));
            for (shot, least) in next.iter_mut().zip(&mut least) {
                *shot = shot.filter(|shot| shot.time < *least * (1.0 + SCAN_DEPTH));
                *least = shot.map_or(*least, |shot| least.min(shot.time));
            }
            here = next;
        }
    }
    Ok(())
}

/// The quickest phase-free transfer from each orbit and true longitude.
pub fn quickest(
    thrust: f64,
    to: &Elements,
    starts: &[(Elements, f64)],
    last_resort: LastResort,
    watch: &Watch,
) -> Result<Vec<Option<Shot>>> {
    let found = extremals(thrust, to, starts, last_resort, watch)?;
    let mut best = found.clone();
    scan(thrust, &found, &mut best, watch)?;
    Ok(best)
}
