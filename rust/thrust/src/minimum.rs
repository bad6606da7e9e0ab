//! The least time from an orbit to the ring, or to one station, from no guess (the paper's section 3.1.2).

use std::f64::consts::TAU;

use super::continuation::{ahead, follow, later, longer};
use super::guess::energy_optimal;
use super::rows::nearest_approach;
use super::shooting::{Goal, Precision, Shot, shoot};
use super::{Destination, GROUP, Transfer, time_unit};
use crate::orbit::elements::Elements;
use crate::orbit::ephemeris::Body;
use crate::{Result, Watch, parallel};

/// Multiples of Edelbaum's time from which the chain of guesses is tried, in turn. The long ones
/// serve orbits close to the ring, where the small Δv cannot be spent at the right points at once.
const STRETCHES: [f64; 10] = [1.0, 1.2, 0.85, 1.5, 1.1, 2.0, 0.7, 3.0, 6.0, 20.0];
/// Strides along a family, in radians: of sweep towards longer arcs, of phase towards shorter ones.
const SWEEP_STRIDE: f64 = 0.35;
const PHASE_STRIDE: f64 = 0.15;
/// The search for a better extremal gives up once the time is this share above the best.
const SCAN_DEPTH: f64 = 0.04;
const MAX_STRIDES: usize = 120;

/// One phase-free extremal from each orbit and true longitude: in most cases the best.
pub fn extremals(destination: &Destination, starts: &[(Elements, f64)]) -> Vec<Option<Shot>> {
    let mut found = from_guesses(destination, starts, &STRETCHES);
    // What is left is solved from another point of its orbit, and carried round from there.
    for offset in [0.4, -0.4, 1.0, -1.0, 2.0, -2.0] {
        let open: Vec<usize> = (0..starts.len()).filter(|&i| found[i].is_none()).collect();
        let moved: Vec<_> = open.iter().map(|&i| (starts[i].0, starts[i].1 + offset)).collect();
        let near = from_guesses(destination, &moved, &STRETCHES[..4]);
        // On a longer arc than the quickest, the family has no folds to stop at.
        let held = follow(
            destination.acceleration,
            Precision::SURVEY,
            near.iter().map(|shot| shot.map(|shot| longer(&shot, 1.5))),
        );
        let carried = follow(
            destination.acceleration,
            Precision::SURVEY,
            held.iter().zip(&open).map(|(shot, &i)| shot.map(|shot| later(&shot, starts[i].1))),
        );
        let mut solved = vec![None; open.len()];
        scan(destination.acceleration, &carried, &mut solved);
        open.into_iter().zip(solved).for_each(|(i, shot)| found[i] = shot);
    }
    found
}

fn from_guesses(
    destination: &Destination,
    starts: &[(Elements, f64)],
    stretches: &[f64],
) -> Vec<Option<Shot>> {
    let (thrust, mut found) = (destination.acceleration, vec![None; starts.len()]);
    for &stretch in stretches {
        let open: Vec<usize> = (0..starts.len()).filter(|&i| found[i].is_none()).collect();
        let guesses = energy_optimal(
            thrust,
            &destination.elements,
            &open.iter().map(|&i| starts[i]).collect::<Vec<_>>(),
            stretch,
        );
        let aimed = |goal| guesses.iter().map(move |guess| guess.map(|guess| Shot { goal, ..guess }));
        let mut solved = shoot(thrust, Precision::SURVEY, aimed(Goal::FreePhase));
        // A held sweep takes the folds out of the problem; the free phase is then downhill from it.
        let held = shoot(
            thrust,
            Precision::SURVEY,
            aimed(Goal::Sweep).zip(&solved).map(|(guess, done)| guess.filter(|_| done.is_none())),
        );
        scan(thrust, &held, &mut solved);
        open.into_iter().zip(solved).for_each(|(i, shot)| found[i] = shot);
    }
    found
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
fn scan(thrust: f64, origins: &[Option<Shot>], best: &mut [Option<Shot>]) {
    for forward in [true, false] {
        let mut here = origins.to_vec();
        let mut least: Vec<f64> = origins.iter().map(|shot| shot.map_or(0.0, |shot| shot.time)).collect();
        for _ in 0..MAX_STRIDES {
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
                    .then_some(Shot { goal: Goal::FreePhase, ..*nearer })
            });
            keep_quicker(best, shoot(thrust, Precision::SURVEY, valleys));
            for (shot, least) in next.iter_mut().zip(&mut least) {
                *shot = shot.filter(|shot| shot.time < *least * (1.0 + SCAN_DEPTH));
                *least = shot.map_or(*least, |shot| least.min(shot.time));
            }
            here = next;
        }
    }
}

