//! A beam search by epochs: each frame keeps the partial tours of most gain that end at it.
//!
//! A *node* is a partial tour. Each frame draws its nodes from those of the earlier frames. The rank of the
//! last node that made the previous frame is the *cut-off*. It says how much a leg may cost and still make
//! this one, and the neighbour filter drops every leg that would cost more.

mod branch;
mod every_leg;
mod node;
mod pass;
mod tree;
mod two_way;

pub use pass::best_routes;
pub(crate) use two_way::promising_legs;

use crate::frames::Frames;
use crate::orbit::ephemeris::Body;
use crate::values::Table;

/// How a beam searches. Speeds are in km/s.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The most nodes a frame.
    pub width: usize,
    pub longest_leg_days: f64,
    /// A leg longer than this hardly depends on its epochs, and is tried at every second frame; one twice
    /// as long at every third, and so on.
    pub long_leg_days: f64,
    /// The most that a leg may cost beyond its braking and its asteroid's value.
    pub max_allowance: f32,
    /// The most that a whole tour may cost on the grid.
    pub max_delta_v: f32,
    /// Finer epochs will save about this much times the frames' spacing over the leg's time. Without that
    /// credit, a beam shuns short legs.
    pub timing_credit: f64,
    /// What a day is worth. Where a tour's duration counts from its own launch, a later launch gains this.
    pub day_value: f32,
    /// The beam's small margins are set for asteroids worth about 1 km/s, and are multiplied by this.
    pub scale: f32,
    /// The search around a ship reaches far enough for all values but the best one in so many; for all, if zero.
    pub rare_value: usize,
    /// Whether the neighbour filter picks the legs that get a Lambert solve. Without it, they all do.
    pub filters: bool,
    /// Unless this is zero, a node stands only for those with the same set of asteroids, and a vertex keeps
    /// at most so many for each set. The best set then cannot fill the beam.
    pub nodes_a_set: usize,
}

/// What a beam is given.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub frames: &'a Frames,
    pub bodies: &'a [Body],
    pub values: &'a Table,
    /// By member: what a visit is charged, in km/s.
    pub penalties: &'a [f32],
    pub settings: Settings,
}

/// Where a known route passes an asteroid, so that a beam may branch off there.
#[derive(Clone, Copy)]
pub(crate) struct BranchPoint {
    pub member: u32,
    /// Of the part of the route that is kept, without this asteroid.
    pub gain: f32,
    /// Of that part at this asteroid, relative to it.
    pub velocity: [f32; 3],
}
