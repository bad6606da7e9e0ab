//! What a leg costs, by the kind of engine. A search for sequences asks only [`Legs`].

mod arcs;
mod dates;
pub mod impulses;
pub mod mean;
mod passages;
pub mod thrust;

pub(crate) use arcs::nearest_arc;

use crate::mission::{Mission, Stop};
use crate::{Result, Watch};

/// How a stop's three velocities and its time give way, for each unit of Δv that a unit of each would save later.
pub type Freedom = [[f64; 4]; 4];

pub trait Legs: Sync {
    fn mission(&self) -> &Mission<'_>;

    /// How many legs, the new one among them, a new flyby may change.
    fn memory(&self) -> usize;

    /// The Δv that a ship can make in a unit of time, at this distance and after it has spent so much.
    fn acceleration(&self, spent: f64, distance: f64) -> f64;

    /// Prices the leg to the last of these stops, whose `spent` holds a guess. It may move the others, but the first
    /// only if it is the start. `None` if it cannot be flown, or would add more than `most`. `work` is counted up.
    fn extend(&self, stops: &mut [Stop], has_start: bool, most: f64, work: &mut u64) -> Option<Freedom>;

    /// Moves all the stops of a whole tour to where it costs least, and says whether it seems that it can be flown.
    fn relax(&self, tour: &mut [Stop], watch: &Watch) -> Result<bool>;
}
