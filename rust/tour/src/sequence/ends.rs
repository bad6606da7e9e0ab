//! The nodes at which a tour might end, and the whole tours that are made of the best.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::last_legs::LastLegs;
use super::node::Node;
use super::order::Search;
use crate::mission::Stop;
use crate::{Result, Watch, parallel};

/// The best so many levels keep so many nodes for each unit of the beam's width, within two bounds. The others keep
/// the lesser bound.
const FULL_LEVELS: i64 = 5;
const KEPT_A_WIDTH: usize = 24;
const KEPT: [usize; 2] = [48, 8000];
/// Of each level, so many tours of the most value and so many of the least Δv are optimised as a whole.
const RELAXED: usize = 8;
/// The work of that, for each stop.
const RELAXING_WORK: u64 = 200;
/// So many of those are returned, from each of so many levels.
const RETURNED: [usize; 2] = [6, 3];

/// Nodes by *level*: their value, in visits.
#[derive(Default)]
pub struct Ends(BTreeMap<i64, Vec<Arc<Node>>>);

fn most_kept(search: &Search) -> usize {
    (KEPT_A_WIDTH * search.order.width).clamp(KEPT[0], KEPT[1])
}

fn prune(search: &Search, nodes: &mut Vec<Arc<Node>>, kept: usize) {
    let rate = search.usual_price();
    let merit = |node: &Node| {
        if search.mission().needs_last_leg() { node.rank } else { node.value - rate * node.last().spent }
    };
    nodes.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
    nodes.truncate(kept);
}

impl Ends {
    pub fn add(&mut self, search: &Search, node: &Arc<Node>) {
        let level = (node.value / search.order.visit_value + 0.5) as i64;
        if node.count == 1 && !search.mission().needs_last_leg() {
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
    fn relaxed(
        search: &Search,
        mut nodes: Vec<Arc<Node>>,
        work: &mut u64,
        watch: &Watch,
    ) -> Result<Vec<(f64, Vec<Stop>)>> {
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
            let fits = fits && tour[tour.len() - 1].spent <= search.order.tolerance * mission.budget;
            Ok(fits.then(|| (tour.iter().map(|stop| mission.value(stop)).sum(), tour)))
        };
        *work += nodes.iter().map(|node| RELAXING_WORK * node.count as u64).sum::<u64>();
        let mut tours: Vec<(f64, Vec<Stop>)> =
            parallel::try_map(&nodes, relax)?.into_iter().flatten().collect();
        let spent = |tour: &[Stop]| tour[tour.len() - 1].spent;
        tours.sort_by(|a, b| b.0.total_cmp(&a.0).then(spent(&a.1).total_cmp(&spent(&b.1))));
        Ok(tours)
    }

    pub fn best_tours(self, search: &Search, work: &mut u64, watch: &Watch) -> Result<Vec<Vec<Stop>>> {
        let last_legs = LastLegs::new(search, self.0.values().flatten());
        let (mut tours, mut levels) = (Vec::new(), 0);
        for (_, mut nodes) in self.0.into_iter().rev() {
            let top = nodes.iter().map(|node| node.value).fold(0.0, f64::max);
            if levels == RETURNED[1]
                || top + f64::from(search.mission().needs_last_leg()) < search.order.least_value
            {
                break;
            }
            prune(search, &mut nodes, most_kept(search));
            if search.mission().needs_last_leg() {
                nodes = last_legs.added(&nodes, work, watch)?;
            }
            let relaxed = Self::relaxed(search, nodes, work, watch)?;
            levels += usize::from(!relaxed.is_empty());
            tours.extend(relaxed.into_iter().take(RETURNED[0]).map(|(_, tour)| tour));
        }
        Ok(tours)
    }
}
