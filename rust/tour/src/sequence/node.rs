//! Partial tours.

use std::sync::Arc;

use super::order::Search;
use super::reach::Standing;
use crate::legs::Freedom;
use crate::legs::mean::{self, Mean};
use crate::mission::Stop;
use crate::orbit::State;

pub struct Node {
    parent: Option<Arc<Node>>,
    /// Its last stops, which may have moved since its ancestors had them; and the count of all.
    stops: Box<[Stop]>,
    pub count: usize,
    pub value: f64,
    pub rank: f64,
    pub freedom: Freedom,
    pub deadline: f64,
    /// The ship as it leaves, and the least Δv that it needs to finish.
    pub ship: State,
    elements: Option<Mean>,
    way_home: f64,
    /// The sum of its bodies' hashes, and a bit for each by which most others are known not to be among them.
    pub visited: u64,
    filter: [u64; 4],
}

/// A visit that a node may be able to make.
#[derive(Clone, Copy)]
pub struct Proposal {
    pub node: usize,
    pub body: u32,
    pub epoch: f64,
    /// The Δv that it is likely to add, and the most that it may.
    pub estimate: f64,
    pub most: f64,
    /// The rank that it is likely to have, and the best that it may.
    pub rank: f64,
    pub hope: f64,
}

/// SplitMix64's.
pub fn hash(number: u64) -> u64 {
    let mixed = number.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ (mixed >> 31)
}

impl Node {
    /// `None` if it is beyond the limits.
    pub fn new(
        search: &Search,
        parent: Option<&Arc<Node>>,
        stops: Box<[Stop]>,
        freedom: Freedom,
    ) -> Option<Self> {
        let (mission, last) = (search.mission(), stops[stops.len() - 1]);
        let count = parent.map_or(1, |parent| parent.count + 1);
        let deadline = parent
            .filter(|_| count > stops.len())
            .map_or_else(|| mission.deadline(stops[0].epoch), |parent| parent.deadline);
        let ship = mission.leaving(&if last.speed == 0.0 {
            Stop { relative: Default::default(), ..last }
        } else {
            last
        });
        let elements = mean::of_state(&ship);
        let mut node = Self {
            parent: parent.cloned(),
            stops,
            count,
            value: parent.map_or(0.0, |parent| parent.value) + mission.value(&last),
            rank: 0.0,
            freedom,
            deadline,
            ship,
            elements,
            way_home: 0.0,
            visited: parent.map_or(0, |parent| parent.visited).wrapping_add(hash(last.body.into())),
            filter: parent.map_or([0; 4], |parent| parent.filter),
        };
        node.filter[last.body as usize / 64 % 4] |= 1 << (last.body % 64);
        let way_home = search.way_home(&node.standing(), |body| node.has_visited(body));
        node.way_home = way_home;
        node.rank = node.value + search.prospect(&node.standing(), last.leave).0;
        (last.leave <= deadline && last.spent <= search.budget).then_some(node)
    }

    /// This tour with one more stop, if that adds at most so much Δv. `work` is counted up.
    pub fn child(
        self: &Arc<Self>,
        search: &Search,
        stop: Stop,
        [estimate, most]: [f64; 2],
        work: &mut u64,
    ) -> Option<Self> {
        // Nothing before a rendezvous bears on the leg after it.
        let kept = if self.last().speed == 0.0 { 1 } else { search.legs.memory().min(self.stops.len()) };
        let new = Stop { spent: self.last().spent + estimate, ..stop };
        let mut stops: Box<[Stop]> =
            self.stops[self.stops.len() - kept..].iter().copied().chain([new]).collect();
        let freedom = search.legs.extend(&mut stops, kept == self.count, most, work)?;
        Self::new(search, Some(self), stops, freedom)
    }

    pub fn standing(&self) -> Standing {
        let last = self.last();
        Standing {
            elements: self.elements,
            leave: last.leave,
            deadline: self.deadline,
            spent: last.spent,
            launch_speed: if self.count == 1 { last.speed } else { 0.0 },
            can_bend: last.speed > 0.0 && self.count > 1,
            way_home: self.way_home,
        }
    }

    pub fn last(&self) -> &Stop {
        &self.stops[self.stops.len() - 1]
    }

    fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |node| node.parent.as_deref())
    }

    #[inline]
    pub fn has_visited(&self, body: u32) -> bool {
        self.filter[body as usize / 64 % 4] & (1 << (body % 64)) != 0
            && self.lineage().any(|node| node.last().body == body)
    }

    /// A hash of its last so many bodies, and of one more.
    pub fn tail(&self, bodies: usize, next: u32) -> u64 {
        self.lineage()
            .take(bodies)
            .fold(hash(next.into()), |sum, node| hash(sum ^ u64::from(node.last().body)))
    }

    /// A number that spreads the nodes over the frames, where not every frame is tried.
    pub fn phase(&self) -> usize {
        (hash(self.visited ^ self.last().epoch as u64) >> 48) as usize
    }

    /// Each stop as it was last priced.
    pub fn tour(&self) -> Vec<Stop> {
        let mut tour = Vec::with_capacity(self.count);
        for node in self.lineage() {
            let newer = node.count + tour.len() - self.count;
            tour.extend(node.stops.iter().rev().skip(newer));
        }
        tour.reverse();
        tour
    }
}
