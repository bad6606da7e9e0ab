//! The indirect method.

pub mod arrivals;
pub mod averaging;
pub mod continuation;
pub mod dynamics;
pub mod few_turns;
pub mod flow;
pub mod goal;
pub mod guess;
pub mod least_thrust;
pub mod least_time;
pub mod mean_spiral;
pub mod multiple;
pub mod phase_free;
pub mod problem;
pub mod shooting;
pub mod shot;
pub mod spiral;
