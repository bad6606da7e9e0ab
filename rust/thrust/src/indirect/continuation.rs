//! Moving a solved transfer to a neighbouring problem without leaving its family of extremals.

use super::goal::Condition;
use super::shooting::{Goal, Precision, Shot, shoot};

/// A solution whose sweep is further than this (radians) from its guess has jumped family.
const JUMP: f64 = 0.7;
const SMALLEST_STRIDE: f64 = 1.0 / 40.0;

fn between(a: f64, b: f64, share: f64) -> f64 {
    a + share * (b - a)
}

/// The problem `share` of the way from `origin` to `aim`, with a guess from `reached`, the
/// solution at `reached_share`.
fn part_way(origin: &Shot, aim: &Shot, share: f64, reached: &Shot, reached_share: f64) -> Shot {
    let moved = |end: usize| {
        reached.longitudes[end] + (share - reached_share) * (aim.longitudes[end] - origin.longitudes[end])
    };
    Shot {
        from: std::array::from_fn(|i| between(origin.from[i], aim.from[i], share)),
        goal: aim.goal.body().map_or(aim.goal, |body| Goal::meet(between(origin.body(), body, share))),
        longitudes: [moved(0), moved(1)],
        ..*reached
    }
}

/// Solves each `aim`, a guess near its solved origin. Where one leap fails or lands on another
/// family, it goes there in shorter strides. `None` where the family ends on the way.
pub fn follow(
    acceleration: f64,
    precision: Precision,
    moves: impl IntoIterator<Item = Option<(Shot, Shot)>>,
) -> Vec<Option<Shot>> {
    struct Walk {
        index: usize,
        origin: Shot,
        aim: Shot,
        reached: Shot,
        share: f64,
        stride: f64,
    }
    let mut solved = Vec::new();
    let mut walks = Vec::new();
    for (index, pair) in moves.into_iter().enumerate() {
        solved.push(None);
        walks.extend(pair.map(|(origin, aim)| Walk {
            index,
            origin,
            aim,
            reached: origin,
            share: 0.0,
            stride: 1.0,
        }));
    }
    while !walks.is_empty() {
        let guess = |walk: &Walk| match walk.stride {
            1.0 => walk.aim,
            stride => part_way(&walk.origin, &walk.aim, walk.share + stride, &walk.reached, walk.share),
        };
        let mut results =
            shoot(acceleration, precision.with_max_arcs(9), walks.iter().map(|walk| Some(guess(walk))))
                .into_iter();
        walks.retain_mut(|walk| {
            let expected = guess(walk).sweep();
            match results.next().flatten().filter(|shot| (shot.sweep() - expected).abs() < JUMP) {
                Some(shot) if walk.share + walk.stride >= 1.0 => {
                    solved[walk.index] = Some(shot);
                    return false;
                }
                Some(shot) => {
                    walk.reached = shot;
                    walk.share += walk.stride;
                    walk.stride = (2.0 * walk.stride).min(1.0 - walk.share);
                }
                None => walk.stride /= 2.0,
            }
            walk.stride >= SMALLEST_STRIDE
        });
    }
    solved
}

/// The move to the least time whose sweep is `angle` greater.
pub fn longer(shot: &Shot, angle: f64) -> (Shot, Shot) {
    (
        *shot,
        Shot {
            goal: Goal::least_time(Condition::Arrival),
            longitudes: [shot.longitudes[0], shot.longitudes[1] + angle],
            ..*shot
        },
    )
}

/// The move to the body that is `angle` further ahead.
pub fn ahead(shot: &Shot, angle: f64) -> (Shot, Shot) {
    (*shot, Shot { goal: Goal::meet(shot.body() + angle), ..*shot })
}

/// The move to the same goal from the true longitude `start`.
pub fn later(shot: &Shot, start: f64) -> (Shot, Shot) {
    (*shot, Shot { longitudes: [start, start + shot.sweep()], ..*shot })
}
