//! Which asteroid goes to which station, and when.

pub mod balance;
pub mod dispatcher;
pub mod opportunities;
pub mod prices;
pub mod windows;
pub mod worth;