/// The quickest phase-free transfer from each orbit and true longitude.
pub fn quickest(destination: &Destination, starts: &[(Elements, f64)]) -> Vec<Option<Shot>> {
    let found = extremals(destination, starts);
    let mut best = found.clone();
    scan(destination.acceleration, &found, &mut best);
    best
}

/// From a phase-free transfer, the quicker of the two ways round to the station at `longitude`.
fn meet(thrust: f64, free: Shot, longitude: f64) -> Option<Shot> {
    let lead = (longitude - free.station_longitude()).rem_euclid(TAU);
    let mut best = [None];
    for (forward, target) in [(false, lead - TAU), (true, lead)] {
        let target = free.station_longitude() + target;
        let mut here = free;
        for _ in 0..4 * MAX_STRIDES {
            let Some(next) = follow(thrust, Precision::SURVEY, [Some(stride(&here, forward))])[0] else {
                break;
            };
            if (next.station_longitude() >= target) == forward {
                let last = ahead(&next, target - next.station_longitude());
                keep_quicker(&mut best, follow(thrust, Precision::SURVEY, [Some(last)]));
                break;
            }
            if best[0].is_some_and(|shot| shot.time * (1.0 + SCAN_DEPTH) < next.time) {
                break;
            }
            here = next;
        }
    }
    best[0]
}

/// An asteroid, its departure epoch, and a station (from zero) unless the phase is free.
pub type Question = (u32, f64, Option<u32>);

/// The exact minimum-time transfer for each question, with its least distance from the Sun in AU.
/// `None` where no extremal was found.
///
/// ```
/// use gtoc11_thrust::{example, guess::edelbaum_days, minimum::solve};
/// use gtoc11_base::Watch;
///
/// let (ring, bodies) = (example::destination(&example::rules()), example::cluster(1, 0).bodies);
/// let (transfer, _) = solve(&ring, &bodies, &[(0, 97000.0, None)], &Watch::default())?[0].unwrap();
/// // Edelbaum averages over many turns, and this transfer makes only about two.
/// assert!((1.0..1.3).contains(&(transfer.days() / edelbaum_days(&ring, &bodies[0].elements))));
/// # Ok::<(), gtoc11_base::Error>(())
/// ```
pub fn solve(
    destination: &Destination,
    bodies: &[Body],
    questions: &[Question],
    watch: &Watch,
) -> Result<Vec<Option<(Transfer, f64)>>> {
    let groups = parallel::try_map(questions.chunks(GROUP), |group| {
        watch.check()?;
        let start = |&(asteroid, mjd, _): &Question| {
            (bodies[asteroid as usize].elements, bodies[asteroid as usize].true_longitude(mjd))
        };
        let free = quickest(destination, &group.iter().map(start).collect::<Vec<_>>());
        let aimed = free.into_iter().zip(group).map(|(free, &(_, mjd, station))| match station {
            Some(station) => {
                meet(destination.acceleration, free?, destination.station_longitude(station, mjd))
            }
            None => free,
        });
        let exact = shoot(destination.acceleration, Precision::EXACT, aimed);
        watch.advance(group.len())?;
        let answer = |(shot, &(asteroid, departure, station)): (Option<Shot>, &Question)| {
            let shot = shot?;
            let arrival = departure + shot.time * time_unit();
            let transfer = Transfer {
                asteroid,
                station: station.unwrap_or(0),
                departure,
                arrival,
                sweep: shot.sweep(),
                costates: shot.costates,
            };
            Some((transfer, nearest_approach(destination.acceleration, &shot)))
        };
        Ok(exact.into_iter().zip(group).map(answer).collect::<Vec<_>>())
    });
    Ok(groups?.concat())
}
