//! The nodes that have made the beam, and the selection of each frame's from its candidates.

use super::Settings;
use super::branch::Frame;
use super::node::{Level, Node};
use crate::budget::Tally;
use crate::flyby;
use crate::grid::{EARTH, FlownLeg, Leg, Vertex};
use crate::neighbours::{Ship, double};
use crate::orbit::State;

/// Of two nodes at one asteroid, the worse one is dominated unless it trails by less than this share of the
/// difference in their velocities, less this margin (km/s). The second pair is for nodes of one set.
const DOMINANCE: [[f64; 2]; 2] = [[0.6, 0.2], [0.9, 0.02]];
/// Where sets of asteroids are kept apart, a slot's nodes are spread over so many lists by their sets.
const LISTS_A_SLOT: usize = 64;
/// The wider a beam, the more of its candidates are dominated. So that its time grows no faster than its
/// width, a frame also counts as full after so many candidates: for each unit of width, and at least.
/// The second pair is for a beam that keeps sets apart, which else would never fill where there are few.
const CANDIDATES: [[usize; 2]; 2] = [[4, 12_000], [12, 0]];
/// A node that is dominated by less than this (km/s) has no children, but its leg is reported.
const NEAR_MISS: f64 = 0.6;
/// That holds only among this many of a frame's best nodes, since the turns between reported legs
/// grow as the square of their number.
const NEAR_MISSES_AMONG: usize = 600;

/// What is remembered of each node.
#[derive(Clone, Copy)]
pub struct End {
    pub vertex: Vertex,
    pub net: f32,
    /// With the last flyby's braking in its Δv.
    pub tally: Tally,
}

/// A node that the selection under way has kept, as far as it can dominate others.
#[derive(Clone, Copy)]
struct Kept {
    rank: f32,
    arrival: [f32; 3],
    tally: Tally,
}

pub struct Tree {
    /// Each node's parent and member, apart from the rest so that a path is walked in cache.
    links: Vec<(u32, u32)>,
    /// By node; at each vertex, the best first.
    pub ends: Vec<End>,
    /// By slot, with so many lists for each.
    kept: Vec<Vec<Kept>>,
    lists_a_slot: usize,
    /// The legs of this frame's nodes, and of the near misses.
    legs: Vec<FlownLeg>,
}

impl Tree {
    pub fn new(members: usize, settings: Settings) -> Self {
        let lists_a_slot = if settings.nodes_a_set > 0 { LISTS_A_SLOT } else { 1 };
        let kept = vec![Vec::new(); members * lists_a_slot];
        Self { links: Vec::new(), ends: Vec::new(), kept, lists_a_slot, legs: Vec::new() }
    }

    /// The list of `kept` that holds all the nodes that could dominate this one.
    fn list(&self, node: &Node) -> usize {
        node.slot as usize * self.lists_a_slot + (node.tally.visited as usize & (self.lists_a_slot - 1))
    }

    /// The members that a node's tour visits, from the last to the first.
    fn visited(&self, node: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(self.links.get(node as usize), |link| self.links.get(link.0 as usize))
            .map(|link| link.1)
    }

    /// The legs from the launch to a node, in a forward beam without branch points.
    pub fn route(&self, node: usize) -> Vec<Leg> {
        let parent =
            |&node: &usize| Some(self.links[node].0 as usize).filter(|&parent| parent < self.links.len());
        let mut vertices: Vec<Vertex> =
            std::iter::successors(Some(node), parent).map(|node| self.ends[node].vertex).collect();
        vertices.push(Vertex::new(self.ends[node].tally.start as usize, EARTH));
        vertices.windows(2).rev().map(|pair| Leg::new(pair[1], pair[0])).collect()
    }

