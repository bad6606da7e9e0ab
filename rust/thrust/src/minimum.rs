//! The least time from an orbit to the ring, or to one station, from no guess (the paper's section 3.1.2).

use std::f64::consts::TAU;

use super::continuation::{ahead, follow, longer};
use super::guess::{energy_optimal, rough_sweep};
use super::rows::nearest_approach;
use super::shooting::{Goal, Precision, Shot, shoot};
use super::squeeze::{Problem, squeeze};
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
/// Multiples of the likely sweep from which squeezing starts: two at a time, until one succeeds.
const AMPLE: [[f64; 2]; 3] = [[1.25, 1.7], [1.45, 2.5], [2.0, 4.0]];
const SPARE_SWEEP: f64 = 2.0;
/// An orbit whose elements are this near the ring's (150 m) needs no time to reach it.
const ON_RING: f64 = 1e-9;

/// One phase-free extremal from each orbit and true longitude: in most cases the best.
pub fn extremals(destination: &Destination, starts: &[(Elements, f64)]) -> Vec<Option<Shot>> {
    let mut found = from_guesses(destination, starts, &STRETCHES);
    let open: Vec<usize> = (0..starts.len()).filter(|&i| found[i].is_none()).collect();
    let squeezed = by_squeezing(destination, &open.iter().map(|&i| (starts[i], None)).collect::<Vec<_>>());
    open.into_iter().zip(squeezed).for_each(|(i, shot)| found[i] = shot);
    found
}

/// A station's longitude at departure, with its whole turns, and the phase-free transfer to the ring.
type Lift = (f64, Shot);

/// The quickest extremal that squeezing finds from each start, to the ring or to a station.
fn by_squeezing(destination: &Destination, starts: &[((Elements, f64), Option<Lift>)]) -> Vec<Option<Shot>> {
    let (thrust, ring, mut best) =
        (destination.acceleration, &destination.elements, vec![None; starts.len()]);
    for ample in AMPLE {
        let open: Vec<usize> = (0..starts.len()).filter(|&i| best[i].is_none()).collect();
        let problem = |i: usize, factor: f64| {
            let ((from, start), lift) = starts[i];
            // Out and back, thrust along the track gains the angle 3 a t² / 4 r.
            let phasing = |(station, free): Lift| {
                free.sweep()
                    + (4.0 * (station - free.station_longitude()).abs() / (3.0 * thrust)).sqrt() / ring[0]
            };
            let sweep =
                factor * lift.map_or_else(|| rough_sweep(thrust, &from, ring, 1.0).1, phasing) + SPARE_SWEEP;
            Problem { from, longitudes: [start, start + sweep], station: lift.map(|lift| lift.0) }
        };
        let problems: Vec<_> = open.iter().flat_map(|&i| ample.map(|factor| problem(i, factor))).collect();
        for (&i, shots) in open.iter().zip(squeeze(thrust, ring, &problems).chunks(ample.len())) {
            best[i] = quickest_of(shots.iter().copied());
        }
    }
    best
}

