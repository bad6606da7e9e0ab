//! The nodes at which a tour might end, and the whole tours that are made of the best.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::node::Node;
use super::order::Search;
use super::rendezvous::{self, Reach};
use super::sky::Sky;
use crate::legs::mean;
use crate::limits::SHORTEST_LEG_DAYS;
use crate::mission::{EARTH, Finish, Stop};
use crate::{Result, Watch, knob, parallel};

/// The best so many levels keep so many nodes for each unit of the beam's width, within two bounds. The others keep
/// the lesser bound.
const FULL_LEVELS: i64 = 5;
const KEPT_A_WIDTH: usize = 12;
const KEPT: [usize; 2] = [48, 8000];
/// A last leg is tried at up to so many dates.
const LAST_DATES: usize = 12;
/// Of each level, so many tours of the most value and so many of the least Δv are optimised as a whole.
const RELAXED: usize = 8;
/// So many of those are returned, from each of so many levels.
const RETURNED: [usize; 2] = [3, 3];

/// Nodes by *level*: their value, in visits.
#[derive(Default)]
pub struct Ends(BTreeMap<i64, Vec<Arc<Node>>>);

fn needs_last_leg(search: &Search) -> bool {
    match search.mission().finish {
        Finish::Anywhere => false,
        Finish::Rendezvous => search.mission().stay_days.is_none(),
        Finish::Earth(_) => true,
    }
}

fn most_kept(search: &Search) -> usize {
    (KEPT_A_WIDTH * search.order.width).clamp(KEPT[0], KEPT[1])
}

fn prune(search: &Search, nodes: &mut Vec<Arc<Node>>, kept: usize) {
    let rate = search.order.elasticity * search.order.tour_value / search.budget.max(f64::MIN_POSITIVE);
    let merit = |node: &Node| if needs_last_leg(search) { node.rank } else { node.value - rate * node.last().spent };
    nodes.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
    nodes.truncate(kept);
}

/// The cheapest last leg of a node at one of these epochs.
fn finished(search: &Search, node: &Arc<Node>, skies: &[Sky], work: &mut u64) -> Option<Arc<Node>> {
    let (mission, last) = (search.mission(), node.last());
    let (most, first) = (search.budget - last.spent, last.leave + SHORTEST_LEG_DAYS);
    let until = node.deadline.min(last.leave + search.order.longest_leg_days);
    let mut options: Vec<(f64, u32, f64)> = Vec::new();
    if matches!(mission.finish, Finish::Earth(_)) {
        for epoch in (0..LAST_DATES).map(|date| until - (until - first) * date as f64 / LAST_DATES as f64).filter(|&epoch| epoch > first) {
            let (reach, earth) = (Reach::new(search, node, epoch)?, mean::of_state(&mission.state(EARTH, epoch))?);
            *work += 4;
            options.extend(reach.estimate(&earth, mission.last_stop(EARTH, epoch).speed).map(|estimate| (estimate, EARTH, epoch)));
        }
    } else {
        let usable = &skies[skies.partition_point(|sky| sky.epoch <= first.min(until))..skies.partition_point(|sky| sky.epoch <= until)];
        // Under thrust a later rendezvous is never dearer, since the ship can coast with its target.
        let dates = if search.legs.acceleration(0.0, 1.0).is_finite() { 1 } else { LAST_DATES };
        for sky in usable.iter().rev().step_by(usable.len() / dates + 1) {
            let price = search.order.elasticity * search.order.tour_value / search.budget.max(f64::MIN_POSITIVE);
            let mut add = |slot: usize, epoch: f64, estimate: f64| options.push((estimate + (sky.top_value - sky.values[slot]) / price, sky.bodies[slot], epoch));
            *work += rendezvous::propose(search, node, sky, 1.3 * most, &mut add);
        }
        options.sort_by(|a, b| a.0.total_cmp(&b.0));
        options.truncate(3 * dates.min(4));
        if dates == 1 {
            options.iter_mut().for_each(|option| option.2 = until);
        }
    }
    let child = |&(estimate, body, epoch): &(f64, u32, f64)| node.child(search, mission.last_stop(body, epoch), [estimate.min(most), most], work);
    let better = |a: &Node, b: &Node| a.value.total_cmp(&b.value).then(b.last().spent.total_cmp(&a.last().spent));
    options.iter().filter_map(child).max_by(better).map(Arc::new)
}

