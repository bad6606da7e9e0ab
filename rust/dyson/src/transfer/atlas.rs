//! The atlas: each asteroid's transfers to one ring, round its orbit and at several delays.
//!
//! Flight time and sweep depend on the departure point alone, not on the epoch or the station. So
//! one chart an asteroid holds every opportunity of the mission. `table.rs` says why it is not this.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::precision::{CAREFUL, can_sketch, is_strong, lasting, sketch};
use super::{Destination, Entry, GROUP, time_unit};
use crate::orbit::ephemeris::Body;
use crate::thrust::indirect::continuation::{ahead, follow, later, longer};
use crate::thrust::indirect::phase_free::extremals;
use crate::thrust::indirect::shooting::Shot;
use crate::thrust::search::solve::to_orbit;
use crate::{Result, Watch};

/// Two solves of one extremal agree on the sweep to this, in radians. On a long spiral the time hardly
/// depends on the sweep, and they agree to the share of it.
const SAME_SWEEP: f64 = 0.1;
const SAME_SWEEP_SHARE: f64 = 0.002;
/// Neighbouring transfers of less than a turn are of one family if their sweeps agree to this share.
const NEAR_SWEEP: f64 = 0.2;

/// Where an asteroid's transfers are sampled. A chart holds `points` entries for each level.
#[derive(Clone, Debug)]
pub struct Layout {
    /// Departures, evenly spaced in true longitude from zero.
    pub points: usize,
    /// Rising, in radians, and holding zero, which is the phase-free transfer. A positive level
    /// lengthens its sweep, to arrive later. A negative one meets a station that much behind.
    pub levels: Vec<f64>,
}

impl Layout {
    pub fn entries(&self) -> usize {
        self.points * self.levels.len()
    }

    pub fn longitude(&self, point: usize) -> f64 {
        TAU * point as f64 / self.points as f64
    }
}

/// `aim`, with its costates moved as `from` moves to `to`.
fn predicted((origin, mut aim): (Shot, Shot), from: Option<Shot>, to: Option<Shot>) -> (Shot, Shot) {
    if let (Some(from), Some(to)) = (from, to) {
        (0..6).for_each(|i| aim.costates[i] += to.costates[i] - from.costates[i]);
    }
    (origin, aim)
}

/// Sketches each move. Under a strong thrust, those that fail or cannot be sketched take adaptive steps.
fn followed(
    destination: &Destination,
    moves: impl Iterator<Item = Option<(Shot, Shot)>>,
) -> Vec<Option<Shot>> {
    let mut moves: Vec<_> = moves.collect();
    let safe = moves.iter().map(|pair| pair.filter(|(origin, _)| can_sketch(destination, &origin.from)));
    let sketched = follow(destination.acceleration, sketch(destination), safe);
    for (pair, shot) in moves.iter_mut().zip(&sketched) {
        pair.take_if(|(origin, _)| shot.is_some() || !is_strong(destination, &origin.from));
    }
    let precision = lasting(CAREFUL, moves.iter().flatten().map(|&(_, aim)| aim));
    let surveyed = follow(destination.acceleration, precision, moves);
    sketched.into_iter().zip(surveyed).map(|(sketched, surveyed)| sketched.or(surveyed)).collect()
}

/// Whether two phase-free transfers from neighbouring points are of one family, though no continuation
/// joined them. Where the thrust turns over at once, Newton's method converges only from very near.
fn are_akin(destination: &Destination, first: Option<Shot>, second: Option<Shot>) -> bool {
    first.zip(second).is_some_and(|(first, second)| {
        is_strong(destination, &first.from)
            && first.sweep() < TAU
            && (second.sweep() / first.sweep() - 1.0).abs() < NEAR_SWEEP
    })
}

fn entry(shot: Shot) -> Entry {
    Entry {
        days: (shot.time * time_unit()) as f32,
        sweep: shot.sweep() as f32,
        costates: shot.costates.map(|costate| costate as f32),
        joined: false,
    }
}

