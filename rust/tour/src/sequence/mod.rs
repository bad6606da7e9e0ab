//! A beam search for the sequence of most value, for any kind of [`Legs`].
//!
//! A *node* is a partial tour, and a *frame* one date of a grid. For each frame, cheap models *propose* the visits that
//! the earlier nodes might make then. The most promising are priced, and the best of those become the frame's nodes.

mod ends;
mod flybys;
mod last_legs;
mod node;
mod order;
mod reach;
mod rendezvous;
mod selection;
mod sky;

use std::sync::Arc;

pub use order::Order;

use crate::legs::{Freedom, Legs};
use crate::limits::SHORTEST_LEG_DAYS;
use crate::mission::{Start, Stop};
use crate::{Result, Watch, parallel};
use ends::Ends;
use node::{Node, Proposal};
use order::Search;
use sky::Sky;

/// The *cut-off*, which a proposal must be able to beat, lies this share of a visit's value below a full frame's last
/// node. It sinks by the second figure in each frame that is not filled, and ever faster while they are not half so.
const CUTOFF_STEPS: [f64; 2] = [0.25, 0.03];
const FASTER: f64 = 1.5;
/// A visit may cost as little as this share of its estimate.
const HOPE: f64 = 0.7;
/// After so many usual legs a node is tried at every second frame, after twice as many at every third, and so on.
const LONG_LEGS: f64 = 1.5;
/// Where any asteroid may be the start, a frame has so many starts for each unit of the width.
const STARTS_A_WIDTH: usize = 8;
/// A last leg is a matter of luck. So from so many usual legs before the deadline, the beam is so many times as wide.
const LATE_LEGS: f64 = 6.0;
const WIDER: usize = 2;
/// So many nodes are one piece of work for a thread.
const NODES_A_TASK: usize = 128;

/// The nodes that start a tour at this frame.
fn roots(search: &Search, sky: &Sky, random: &mut fastrand::Rng) -> Vec<Arc<Node>> {
    let mission = search.mission();
    let epoch = sky.epoch.min(mission.world.limits.last_launch);
    let bodies = match mission.start {
        Start::At(body) => vec![body],
        Start::AnyAsteroid => {
            let mut order: Vec<usize> = (0..sky.bodies.len()).collect();
            random.shuffle(&mut order);
            order.sort_by(|&a, &b| sky.values[b].total_cmp(&sky.values[a]));
            order.iter().take(STARTS_A_WIDTH * search.order.width).map(|&slot| sky.bodies[slot]).collect()
        }
    };
    let root =
        |body: u32| Node::new(search, None, Box::new([mission.first_stop(body, epoch)]), Freedom::default());
    bodies.into_iter().filter_map(root).map(Arc::new).collect()
}

/// What some nodes offer to a frame.
#[derive(Default)]
struct Offers {
    proposals: Vec<Proposal>,
    /// For each node, whether it may yet have a child.
    alive: Vec<bool>,
    work: u64,
}

impl Offers {
    /// Adds those of the node with this number, and says whether it is still alive.
    fn add(
        &mut self,
        search: &Search,
        (number, node): (usize, &Node),
        (frame, sky): (usize, &Sky),
        cutoff: f64,
    ) -> bool {
        let (order, days) = (search.order, sky.epoch - node.last().leave);
        let stride = 1 + (days / (LONG_LEGS * order.leg_days)) as usize;
        if days < SHORTEST_LEG_DAYS || !(frame + node.phase()).is_multiple_of(stride) {
            return true;
        }
        let outlook = search.outlook(&node.standing(), node.value, sky.epoch, cutoff);
        let Some(outlook) = outlook.filter(|_| days <= order.longest_leg_days) else { return false };
        let mut add = |slot: usize, epoch: f64, estimate: f64| {
            let (body, value) = (sky.bodies[slot], sky.values[slot]);
            let [rank, hope] = [estimate, HOPE * estimate].map(|delta_v| outlook.rank(value, delta_v));
            if hope > cutoff && !node.has_visited(body) {
                let most = outlook.allowance(value);
                self.proposals.push(Proposal { node: number, body, epoch, estimate, most, rank, hope });
            }
        };
        let most = outlook.allowance(sky.top_value) / HOPE;
        self.work += match search.mission().meets() {
            true => rendezvous::propose(search, node, sky, most, &mut add),
            false => {
                flybys::propose(search, node, sky, most, 0.5 * order.step_days * stride as f64, &mut add)
            }
        };
        true
    }

    fn of(
        search: &Search,
        nodes: &[Arc<Node>],
        frame: (usize, &Sky),
        cutoff: f64,
        watch: &Watch,
    ) -> Result<Self> {
        let parts = parallel::try_map(nodes.chunks(NODES_A_TASK).enumerate(), |(task, nodes)| {
            watch.check()?;
            let mut offers = Self::default();
            for (index, node) in nodes.iter().enumerate() {
                let is_alive = offers.add(search, (task * NODES_A_TASK + index, node), frame, cutoff);
                offers.alive.push(is_alive);
            }
            Ok(offers)
        })?;
        let mut all = Self::default();
        for Self { proposals, alive, work } in parts {
            all.proposals.extend(proposals);
            all.alive.extend(alive);
            all.work += work;
        }
        Ok(all)
    }
}

/// Whole tours that seem worth flying, the best first; and the work that was done, in units of about a microsecond.
/// `members` are the asteroids that have values, in their order there.
pub fn search(
    legs: &dyn Legs,
    members: &[u32],
    order: &Order,
    watch: &Watch,
) -> Result<(Vec<Vec<Stop>>, u64)> {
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
        let offers = Offers::of(search, &live, (frame, sky), cutoff, watch)?;
        let is_late = |node: &Arc<Node>| node.deadline - epoch < LATE_LEGS * order.leg_days;
        let width = order.width
            * if mission.needs_last_leg() && live.last().is_some_and(is_late) { WIDER } else { 1 };
        let chosen = selection::select(search, &live, offers.proposals, width, cutoff, watch)?;
        work += offers.work + chosen.work + members.len() as u64 / 4;

        let [below, sink] = CUTOFF_STEPS.map(|share| share * order.visit_value);
        if chosen.edge.is_finite() {
            (cutoff, sinking) = (chosen.edge - below, 0.0);
        } else {
            sinking = if 2 * chosen.distinct < width { FASTER * sinking + sink } else { sink };
            cutoff -= sinking;
        }
        let mut alive = offers.alive.into_iter();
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
