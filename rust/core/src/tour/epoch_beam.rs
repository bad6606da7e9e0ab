//! The priced method's search: a beam for each epoch, ranked by worth less Δv, both in km/s.
//!
//! Each epoch pulls its nodes from the earlier ones. The last epoch's cut-off says how much a leg may
//! cost and still make the beam, and the neighbour filter drops every leg that would cost more.

use super::flyby::{self, Costs};
use super::grid::{FlownLeg, Leg, Vertex};
use super::neighbours::{PADDING, Ship, Snapshot, double, single};
use super::sky::Sky;
use crate::math::Vector;
use crate::orbit::State;
use crate::orbit::batch::Legs;
use crate::{Result, Watch};

const NO_PARENT: u32 = u32::MAX;

const LONGEST_LEG_DAYS: f64 = 480.0;
/// A leg longer than this hardly depends on its epochs, and is tried at every other one.
const LONG_LEG_DAYS: f64 = 130.0;
/// The most that a leg may cost beyond its braking and its asteroid's worth, in km/s.
const MAX_ALLOWANCE: f32 = 2.5;
/// A node that could not spend this much (km/s) on the best of asteroids is given up.
const MIN_BUDGET: f32 = 0.1;
/// Finer epochs will save about this much (km/s) times the step over the leg's time, and at most
/// this share of its cost. Without that credit, a coarse grid shuns short legs.
const TIMING_CREDIT: [f64; 2] = [0.35, 0.3];
/// Of two nodes at one asteroid, the worse one is kept if it trails by less than this share of the
/// difference in their velocities, less this margin (km/s).
const RIVALRY: [f64; 2] = [0.6, 0.2];
/// A node that misses that by less than this (km/s) has no children, but its leg is reported.
const NEAR_MISS: f64 = 0.6;

#[derive(Clone, Copy)]
struct Node {
    flown: FlownLeg,
    slot: u32,
    parent: u32,
    /// Worth less Δv so far, without the braking that this flyby still needs.
    gain: f32,
    /// The gain less that braking.
    rank: f32,
}

struct Search<'a> {
    sky: &'a Sky,
    /// Each node's parent and member, apart from the rest so that a path is walked in cache.
    links: Vec<(u32, u32)>,
    nodes: Vec<Node>,
    /// The nodes that may still have children, each with its rank.
    waiting: Vec<(u32, f32, Ship)>,
    /// Those that are tried at this epoch.
    sources: Vec<u32>,
    ships: Vec<Ship>,
    hits: Vec<(u32, u32)>,
    arcs: Legs,
    costs: Costs,
    candidates: Vec<Node>,
    /// By slot: the worth less the toll, and the nodes kept at this epoch.
    bonus: Vec<f32>,
    kept: Vec<Vec<u32>>,
    /// The legs of the nodes, and of their close rivals.
    legs: Vec<FlownLeg>,
}

