//! The leg that ends a tour, to a last rendezvous or home to the Earth.

use std::sync::Arc;

use super::node::Node;
use super::order::Search;
use super::rendezvous;
use super::sky::Sky;
use crate::legs::mean;
use crate::limits::SHORTEST_LEG_DAYS;
use crate::mission::{EARTH, Finish};
use crate::{Result, Watch, parallel};

/// It is tried at up to so many dates, and for each of up to four of them to so many asteroids.
const DATES: usize = 12;
const TARGETS: usize = 3;
/// An asteroid is considered if its estimate is within this multiple of the Δv that is left.
const SLACK: f64 = 1.3;
/// The skies are at least so many frames apart, and hold at most so many asteroids in all.
const FRAMES_A_SKY: f64 = 2.0;
const MOST_ORBITS: f64 = 2e6;
const NODES_A_TASK: usize = 16;

/// An estimate of the cost, a body and an epoch.
type Choice = (f64, u32, f64);

pub struct LastLegs<'a> {
    search: &'a Search<'a>,
    /// For a last rendezvous, by rising epochs.
    skies: Vec<Sky>,
}

impl<'a> LastLegs<'a> {
    /// For any of these nodes.
    pub fn new<'b>(search: &'a Search, nodes: impl Iterator<Item = &'b Arc<Node>>) -> Self {
        let mission = search.mission();
        let span = nodes
            .map(|node| [node.last().leave, node.deadline])
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let span = span.filter(|_| mission.needs_last_leg() && mission.finish == Finish::Rendezvous);
        let skies = span.map_or(Vec::new(), |[first, last]| {
            let step = (last - first) * search.members.len() as f64 / MOST_ORBITS;
            let step = step.max(FRAMES_A_SKY * search.order.step_days);
            let steps = (0..=((last - first) / step) as usize).rev();
            parallel::map(steps, |back| Sky::of_elements(search, last - step * back as f64))
        });
        Self { search, skies }
    }

    fn to_the_earth(&self, node: &Node, [first, last]: [f64; 2]) -> Vec<Choice> {
        let mission = self.search.mission();
        let choice = |date: usize| {
            let epoch = last - (last - first) * date as f64 / DATES as f64;
            let earth = mean::of_state(&mission.state(EARTH, epoch))?;
            let speed = mission.last_stop(EARTH, epoch).speed;
            Some((self.search.reach(&node.standing(), epoch)?.estimate(&earth, speed)?, EARTH, epoch))
        };
        (0..DATES).filter_map(choice).collect()
    }

    fn to_asteroids(&self, node: &Node, [first, last]: [f64; 2], work: &mut u64) -> Vec<Choice> {
        let (search, mut choices) = (self.search, Vec::new());
        let [from, until] = [first, last].map(|epoch| self.skies.partition_point(|sky| sky.epoch <= epoch));
        // Under thrust a later rendezvous is never dearer, since the ship can coast with its target.
        let has_engine = search.legs.acceleration(0.0, 1.0).is_finite();
        let dates = if has_engine { 1 } else { DATES };
        for sky in self.skies[from..until].iter().rev().step_by((until - from) / dates + 1) {
            let mut add = |slot: usize, epoch: f64, estimate: f64| {
                let forgone = (sky.top_value - sky.values[slot]) / search.usual_price();
                choices.push((estimate + forgone, sky.bodies[slot], if has_engine { last } else { epoch }));
            };
            *work +=
                rendezvous::propose(search, node, sky, SLACK * (search.budget - node.last().spent), &mut add);
        }
        choices.sort_by(|a, b| a.0.total_cmp(&b.0));
        choices.truncate(TARGETS * dates.min(4));
        choices
    }

    /// The node with its best last leg.
    fn added_to(&self, node: &Arc<Node>, work: &mut u64) -> Option<Arc<Node>> {
        let (search, mission, last) = (self.search, self.search.mission(), node.last());
        let span =
            [last.leave + SHORTEST_LEG_DAYS, node.deadline.min(last.leave + search.order.longest_leg_days)];
        (span[0] < span[1]).then_some(())?;
        let choices = match mission.finish {
            Finish::Earth(_) => self.to_the_earth(node, span),
            _ => self.to_asteroids(node, span, work),
        };
        *work += 4 * DATES as u64;
        let most = search.budget - last.spent;
        let child = |&(estimate, body, epoch): &Choice| {
            node.child(search, mission.last_stop(body, epoch), [estimate.min(most), most], work)
        };
        let better =
            |a: &Node, b: &Node| a.value.total_cmp(&b.value).then(b.last().spent.total_cmp(&a.last().spent));
        choices.iter().filter_map(child).max_by(better).map(Arc::new)
    }

    /// Those of the nodes that can finish, each with its last leg. `work` is counted up.
    pub fn added(&self, nodes: &[Arc<Node>], work: &mut u64, watch: &Watch) -> Result<Vec<Arc<Node>>> {
        let done = parallel::try_map(nodes.chunks(NODES_A_TASK), |nodes| {
            watch.check()?;
            let mut work = 0;
            Ok((nodes.iter().filter_map(|node| self.added_to(node, &mut work)).collect::<Vec<_>>(), work))
        })?;
        *work += done.iter().map(|(_, work)| work).sum::<u64>();
        Ok(done.into_iter().flat_map(|(nodes, _)| nodes).collect())
    }
}
