//! Starts, counts of turns, and the choice among the answers.

pub mod coast;
pub mod families;
pub mod finish;
pub mod neighbours;
pub mod solve;
mod starts;
mod switches;