impl Search<'_> {
    fn node(&self, flown: FlownLeg, slot: u32, parent: u32, gain: f32) -> Node {
        let braking = (double(flown.arrival).norm() - self.sky.grid.rules.flyby_speed).max(0.0);
        Node { flown, slot, parent, gain, rank: gain - braking as f32 }
    }

    fn extend(&mut self, frame: usize, cutoff: f32, top_bonus: f32) {
        let (rules, snapshot) = (&self.sky.grid.rules, &self.sky.snapshots[frame]);
        let stride_days = self.sky.grid.step * self.sky.stride as f64;
        self.waiting.retain(|(_, rank, ship)| {
            snapshot.epoch - ship.epoch <= LONGEST_LEG_DAYS && rank - cutoff + top_bonus > MIN_BUDGET
        });
        self.sources.clear();
        self.ships.clear();
        for &(node, rank, ship) in &self.waiting {
            if snapshot.epoch - ship.epoch < LONG_LEG_DAYS || (node as usize + frame).is_multiple_of(2) {
                self.sources.push(node);
                self.ships.push(Ship { allowance: f64::from((rank - cutoff).min(MAX_ALLOWANCE)), ..ship });
            }
        }

        self.hits.clear();
        snapshot.reach(&self.ships, &self.bonus, top_bonus, rules.flyby_speed, &mut self.hits);
        self.hits.retain(|&(ship, slot)| {
            self.links[self.sources[ship as usize] as usize].1 != snapshot.members[slot as usize]
        });
        self.arcs.clear();
        for &(ship, slot) in &self.hits {
            let ship = &self.ships[ship as usize];
            self.arcs.push(ship.state.position.0, snapshot.position(slot).0, snapshot.epoch - ship.epoch);
        }
        self.arcs.solve();
        for (&(ship, _), departure) in self.hits.iter().zip(&mut self.arcs.departure) {
            let (arrival, ship) = (
                double(self.nodes[self.sources[ship as usize] as usize].flown.arrival),
                &self.ships[ship as usize],
            );
            *departure = (Vector(*departure) - (ship.state.velocity - ship.braking - arrival)).0;
            self.costs.push(arrival, Vector(*departure));
        }
        let mut costs = std::mem::take(&mut self.costs);
        for (i, (&(ship, slot), &cost)) in self.hits.iter().zip(costs.take(rules.flyby_speed)).enumerate() {
            let parent = self.sources[ship as usize];
            let (from, arrival) =
                (&self.nodes[parent as usize], Vector(self.arcs.arrival[i]) - snapshot.velocity(slot));
            let days = snapshot.epoch - self.ships[ship as usize].epoch;
            let gain = from.gain
                - (cost - (TIMING_CREDIT[0] * stride_days / days).min(TIMING_CREDIT[1] * cost)) as f32
                + self.bonus[slot as usize];
            if gain > cutoff {
                let leg = Leg::new(
                    from.flown.leg.to(),
                    Vertex::new(self.sky.epoch(frame), snapshot.members[slot as usize]),
                );
                let flown =
                    FlownLeg { leg, departure: single(self.arcs.departure[i]), arrival: single(arrival.0) };
                self.candidates
                    .extend(Some(self.node(flown, slot, parent, gain)).filter(|node| node.rank > cutoff));
            }
        }
        self.costs = costs;
    }

    fn launch(&mut self, frame: usize) {
        for launch in &self.sky.launches[frame] {
            let gain = self.bonus[launch.slot as usize] - launch.cost;
            self.candidates.push(self.node(launch.flown, launch.slot, NO_PARENT, gain));
        }
    }

    fn has_visited(&self, node: u32, member: u32) -> bool {
        std::iter::successors(self.links.get(node as usize), |link| self.links.get(link.0 as usize))
            .any(|link| link.1 == member)
    }

    /// Keeps up to `width` of the candidates. Returns how many, and the last one's rank.
    fn select(&mut self, snapshot: &Snapshot, width: usize) -> (usize, f32) {
        let (limit, first) = (self.sky.grid.rules.flyby_speed, self.nodes.len());
        let mut order: Vec<(f32, u32)> = self.candidates.iter().map(|node| node.rank).zip(0..).collect();
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        for (_, candidate) in order {
            let node = self.candidates[candidate as usize];
            let (member, arrival, rivals) =
                (node.flown.leg.to().member(), double(node.flown.arrival), &self.kept[node.slot as usize]);
            if self.nodes.len() - first == width {
                break;
            }
            // A better node at the same asteroid stands for this one, unless their velocities differ enough to matter.
            let lead = |&rival: &u32| {
                let rival = &self.nodes[rival as usize];
                f64::from(rival.rank - node.rank) + RIVALRY[1]
                    - RIVALRY[0] * (double(rival.flown.arrival) - arrival).norm()
            };
            let lead = rivals.iter().map(lead).fold(f64::MIN, f64::max);
            if lead > 0.0 {
                self.legs.extend((lead < NEAR_MISS).then_some(node.flown));
            } else if !self.has_visited(node.parent, member) {
                let (number, braking) = (self.nodes.len() as u32, flyby::clipped(arrival, limit) - arrival);
                let state = State {
                    position: snapshot.position(node.slot),
                    velocity: snapshot.velocity(node.slot) + arrival + braking,
                };
                self.waiting.push((
                    number,
                    node.rank,
                    Ship { epoch: snapshot.epoch, state, braking, allowance: 0.0 },
                ));
                self.kept[node.slot as usize].push(number);
                self.links.push((node.parent, member));
                self.legs.push(node.flown);
                self.nodes.push(node);
            }
        }
        self.candidates.clear();
        self.nodes[first..].iter().for_each(|node| self.kept[node.slot as usize].clear());
        (self.nodes.len() - first, self.nodes[first..].last().map_or(f32::MIN, |node| node.rank))
    }
}

/// Every leg that made a beam or nearly did, in order. `worth` is by snapshot and member, and `tolls` by member.
pub fn search(
    sky: &Sky,
    worth: &[Vec<f32>],
    tolls: &[f32],
    width: usize,
    watch: &Watch,
) -> Result<Vec<FlownLeg>> {
    let count = sky.grid.members.len();
    let mut search = Search {
        sky,
        links: Vec::new(),
        nodes: Vec::new(),
        waiting: Vec::new(),
        sources: Vec::new(),
        ships: Vec::new(),
        hits: Vec::new(),
        arcs: Legs::default(),
        costs: Costs::default(),
        candidates: Vec::new(),
        bonus: vec![0.0; count + PADDING],
        kept: vec![Vec::new(); count],
        legs: Vec::new(),
    };
    // The cut-off follows the last epoch's, and sinks for as long as the beam is not filled.
    let (mut cutoff, mut sinking) = (f32::MIN, 0.0);
    let (mut sample, mut found) = (Vec::new(), Vec::new());
    for (frame, snapshot) in sky.snapshots.iter().enumerate() {
        watch.check()?;
        for (bonus, &member) in search.bonus.iter_mut().zip(&snapshot.members) {
            *bonus = worth[frame][member as usize] - tolls[member as usize];
        }
        // The box around a ship is sized for all but the rarest prizes.
        sample.clear();
        sample.extend(search.bonus[..count].iter().step_by(count / 1000 + 1));
        let place = sample.len() / 100;
        let top_bonus = *sample.select_nth_unstable_by(place, |a: &f32, b| b.total_cmp(a)).1;

        search.extend(frame, cutoff, top_bonus.max(0.0));
        let (kept, last) = search.select(snapshot, width);
        if kept == width {
            (cutoff, sinking) = (last - 0.01, 0.0);
        } else {
            sinking = if 2 * kept < width { 2.0 * sinking + 0.02 } else { 0.02 };
            cutoff = (cutoff - sinking).max(f32::MIN);
        }
        search.launch(frame);
        search.select(snapshot, width / 3 + 1);
        search.legs.sort_unstable_by_key(|flown| flown.leg);
        search.legs.dedup_by_key(|flown| flown.leg);
        found.append(&mut search.legs);
    }
    Ok(found)
}