fn chart_group(
    destination: &Destination,
    bodies: &[&Body],
    layout: &Layout,
    out: &mut [Entry],
    watch: &Watch,
) -> Result<()> {
    let count = bodies.len();
    let levels = &layout.levels;
    let free = levels.iter().position(|&level| level == 0.0).unwrap_or(0);
    // By level, then by asteroid: the transfers at the last point.
    let mut last: Vec<Vec<Option<Shot>>> = vec![vec![None; count]; levels.len()];
    let mut first: Vec<Option<Shot>> = Vec::new();
    for point in 0..=layout.points {
        watch.check()?;
        let start = layout.longitude(point);
        let mut here = last.clone();
        let onward = |i: usize| last[free][i].map(|shot| later(&shot, start));
        here[free] = followed(destination, (0..count).map(onward));
        let is_round = point == layout.points;
        let continued = |i: usize| {
            let is_first = |around: Shot, first: Shot| {
                (around.sweep() - first.sweep()).abs() < SAME_SWEEP.max(SAME_SWEEP_SHARE * first.sweep())
            };
            here[free][i].is_some_and(|shot| !is_round || first[i].is_some_and(|first| is_first(shot, first)))
        };
        let continued: Vec<bool> = (0..count).map(continued).collect();
        if is_round {
            here[free].clone_from(&first);
        } else {
            let lost: Vec<usize> = (0..count).filter(|&i| here[free][i].is_none()).collect();
            let starts: Vec<_> = lost.iter().map(|&i| (bodies[i].elements, start)).collect();
            let fresh = extremals(destination.acceleration, &destination.elements, &starts, to_orbit, watch)?;
            lost.iter().zip(fresh).for_each(|(&i, shot)| here[free][i] = shot);
        }
        // The other levels branch off the phase-free one, and so change family with it.
        for (i, chart) in out.chunks_mut(layout.entries()).enumerate().filter(|_| point > 0) {
            let joined = continued[i] || are_akin(destination, last[free][i], here[free][i]);
            chart.chunks_mut(layout.points).for_each(|level| level[point - 1].joined = joined);
        }
        if is_round {
            break;
        }
        if point == 0 {
            first.clone_from(&here[free]);
        }

        for level in (0..free).rev().chain(free + 1..levels.len()) {
            let inner = if level < free { level + 1 } else { level - 1 };
            let step = if level < free { ahead } else { longer };
            let outward = |i: usize| {
                here[inner][i].map(|shot| {
                    predicted(step(&shot, levels[level] - levels[inner]), last[inner][i], last[level][i])
                })
            };
            here[level] = followed(destination, (0..count).map(outward));
        }
        for (i, chart) in out.chunks_mut(layout.entries()).enumerate() {
            for (level, shots) in here.iter().enumerate() {
                chart[level * layout.points + point] = shots[i].map_or(Entry::MISSING, entry);
            }
        }
        last = here;
    }
    watch.advance(count)
}

/// The charts of `members`, one after another.
pub fn chart(
    destination: &Destination,
    bodies: &[Body],
    members: &[u32],
    layout: &Layout,
    watch: &Watch,
) -> Result<Vec<Entry>> {
    let mut entries = vec![Entry::MISSING; members.len() * layout.entries()];
    // Large groups keep the lanes full while the slowest solves finish. The last ones are small, so
    // that the threads end together, and a few asteroids are shared among all threads.
    let threads = rayon::current_num_threads();
    let mut uncharted = members;
    let mut unfilled = &mut entries[..];
    let least = GROUP.min(members.len().div_ceil(threads));
    let groups = std::iter::from_fn(|| {
        let size = uncharted.len().div_ceil(2 * threads - 1).clamp(least, 6 * GROUP).min(uncharted.len());
        Some((uncharted.split_off(..size)?, unfilled.split_off_mut(..size * layout.entries())?))
            .filter(|_| size > 0)
    });
    groups.par_bridge().try_for_each(|(members, out)| {
        let group: Vec<&Body> = members.iter().map(|&member| &bodies[member as usize]).collect();
        chart_group(destination, &group, layout, out, watch)
    })?;
    Ok(entries)
}
