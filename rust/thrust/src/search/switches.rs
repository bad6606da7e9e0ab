//! A guess for multiple shooting from a direct path: its costates, and burns in the place of its throttles.

use crate::direct::descent::Descent;
use crate::direct::path::{self, Path, between};
use crate::ends::End;
use crate::flight::Point;
use crate::indirect::dynamics::{COSTATES, LEVEL, SIZE, SPENT};
use crate::indirect::multiple::{Chain, Node};
use crate::leg::{Leg, Objective};
use crate::model::engine::Engine;
use crate::model::gravity::Place;

/// A burn or a coast is cut into arcs of about this [`Path::extent`].
const ARC_EXTENT: f64 = 1.2;

/// Where an end's velocity is free, the primer vanishes and the thrust has no direction. A flight of least time
/// coasts there for this share of it, which costs about the square of that.
const IDLE_SHARE: f64 = 1e-3;

/// At this share of a segment. The costates are those of the segments' middles, carried on in a straight line.
pub fn point_at(engine: &Engine, path: &Path, index: usize, share: f64) -> Point {
    let [start, end] = path.ends_of(index);
    let state = between(start, end, share);
    let own = &path.segments[index];
    let sides =
        if share < 0.5 { [index.wrapping_sub(1), index + 1] } else { [index + 1, index.wrapping_sub(1)] };
    let costates = sides.iter().find_map(|&side| {
        let other = path.segments.get(side).filter(|other| !other.is_stop())?;
        let distance = 0.5 * (own.width + other.width) * if side == index + 1 { 1.0 } else { -1.0 };
        Some(between(&own.costates, &other.costates, (share - 0.5) * own.width / distance))
    });
    let costates = costates.unwrap_or(own.costates);
    let mut point = [0.0; SIZE];
    point[..COSTATES].copy_from_slice(&state[..6]);
    point[COSTATES..SPENT].copy_from_slice(&costates[..6]);
    point[SPENT] = state[path::SPENT];
    point[LEVEL] = costates[path::SPENT] * engine.mass(point[SPENT]) / engine.acceleration;
    point
}

fn primer_length(point: &Point) -> f64 {
    let leverage =
        Place::new(point).leverage(std::array::from_fn(|i| point[COSTATES + i]), |costate| costate);
    crate::math::Vector(leverage).norm()
}

/// The time at which each burn and each coast begins, and which it is.
///
/// Wherever the throttle only rises or only falls, one switch keeps the time for which the engine is on.
fn modes(path: &Path, throttles: &[f64]) -> Vec<(f64, bool)> {
    let mut arcs: Vec<(f64, bool)> = Vec::new();
    let mut close = |start: f64, [off, on]: [f64; 2], is_rising: bool| {
        let parts = if is_rising {
            [(start, off, false), (start + off, on, true)]
        } else {
            [(start, on, true), (start + on, off, false)]
        };
        for (time, _, is_on) in parts.into_iter().filter(|part| part.1 > 0.0) {
            if arcs.last().is_none_or(|last| last.1 != is_on) {
                arcs.push((time, is_on));
            }
        }
    };
    let (mut start, mut times, mut is_rising) = (path.first()[path::TIME], [0.0; 2], None);
    for (index, &throttle) in throttles.iter().enumerate() {
        let half = [1.0 - throttle, throttle].map(|share| 0.5 * share * path.time_of(index));
        times = [times[0] + half[0], times[1] + half[1]];
        if let Some(&next) = throttles.get(index + 1).filter(|&&next| next != throttle)
            && is_rising.replace(next > throttle) == Some(next < throttle)
        {
            close(start, times, next < throttle);
            (start, times) = (start + times[0] + times[1], [0.0; 2]);
        }
        times = [times[0] + half[0], times[1] + half[1]];
    }
    close(start, times, is_rising.unwrap_or(false));
    arcs
}

pub fn chain(leg: &Leg, descent: &Descent) -> Chain {
    let (engine, path) = (&leg.engine, &descent.path);
    let count = path.segments.len();
    let middles: Vec<Point> = (0..count).map(|index| point_at(engine, path, index, 0.5)).collect();
    let throttle = |(index, middle): (usize, &Point)| match engine.available(Place::new(middle).nearness()) {
        // Without power, the throttle has no effect and no optimum.
        ..0.01 => f64::from(primer_length(middle) > middle[LEVEL]),
        _ => descent.sharp_throttle(index),
    };
    let last = path.nodes[count].bounds.last();
    let is_dry = leg.objective == Objective::Time
        && leg.limits.propellant.is_finite()
        && last.is_some_and(|bound| bound.slack < bound.multiplier);
    let throttles: Vec<f64> = match leg.objective {
        Objective::Time if !is_dry => vec![1.0; count],
        _ => middles.iter().enumerate().map(throttle).collect(),
    };
    let scale = middles.iter().map(primer_length).fold(0.0, f64::max).recip();

    let time_at = |node: usize| path.nodes[node].state[path::TIME];
    let segment_at =
        |time: f64| path.nodes.partition_point(|node| node.state[path::TIME] <= time).clamp(1, count) - 1;
    let node = |time: f64, is_on: bool| {
        let index = segment_at(time);
        let mut point = point_at(engine, path, index, (time - time_at(index)) / path.time_of(index));
        (COSTATES..SPENT).chain([LEVEL]).for_each(|i| point[i] *= scale);
        Node { point, time, duration: 0.0, is_on }
    };
    let multipliers: [Vec<Option<f64>>; 2] =
        [(&leg.departure, 0), (&leg.arrival, count)].map(|(end, index)| {
            let mut conditions = Vec::new();
            let own = &path.nodes[index];
            End { times: End::ANY_TIME, ..*end }.conditions(&own.state, time_at(index), &mut conditions);
            let speed = end.meeting.speed();
            let known = conditions.iter().zip(&own.bounds);
            known
                .map(|(condition, bound)| {
                    (condition.is_equality || bound.slack / speed < bound.multiplier * speed)
                        .then_some(bound.multiplier * scale)
                })
                .collect()
        });
    let mut modes = modes(path, &throttles);
    if leg.objective == Objective::Time && !is_dry {
        let is_free =
            |end: &End, own: &[Option<f64>]| end.meeting.speed() > 0.0 && own.iter().flatten().count() == 3;
        let pause = IDLE_SHARE * path.duration();
        if is_free(&leg.departure, &multipliers[0]) {
            modes = vec![(time_at(0), false), (time_at(0) + pause, true)];
        }
        modes.extend(is_free(&leg.arrival, &multipliers[1]).then_some((time_at(count) - pause, false)));
    }
    let mut nodes = Vec::new();
    for (&(start, is_on), end) in
        modes.iter().zip(modes.iter().skip(1).map(|mode| mode.0).chain([time_at(count)]))
    {
        nodes.push(node(start, is_on));
        let mut extent = 0.0;
        for index in segment_at(start) + 1..segment_at(end) {
            extent += path.extent(index);
            if extent > ARC_EXTENT {
                nodes.push(node(time_at(index), is_on));
                extent = 0.0;
            }
        }
    }
    nodes.push(node(time_at(count), false));
    (1..nodes.len()).for_each(|i| nodes[i - 1].duration = nodes[i].time - nodes[i - 1].time);

    Chain { nodes, multipliers, is_dry }
}
