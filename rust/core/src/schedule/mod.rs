//! Which asteroid goes to which station, and when.

pub mod dispatcher;
