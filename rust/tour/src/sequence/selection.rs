//! A frame's nodes from its proposals: the likeliest are priced first, and like tours may not crowd out the others.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::node::{Node, Proposal, hash};
use super::order::Search;
use crate::{Result, Watch, knob, parallel};

/// Proposals are priced in tasks of so many, and the rank to beat is renewed after each so many tasks.
const TASK: usize = 8;
const TASKS_A_BATCH: usize = 4;

#[derive(Default)]
pub struct Chosen {
    /// First the `distinct` ones, best first, and then any others for which there was room.
    pub nodes: Vec<Arc<Node>>,
    pub distinct: usize,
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

/// Up to `room` children, best first. Each has its key as a twin.
fn best_children(search: &Search, live: &[Arc<Node>], proposals: &[(Proposal, u64)], room: usize, cutoff: f64, work: &mut u64, watch: &Watch) -> Result<Vec<(Arc<Node>, u64)>> {
    let mut children: Vec<(Arc<Node>, u64)> = Vec::new();
    let (mut bar, mut left, mut priced) = (cutoff, proposals.iter(), 0);
    let batch_size = (TASK * TASKS_A_BATCH).max(room / 4);
    while left.len() > 0 && (priced as f64) < knob(16, 3.0) * room as f64 + batch_size as f64 {
        watch.check()?;
        let batch: Vec<_> = left.by_ref().filter(|(proposal, _)| proposal.hope > bar).take(batch_size).collect();
        priced += batch.len();
        let price = |task: &[&(Proposal, u64)]| {
            let mut work = 0;
            let child = |&&(Proposal { node, body, epoch, estimate, most, .. }, twin): &&(Proposal, u64)| {
                let child = live[node].child(search, search.mission().visit(body, epoch), [estimate, most], &mut work)?;
                (child.rank > bar).then(|| (Arc::new(child), twin))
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
    Ok(children)
}

pub fn select(search: &Search, live: &[Arc<Node>], mut proposals: Vec<Proposal>, cutoff: f64, watch: &Watch) -> Result<Chosen> {
    let width = search.order.width;
    proposals.sort_by(|a, b| b.rank.total_cmp(&a.rank));
    let has_stays = search.mission().stay_days.is_some();
    // A ship's state follows from its last body after a stay, and else nearly from the last two or three.
    let (state_bodies, tail_bodies) = if has_stays { (0, 0) } else { (1, search.legs.memory().min(knob(17, 2.0) as usize)) };
    let most_a_tail = if has_stays { knob(18, 3.0) } else { knob(18, 1.0) } as usize;
    let most_a_body = (width as f64 * knob(19, 0.25)) as usize + 2;
    let [mut twins, mut tails, mut bodies] = [(); 3].map(|()| Counts::default());
    let (mut distinct, mut alike) = (Vec::new(), Vec::new());
    let mut work = proposals.len() as u64 / 4;
    for proposal in proposals {
        let node = &live[proposal.node];
        // Twins have the same asteroids and the same state. A launch's date sets them apart, though.
        let launch = if node.count == 1 { node.phase() as u64 } else { 0 };
        let twin = hash(node.visited ^ launch) ^ node.tail(state_bodies, proposal.body);
        if twins.admits(twin, knob(20, 2.0) as usize) {
            let is_distinct = tails.admits(node.tail(tail_bodies, proposal.body) ^ launch, most_a_tail) && bodies.admits(proposal.body.into(), most_a_body);
            if is_distinct { &mut distinct } else { &mut alike }.push((proposal, twin));
        }
    }
    let mut children = best_children(search, live, &distinct, width, cutoff, &mut work, watch)?;
    let count = children.len();
    if count < width && (cutoff == f64::NEG_INFINITY || 2 * count < width) {
        let taken: FxHashSet<u64> = children.iter().map(|child| child.1).collect();
        alike.retain(|(_, twin)| !taken.contains(twin));
        children.extend(best_children(search, live, &alike, width - count, cutoff, &mut work, watch)?);
    }
    Ok(Chosen { nodes: children.into_iter().map(|child| child.0).collect(), distinct: count, work })
}