fn quickest_of(shots: impl IntoIterator<Item = Option<Shot>>) -> Option<Shot> {
    shots.into_iter().flatten().min_by(|a, b| a.time.total_cmp(&b.time))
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

/// Walks from each phase-free transfer to a station behind or ahead of it. Lifts come in such pairs,
/// and a walk gives up once it is well behind its partner. Gives the transfer, and whether the walk
/// ended so or at its station, and not at the end of its family.
fn walk(thrust: f64, lifts: &[Lift]) -> Vec<(Option<Shot>, bool)> {
    let mut here: Vec<Option<Shot>> = lifts.iter().map(|lift| Some(lift.1)).collect();
    let mut ends = vec![(None, false); lifts.len()];
    for _ in 0..4 * MAX_STRIDES {
        let strides =
            here.iter().enumerate().map(|(i, shot)| shot.as_ref().map(|shot| stride(shot, i % 2 == 1)));
        here = follow(thrust, Precision::SURVEY, strides);
        let last = here.iter_mut().enumerate().map(|(i, shot)| {
            let passed = shot.take_if(|shot| (shot.station_longitude() >= lifts[i].0) == (i % 2 == 1))?;
            Some(ahead(&passed, lifts[i].0 - passed.station_longitude()))
        });
        for (end, met) in ends.iter_mut().zip(follow(thrust, Precision::SURVEY, last)) {
            *end = if met.is_some() { (met, true) } else { *end };
        }
        for (i, shot) in here.iter_mut().enumerate() {
            let rival = ends[i ^ 1].0.map_or(f64::INFINITY, |rival: Shot| rival.time);
            ends[i].1 |= shot.take_if(|shot| rival * (1.0 + SCAN_DEPTH) < shot.time).is_some();
        }
    }
    ends
}

/// The quickest exact transfer from each orbit and true longitude: to the station that has the given
/// longitude at departure, or with the phase free.
fn exact(
    destination: &Destination,
    starts: &[(Elements, f64)],
    stations: &[Option<f64>],
) -> Vec<Option<Shot>> {
    let thrust = destination.acceleration;
    let on_ring =
        |from: &Elements| from.iter().zip(destination.elements).all(|(a, b)| (a - b).abs() < ON_RING);
    let mut free = quickest(destination, starts);
    for (free, &(from, start)) in free.iter_mut().zip(starts).filter(|(_, start)| on_ring(&start.0)) {
        let (to, costates) = (destination.elements, [1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        *free = Some(Shot {
            from,
            to,
            goal: Goal::FreePhase,
            longitudes: [start; 2],
            costates,
            time: 0.0,
            phase_costate: 0.0,
        });
    }
    let mut candidates: Vec<Vec<Shot>> = free.iter().map(|shot| shot.iter().copied().collect()).collect();

    // Any other count of revolutions is a whole turn further from the quickest phase than these two.
    let (mut owners, mut lifts) = (Vec::new(), Vec::new());
    for (i, (free, station)) in free.iter().zip(stations).enumerate() {
        if let (Some(free), Some(station)) = (free, station) {
            let ahead = free.station_longitude() + (station - free.station_longitude()).rem_euclid(TAU);
            owners.extend([i, i]);
            lifts.extend([(ahead - TAU, *free), (ahead, *free)]);
            candidates[i].clear();
        }
    }
    let walks = walk(thrust, &lifts);
    let lost: Vec<usize> = (0..lifts.len()).filter(|&k| !walks[k].1).collect();
    let squeezed = by_squeezing(
        destination,
        &lost.iter().map(|&k| (starts[owners[k]], Some(lifts[k]))).collect::<Vec<_>>(),
    );
    owners.iter().zip(walks).for_each(|(&i, (shot, _))| candidates[i].extend(shot));
    lost.iter().zip(squeezed).for_each(|(&k, shot)| candidates[owners[k]].extend(shot));

    // The quickest that converges.
    candidates.iter_mut().for_each(|shots| shots.sort_unstable_by(|a, b| b.time.total_cmp(&a.time)));
    let mut best: Vec<_> = candidates.iter_mut().map(|shots| shots.pop_if(|shot| shot.time == 0.0)).collect();
    while candidates.iter().any(|shots| !shots.is_empty()) {
        let solved = shoot(thrust, Precision::EXACT, candidates.iter_mut().map(Vec::pop));
        for (i, shot) in solved.into_iter().enumerate().filter(|(_, shot)| shot.is_some()) {
            (best[i], candidates[i]) = (shot, Vec::new());
        }
    }
    best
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
    let size = questions.len().div_ceil(rayon::current_num_threads()).clamp(1, GROUP);
    let groups = parallel::try_map(questions.chunks(size), |group| {
        watch.check()?;
        let start = |&(asteroid, mjd, _): &Question| {
            (bodies[asteroid as usize].elements, bodies[asteroid as usize].true_longitude(mjd))
        };
        let station = |&(_, mjd, station): &Question| Some(destination.station_longitude(station?, mjd));
        let exact = exact(
            destination,
            &group.iter().map(start).collect::<Vec<_>>(),
            &group.iter().map(station).collect::<Vec<_>>(),
        );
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
