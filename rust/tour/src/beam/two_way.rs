//! A beam against the epochs, and then one with them that it guides.
//!
//! A beam alone cannot see a rich stretch of asteroids coming, and drops the nodes that lead there.

use rustc_hash::FxHashMap;

use super::pass::{Course, pass};
use super::{BranchPoint, Problem};
use crate::frames::Frames;
use crate::grid::{EARTH, FlownLeg, Leg, Vertex, keep_distinct};
use crate::{Result, Watch};

/// Routes are reported to this many of the best nodes: for each unit of width, and at least.
/// Half as many of the vertices where the two beams meet are added.
const ENDS_A_WIDTH: usize = 60;
const MIN_ENDS: usize = 24_000;

/// The legs from which some route leads to one of the `count` best of `ends`, each a gain and a vertex.
fn leading_to(
    frames: &Frames,
    legs: &[Vec<FlownLeg>],
    mut ends: Vec<(f32, Vertex)>,
    count: usize,
) -> Vec<FlownLeg> {
    if count < ends.len() {
        ends.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0));
        ends.truncate(count);
    }
    let members = frames.grid.members.len();
    let stride = frames.spacing.stride;
    let index = |vertex: Vertex| vertex.epoch() / stride * members + vertex.member() as usize;
    let mut wanted = vec![false; frames.grid.epochs.div_ceil(stride) * members];
    ends.iter().for_each(|end| wanted[index(end.1)] = true);
    let mut leading: Vec<FlownLeg> = Vec::new();
    for arrivals in legs.iter().rev() {
        let first = leading.len();
        leading.extend(arrivals.iter().filter(|flown| wanted[index(flown.leg.to())]));
        let starts =
            leading[first..].iter().map(|flown| flown.leg.from()).filter(|from| from.member() != EARTH);
        starts.for_each(|from| wanted[index(from)] = true);
    }
    leading
}

fn reversed(flown: FlownLeg) -> FlownLeg {
    FlownLeg {
        leg: Leg::new(flown.leg.to(), flown.leg.from()),
        departure: flown.arrival,
        arrival: flown.departure,
    }
}

/// The legs that made either beam or nearly did and are no dead ends, in order.
/// The branch points are by frame: for the forward beam, and for the backward one.
pub fn promising_legs(
    problem: &Problem,
    [ahead, behind]: &[Vec<Vec<BranchPoint>>; 2],
    watch: &Watch,
) -> Result<Vec<FlownLeg>> {
    let Problem { frames, values, penalties, settings, .. } = *problem;
    let backward =
        pass(problem, Course { backward: true, branch_points: behind, guide: &[], reports: true }, watch)?;
    let guide = &backward.leads;
    let forward =
        pass(problem, Course { backward: false, branch_points: ahead, guide, reports: true }, watch)?;

    let ends: Vec<(f32, Vertex)> = forward.tree.ends.iter().map(|end| (end.net, end.vertex)).collect();
    let onward: FxHashMap<u32, f32> =
        backward.tree.ends.iter().rev().map(|end| (end.vertex.0, end.net)).collect();
    drop((forward.tree, backward.tree));
    let through = |&(net, vertex): &(f32, Vertex)| {
        let member = vertex.member() as usize;
        // Both beams count this asteroid.
        let value = values.row(vertex.epoch() / frames.spacing.stride)[member];
        Some((net + onward.get(&vertex.0)? - value + penalties[member], vertex))
    };
    let meetings: Vec<_> = ends.iter().filter_map(through).collect();

    let count = (ENDS_A_WIDTH * settings.width).max(MIN_ENDS);
    let mut legs = leading_to(frames, &forward.legs, ends, count);
    legs.extend(leading_to(frames, &forward.legs, meetings.clone(), count / 2));
    legs.extend(leading_to(frames, &backward.legs, meetings, count / 2).into_iter().map(reversed));
    keep_distinct(&mut legs);
    Ok(legs)
}
