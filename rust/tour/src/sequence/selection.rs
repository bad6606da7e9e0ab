//! A frame's nodes from its proposals: the likeliest are priced first, and like tours may not crowd out the others.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::node::{Node, Proposal, hash};
use super::order::Search;
use crate::limits::SHORTEST_LEG_DAYS;
use crate::{Result, Watch, parallel};

/// Proposals are priced in tasks of so many, and the rank to beat is renewed after each so many tasks.
const TASK: usize = 8;
const TASKS_A_BATCH: usize = 4;
/// A frame prices at most so many proposals for each node that it has room for.
const PRICED_A_NODE: usize = 3;
/// Of twins, so many are priced and one is kept. Tours count as distinct up to so many with the same last bodies, for
/// flybys and for rendezvous, and up to this share of the width at one body.
const TRIED_A_TWIN: usize = 2;
const MOST_A_TAIL: [usize; 2] = [2, 3];
const SHARE_A_BODY: f64 = 0.25;
/// A rendezvous is moved towards the frame before in so many halvings.
const HALVINGS: i32 = 3;

/// With the key that it shares with its *twins*: the tours that have the same asteroids and about the same state.
type Twinned<T> = (T, u64);

#[derive(Default)]
pub struct Chosen {
    /// First the `distinct` ones, best first, and then any others for which there was room.
    pub nodes: Vec<Arc<Node>>,
    pub distinct: usize,
    /// The rank at which the beam ran out of room or of work; minus infinity if it did not.
    pub edge: f64,
    pub work: u64,
}

/// How often each key has come.
#[derive(Default)]
struct Counts(FxHashMap<u64, usize>);

impl Counts {
    fn admits(&mut self, key: u64, most: usize) -> bool {
        let count = self.0.entry(key).or_default();
        *count += 1;
        *count <= most
    }
}

/// Pricing moves a flyby to its best date. It leaves a rendezvous where it is, so earlier dates are tried for that.
fn priced_child(search: &Search, node: &Arc<Node>, proposal: &Proposal, work: &mut u64) -> Option<Node> {
    let Proposal { body, epoch, estimate, most, .. } = *proposal;
    let mut at = |epoch: f64| {
        (epoch >= node.last().leave + SHORTEST_LEG_DAYS).then_some(())?;
        node.child(search, search.mission().visit(body, epoch), [estimate, most], work)
    };
    let mut child = at(epoch)?;
    for halving in (1..=HALVINGS).filter(|_| search.mission().meets()) {
        let sooner = at(child.last().epoch - search.order.step_days * 0.5_f64.powi(halving));
        child = sooner.filter(|sooner| sooner.rank > child.rank).unwrap_or(child);
    }
    Some(child)
}

/// Up to `room` children, best first; and the [`Chosen::edge`].
fn best_children(
    search: &Search,
    live: &[Arc<Node>],
    proposals: &[Twinned<Proposal>],
    room: usize,
    cutoff: f64,
    work: &mut u64,
    watch: &Watch,
) -> Result<(Vec<Twinned<Arc<Node>>>, f64)> {
    let mut children: Vec<Twinned<Arc<Node>>> = Vec::new();
    let (mut bar, mut left, mut priced) = (cutoff, proposals.iter(), 0);
    let batch_size = (TASK * TASKS_A_BATCH).max(room / 4);
    while left.len() > 0 && priced < PRICED_A_NODE * room + batch_size {
        watch.check()?;
        let batch: Vec<_> =
            left.by_ref().filter(|(proposal, _)| proposal.hope > bar).take(batch_size).collect();
        priced += batch.len();
        let price = |task: &[&Twinned<Proposal>]| {
            let mut work = 0;
            let child = |&(proposal, twin): &&Twinned<Proposal>| {
                let child = priced_child(search, &live[proposal.node], proposal, &mut work)?;
                (child.rank > bar).then(|| (Arc::new(child), *twin))
            };
            (task.iter().filter_map(child).collect::<Vec<_>>(), work)
        };
        for (own, own_work) in parallel::map(batch.chunks(TASK), price) {
            children.extend(own);
            *work += own_work;
        }
        children.sort_by(|a, b| b.0.rank.total_cmp(&a.0.rank));
        let mut twins = FxHashSet::default();
        children.retain(|(_, twin)| twins.insert(*twin));
        children.truncate(room);
        bar = children.get(room - 1).map_or(bar, |last| last.0.rank);
    }
    // What was left unpriced is beyond the beam, even if that is not full.
    let unpriced = left
        .find(|(proposal, _)| proposal.hope > bar)
        .map_or(f64::NEG_INFINITY, |(proposal, _)| proposal.rank);
    let edge = if children.len() == room { bar } else { unpriced };
    Ok((children, edge))
}

pub fn select(
    search: &Search,
    live: &[Arc<Node>],
    mut proposals: Vec<Proposal>,
    width: usize,
    cutoff: f64,
    watch: &Watch,
) -> Result<Chosen> {
    proposals.sort_by(|a, b| b.rank.total_cmp(&a.rank));
    let meets = search.mission().meets();
    // A ship's state follows from its last body after a rendezvous, and else nearly from the last two or three.
    let (state_bodies, tail_bodies) = if meets { (0, 0) } else { (1, search.legs.memory().min(2)) };
    let most_a_body = (width as f64 * SHARE_A_BODY) as usize + 2;
    let [mut twins, mut tails, mut bodies] = [(); 3].map(|()| Counts::default());
    let (mut distinct, mut alike) = (Vec::new(), Vec::new());
    let mut work = proposals.len() as u64 / 4;
    for proposal in proposals {
        let node = &live[proposal.node];
        // A launch's date sets twins apart.
        let launch = if node.count == 1 { node.phase() as u64 } else { 0 };
        let twin = hash(node.visited ^ launch) ^ node.tail(state_bodies, proposal.body);
        if twins.admits(twin, TRIED_A_TWIN) {
            let is_distinct = tails
                .admits(node.tail(tail_bodies, proposal.body) ^ launch, MOST_A_TAIL[usize::from(meets)])
                && bodies.admits(proposal.body.into(), most_a_body);
            if is_distinct { &mut distinct } else { &mut alike }.push((proposal, twin));
        }
    }
    let (mut children, edge) = best_children(search, live, &distinct, width, cutoff, &mut work, watch)?;
    let count = children.len();
    if edge == f64::NEG_INFINITY && (cutoff == f64::NEG_INFINITY || 2 * count < width) {
        let taken: FxHashSet<u64> = children.iter().map(|child| child.1).collect();
        alike.retain(|(_, twin)| !taken.contains(twin));
        children.extend(best_children(search, live, &alike, width - count, cutoff, &mut work, watch)?.0);
    }
    Ok(Chosen { nodes: children.into_iter().map(|child| child.0).collect(), distinct: count, edge, work })
}
