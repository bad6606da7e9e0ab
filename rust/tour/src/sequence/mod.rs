//! A beam search for the sequence of most value, for any kind of [`Legs`].
//!
//! A *node* is a partial tour, and a *frame* one date of a grid. For each frame, cheap models *propose* the visits that
//! the earlier nodes might make then. The most promising are priced, and the best of those become the frame's nodes.

mod ends;
mod flybys;
mod node;
mod order;
mod rendezvous;
mod selection;
mod sky;

use std::sync::Arc;

pub use order::Order;

use crate::legs::Legs;
use crate::limits::SHORTEST_LEG_DAYS;
use crate::mission::{Start, Stop};
use crate::{Result, Watch, knob, parallel};
use ends::Ends;
use node::{Node, Proposal};
use order::Search;
use sky::Sky;

/// The cut-off lies this share of a visit's value below a full frame's last node. It sinks by the second figure in
/// each frame that is not filled, and ever faster while frames are not half filled.
const CUTOFF_STEPS: [f64; 2] = [0.02, 0.03];
/// So many nodes are one piece of work for a thread.
const NODES_A_TASK: usize = 128;

/// The nodes that start a tour at this epoch.
fn roots(search: &Search, sky: &Sky, random: &mut fastrand::Rng) -> Vec<Arc<Node>> {
    let mission = search.mission();
    let epoch = sky.epoch.min(mission.world.limits.last_launch);
    let bodies = match mission.start {
        Start::At(body) => vec![body],
        Start::AnyAsteroid => {
            let mut order: Vec<usize> = (0..sky.bodies.len()).collect();
            random.shuffle(&mut order);
            order.sort_by(|&a, &b| sky.values[b].total_cmp(&sky.values[a]));
            order.iter().take(search.order.width).map(|&slot| sky.bodies[slot]).collect()
        }
    };
    let root = |body: u32| Node::new(search, None, Box::new([mission.first_stop(body, epoch)]), Default::default());
    bodies.into_iter().filter_map(root).map(Arc::new).collect()
}

/// Whole tours that seem worth flying, the best first, and the work that was done.
/// `members` are the asteroids that have values, in their order there.
pub fn search(legs: &dyn Legs, members: &[u32], order: &Order, watch: &Watch) -> Result<(Vec<Vec<Stop>>, u64)> {
    let search = &Search::new(legs, members, order);
    let (mission, step) = (legs.mission(), order.step_days);
    let limits = mission.world.limits;
    let mut random = fastrand::Rng::with_seed(order.seed);
    let first = limits.first_launch + random.f64() * step.min(limits.last_launch - limits.first_launch);
    let (mut cutoff, mut sinking) = (f64::NEG_INFINITY, 0.0);
    let (mut live, mut ends, mut work) = (Vec::<Arc<Node>>::new(), Ends::default(), 0);
    for frame in 0..=((mission.deadline(limits.last_launch) - first) / step).ceil() as usize {
        watch.check()?;
        let epoch = first + step * frame as f64;
        let is_launching = epoch < limits.last_launch + step;
        if live.is_empty() && !is_launching {
            break;
        }
        let sky = &Sky::new(search, epoch);
        let propose = |(task, nodes): (usize, &[Arc<Node>])| {
            let (mut proposals, mut work) = (Vec::new(), 0);
            let mut is_alive = |(index, node): (usize, &Arc<Node>)| {
                let days = epoch - node.last().leave;
                let stride = 1 + (days / (knob(39, 1.5) * order.leg_days)) as usize;
                if days < SHORTEST_LEG_DAYS || (frame + node.phase()) % stride > 0 {
                    return true;
                }
                let outlook = search.outlook(node, epoch, cutoff);
                let Some(outlook) = outlook.filter(|_| days <= order.longest_leg_days) else { return false };
                let mut add = |slot: usize, epoch: f64, estimate: f64| {
                    let (body, rank) = (sky.bodies[slot], outlook.rank(sky.values[slot], estimate));
                    let hope = outlook.rank(sky.values[slot], knob(10, 0.7) * estimate);
                    if hope > cutoff && !node.has_visited(body) {
                        let most = outlook.allowance(sky.values[slot]);
                        proposals.push(Proposal { node: task * NODES_A_TASK + index, body, epoch, estimate, most, rank, hope });
                    }
                };
                let most = outlook.allowance(sky.top_value) / knob(10, 0.7);
                work += match mission.stay_days {
                    Some(_) => rendezvous::propose(search, node, sky, most, &mut add),
                    None => flybys::propose(search, node, sky, most, 0.5 * step * stride as f64, &mut add),
                };
                true
            };
            let alive: Vec<bool> = nodes.iter().enumerate().map(&mut is_alive).collect();
            (proposals, alive, work)
        };
        let (mut proposals, mut alive) = (Vec::new(), Vec::new());
        for (own, own_alive, own_work) in parallel::map(live.chunks(NODES_A_TASK).enumerate(), propose) {
            proposals.extend(own);
            alive.extend(own_alive);
            work += own_work;
        }
        let count = proposals.len();
        let chosen = selection::select(search, &live, proposals, cutoff, watch)?;
        work += chosen.work + members.len() as u64 / 4;
        if knob(11, 0.0) > 0.0 && frame % knob(11, 0.0) as usize == 0 && let Some(top) = chosen.nodes.first() {
            eprintln!("{:6.0} live {} proposals {count} kept {} distinct {} work {} cutoff {cutoff:.2} top {:.2} value {} spent {:.2}", epoch - first, live.len(), chosen.nodes.len(), chosen.distinct, chosen.work, top.rank, top.value, top.last().spent * 29.78);
        }

        let [below, sink] = [knob(22, 0.15), knob(23, 0.03)].map(|share| share * order.visit_value);
        if chosen.distinct >= order.width {
            (cutoff, sinking) = (chosen.nodes[order.width - 1].rank - below, 0.0);
        } else {
            sinking = if 2 * chosen.distinct < order.width { 1.5 * sinking + sink } else { sink };
            cutoff -= sinking;
        }
        let mut alive = alive.into_iter();
        live.retain(|_| alive.next().unwrap_or(true));
        let starts = if is_launching { roots(search, sky, &mut random) } else { Vec::new() };
        for node in chosen.nodes.into_iter().chain(starts) {
            ends.add(search, &node);
            live.push(node);
        }
    }
    drop(live);
    let tours = ends.best_tours(search, &mut work, watch)?;
    Ok((tours, work))
}