impl Ends {
    pub fn add(&mut self, search: &Search, node: &Arc<Node>) {
        let level = (node.value / search.order.visit_value + 0.5) as i64;
        if node.count == 1 && !needs_last_leg(search) {
            return;
        }
        let top = self.0.keys().next_back().map_or(level, |&top| top.max(level));
        let kept = |level: i64| if top - level < FULL_LEVELS { most_kept(search) } else { KEPT[0] };
        self.0.entry(level).or_default().push(node.clone());
        for level in [level, top - FULL_LEVELS] {
            let nodes = self.0.get_mut(&level).filter(|nodes| nodes.len() > 2 * kept(level));
            nodes.into_iter().for_each(|nodes| prune(search, nodes, kept(level)));
        }
    }

    /// The tours of one level that seem to keep to the limits, once they are optimised as a whole.
    fn relaxed(search: &Search, mut nodes: Vec<Arc<Node>>, work: &mut u64, watch: &Watch) -> Result<Vec<(f64, Vec<Stop>)>> {
        let mission = search.mission();
        nodes.retain(|node| node.value > 0.0 && node.value >= search.order.least_value);
        nodes.sort_by(|a, b| a.last().spent.total_cmp(&b.last().spent));
        let mut seen = FxHashSet::default();
        nodes.retain(|node| seen.insert(node.visited ^ node.tail(2, 0)));
        let cheapest = RELAXED.min(nodes.len());
        nodes[cheapest..].sort_by(|a, b| b.value.total_cmp(&a.value));
        nodes.truncate(2 * RELAXED);
        let relax = |node: &Arc<Node>| {
            let mut tour = node.tour();
            let fits = search.legs.relax(&mut tour, watch)?;
            if knob(11, 0.0) > 0.0 { eprintln!("end {} {:.3} -> {:.3} {fits}", node.value, node.last().spent * 29.785, tour[tour.len() - 1].spent * 29.785); }
            let fits = fits && tour[tour.len() - 1].spent <= search.order.tolerance * mission.budget;
            Ok(fits.then(|| (tour.iter().map(|stop| mission.value(stop)).sum(), tour)))
        };
        *work += nodes.iter().map(|node| 200 * node.count as u64).sum::<u64>();
        let mut tours: Vec<(f64, Vec<Stop>)> = parallel::try_map(&nodes, relax)?.into_iter().flatten().collect();
        let spent = |tour: &[Stop]| tour[tour.len() - 1].spent;
        tours.sort_by(|a, b| b.0.total_cmp(&a.0).then(spent(&a.1).total_cmp(&spent(&b.1))));
        Ok(tours)
    }

    pub fn best_tours(self, search: &Search, work: &mut u64, watch: &Watch) -> Result<Vec<Vec<Stop>>> {
        let mission = search.mission();
        let mut skies = Vec::new();
        if needs_last_leg(search) && mission.finish == Finish::Rendezvous {
            let epochs = || self.0.values().flatten();
            let first = epochs().map(|node| node.last().leave).fold(f64::INFINITY, f64::min);
            let last = epochs().map(|node| node.deadline).fold(first, f64::max);
            let step = (2.0 * search.order.step_days).max((last - first) * search.members.len() as f64 / 2e6);
            let count = ((last - first) / step) as usize;
            skies = parallel::map((0..=count).rev(), |back| Sky::of_elements(search, last - step * back as f64));
        }
        let (mut tours, mut levels) = (Vec::new(), 0);
        for (_, mut nodes) in self.0.into_iter().rev() {
            let top = nodes.iter().map(|node| node.value).fold(0.0, f64::max);
            if levels == RETURNED[1] || top + f64::from(!skies.is_empty()) < search.order.least_value {
                break;
            }
            prune(search, &mut nodes, most_kept(search));
            if needs_last_leg(search) {
                let finish = |nodes: &[Arc<Node>]| {
                    watch.check()?;
                    let mut work = 0;
                    Ok((nodes.iter().filter_map(|node| finished(search, node, &skies, &mut work)).collect::<Vec<_>>(), work))
                };
                let done = parallel::try_map(nodes.chunks(16), finish)?;
                *work += done.iter().map(|(_, work)| work).sum::<u64>();
                if knob(11, 0.0) > 0.0 { eprintln!("level {top} nodes {} finished {}", nodes.len(), done.iter().map(|d| d.0.len()).sum::<usize>()); }
                nodes = done.into_iter().flat_map(|(nodes, _)| nodes).collect();
            }
            let relaxed = Self::relaxed(search, nodes, work, watch)?;
            levels += usize::from(!relaxed.is_empty());
            tours.extend(relaxed.into_iter().take(RETURNED[0]).map(|(_, tour)| tour));
        }
        Ok(tours)
    }
}
