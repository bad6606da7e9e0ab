//! Partial tours.

use crate::budget::Tally;
use crate::grid::FlownLeg;
use crate::neighbours::Ship;

pub const NO_PARENT: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Node {
    /// Its last leg.
    pub flown: FlownLeg,
    /// Of its last asteroid, in its frame's snapshot.
    pub slot: u32,
    pub parent: u32,
    /// Value less Δv so far, without the braking that this flyby still needs.
    pub gain: f32,
    /// The gain less that braking.
    pub net: f32,
    /// That, with the lookahead: what the beam in the other direction expects of the rest of the tour.
    pub rank: f32,
    /// Since its root, less the penalties, and without that braking.
    pub tally: Tally,
}

/// The nodes that were selected together and may still have children, best first.
#[derive(Default)]
pub struct Level {
    /// The first one's number in the tree.
    pub first: usize,
    pub nodes: Vec<Node>,
    pub ships: Vec<Ship>,
    /// In a beam without the filter, each node's asteroids: a bit for each member, in whole words.
    pub visited: Vec<u64>,
    /// The rank at which the selection stopped, unless it ran out of candidates.
    pub full_at: Option<f32>,
    pub children: Vec<Node>,
    /// The coasts and Lambert solves that they have cost.
    pub work: u64,
}