    /// By how much a better node at the same asteroid dominates this one; negative if none does.
    /// The answer is exact only up to `enough`.
    fn dominated_by(&self, frame: &Frame, node: &Node, enough: f64) -> f64 {
        let settings = &frame.problem.settings;
        let parts_sets = settings.nodes_a_set > 0;
        let rivals = &self.kept[self.list(node)];
        let [share, margin] = DOMINANCE[usize::from(parts_sets)];
        let margin = margin * f64::from(settings.scale);
        let arrival = double(node.flown.arrival);
        // Under a budget, a node that has more of it left is not dominated.
        let is_comparable = |kept: &&Kept| {
            let has_as_much_left = kept.tally.delta_v <= node.tally.delta_v + margin as f32;
            let is_alike = kept.tally.visited == node.tally.visited && kept.tally.start >= node.tally.start;
            (settings.max_delta_v.is_infinite() || has_as_much_left) && (!parts_sets || is_alike)
        };
        let lead = |kept: &Kept| {
            f64::from(kept.rank - node.rank) + margin - share * (double(kept.arrival) - arrival).norm()
        };
        let alike = || rivals.iter().filter(|kept| kept.tally.visited == node.tally.visited);
        if parts_sets && alike().count() >= settings.nodes_a_set {
            return f64::INFINITY;
        }
        let mut most = f64::MIN;
        for kept in rivals.iter().filter(is_comparable) {
            most = most.max(lead(kept));
            if most > enough {
                break;
            }
        }
        most
    }

    fn keep(&mut self, frame: &Frame, node: Node, level: &mut Level) {
        let snapshot = frame.snapshot;
        let vertex = node.flown.leg.to();
        let arrival = double(node.flown.arrival);
        let braking = flyby::clipped(arrival, frame.problem.frames.grid.limits.flyby_speed) - arrival;
        let velocity = snapshot.velocity(node.slot) + arrival + braking;
        let state = State { position: snapshot.position(node.slot), velocity };
        level.ships.push(Ship { epoch: snapshot.epoch, state, braking, allowance: 0.0 });
        level.nodes.push(node);
        let list = self.list(&node);
        self.kept[list].push(Kept { rank: node.rank, arrival: node.flown.arrival, tally: node.tally });
        self.links.push((node.parent, vertex.member()));
        if !frame.problem.settings.filters {
            let first = level.visited.len();
            level.visited.resize(first + snapshot.members.len().div_ceil(64), 0);
            for member in self.visited(self.links.len() as u32 - 1) {
                level.visited[first + member as usize / 64] |= 1 << (member % 64);
            }
        }
        let tally = Tally { delta_v: node.tally.delta_v + (node.gain - node.net), ..node.tally };
        self.ends.push(End { vertex, net: node.net, tally });
        self.legs.push(node.flown);
    }

    /// Keeps up to `width` of the candidates, and empties their list.
    pub fn select(&mut self, frame: &Frame, candidates: &mut Vec<Node>, width: usize) -> Level {
        let near_miss = NEAR_MISS * f64::from(frame.problem.settings.scale);
        let mut level = Level { first: self.links.len(), ..Level::default() };
        level.nodes.reserve(width.min(candidates.len()));
        level.ships.reserve(width.min(candidates.len()));
        let mut order: Vec<(f32, u32)> = candidates.iter().map(|node| node.rank).zip(0..).collect();
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let parts_sets = frame.problem.settings.nodes_a_set > 0;
        let [a_width, least] = CANDIDATES[usize::from(parts_sets)];
        let most_tried = (a_width * width).max(least);
        for (tried, (rank, candidate)) in (1..).zip(order) {
            let node = candidates[candidate as usize];
            let near_miss = if level.nodes.len() < NEAR_MISSES_AMONG { near_miss } else { 0.0 };
            let lead = self.dominated_by(frame, &node, near_miss);
            if lead > 0.0 {
                self.legs.extend((lead < near_miss).then_some(node.flown));
            } else if self.visited(node.parent).all(|member| member != node.flown.leg.to().member()) {
                self.keep(frame, node, &mut level);
            }
            if level.nodes.len() >= width || tried == most_tried {
                level.full_at = Some(rank);
                break;
            }
        }
        candidates.clear();
        for node in &level.nodes {
            let list = self.list(node);
            self.kept[list].clear();
        }
        level
    }

    /// The legs that were reported since the last call: in order, and each once.
    pub fn take_legs(&mut self) -> Vec<FlownLeg> {
        self.legs.retain(|flown| flown.leg.from().epoch() != flown.leg.to().epoch());
        self.legs.sort_unstable_by_key(|flown| flown.leg);
        self.legs.dedup_by_key(|flown| flown.leg);
        self.legs.drain(..).collect()
    }
}
