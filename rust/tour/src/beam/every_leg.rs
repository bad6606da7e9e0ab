//! The hits of a beam that does without the neighbour filter, whose linear model misses dear legs.
//!
//! A level's nodes at one asteroid all have the same arcs to the frame. So the Lambert solves grow as the
//! square of the asteroids, and not with the width, and a node pays only for a subtraction for each arc.

use crate::math::{Vec3, Vector};
use crate::neighbours::{Snapshot, single};
use crate::orbit::batch::Legs;

const UNSOLVED: usize = usize::MAX;

/// The arcs from some asteroids of one level to every slot of a frame. Each start has a row of them.
#[derive(Default)]
pub struct Fans {
    /// By slot of the level: where its row begins.
    rows: Vec<usize>,
    /// As in a forward beam, the departure is the end at the level.
    pub arcs: Legs,
    /// The departures by axis, and the braking at each arrival.
    departures: [Vec<f32>; 3],
    brakings: Vec<f32>,
    passes: Vec<bool>,
}

impl Fans {
    /// `starts` are the slot and the position of each node. `solve` fills the arcs between pairs of ends.
    pub fn fill(
        &mut self,
        starts: impl Iterator<Item = (u32, Vec3)>,
        snapshot: &Snapshot,
        flyby_speed: f64,
        solve: impl FnOnce(&mut dyn Iterator<Item = (Vec3, u32)>, &mut Legs),
    ) {
        let slots = snapshot.members.len();
        self.rows.clear();
        self.rows.resize(slots, UNSOLVED);
        let mut positions = Vec::new();
        for (slot, position) in starts {
            if self.rows[slot as usize] == UNSOLVED {
                self.rows[slot as usize] = positions.len() * slots;
                positions.push(position);
            }
        }
        let mut ends = positions.iter().flat_map(|&here| (0..slots as u32).map(move |slot| (here, slot)));
        solve(&mut ends, &mut self.arcs);
        for (axis, departures) in self.departures.iter_mut().enumerate() {
            departures.clear();
            departures.extend(self.arcs.departure.iter().map(|velocity| velocity[axis] as f32));
        }
        let braking = |(&arrival, slot)| {
            ((Vector(arrival) - snapshot.velocity(slot)).norm() - flyby_speed).max(0.0) as f32
        };
        self.brakings.clear();
        self.brakings.extend(self.arcs.arrival.iter().zip((0..slots as u32).cycle()).map(braking));
        self.passes.resize(slots, false);
    }

    /// The number in `arcs` of the one from a slot of the level to a slot of the frame.
    pub fn arc(&self, from: u32, to: u32) -> usize {
        self.rows[from as usize] + to as usize
    }

    /// The slots that a ship which arrived at `from` with this `velocity` may be able to afford. It can spend
    /// its `allowance` and a slot's `bonus`, up to the `most`. A flyby costs at least the change of velocity.
    pub fn affordable(
        &mut self,
        from: u32,
        velocity: Vec3,
        [allowance, most]: [f32; 2],
        bonus: &[f32],
    ) -> impl Iterator<Item = u32> {
        let (first, slots) = (self.rows[from as usize], self.passes.len());
        let [xs, ys, zs] = self.departures.each_ref().map(|axis| &axis[first..][..slots]);
        let (brakings, bonus, passes) =
            (&self.brakings[first..][..slots], &bonus[..slots], &mut self.passes[..slots]);
        let [x, y, z] = single(velocity.0);
        let mut any = false;
        for slot in 0..slots {
            let worth = allowance + bonus[slot];
            let left = if worth < most { worth } else { most } - brakings[slot];
            let change = [xs[slot] - x, ys[slot] - y, zs[slot] - z];
            passes[slot] =
                change[0] * change[0] + change[1] * change[1] + change[2] * change[2] < left * left.abs();
            any |= passes[slot];
        }
        let tried = if any { &passes[..] } else { &[] };
        (0..).zip(tried).filter_map(|(slot, &passes)| passes.then_some(slot))
    }
}
