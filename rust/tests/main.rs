//! The Rust tests, as one program, so that they are linked once.

mod legs;
mod math;
mod orbit;
mod peer_dual;
mod search;
mod seeded;
mod thrust;
