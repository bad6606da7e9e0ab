//! A problem as data, in canonical units: a length of the order of the orbits, and the time in which μ = 1.

use crate::ends::End;
use crate::model::engine::Engine;

/// What is to be least.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Objective {
    Time,
    /// Measured, like all propellant here, as the time of full thrust that would use it.
    Fuel,
}

/// What holds for the whole flight.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// From the centre.
    pub min_distance: f64,
    /// Of the semi-latus rectum. It keeps the direct method from a flight along the radius, where the elements fail.
    pub min_p: f64,
    pub propellant: f64,
    /// The least and the most time from the first end to the last.
    pub duration: [f64; 2],
}

impl Limits {
    pub const NONE: Self =
        Self { min_distance: 0.0, min_p: 0.0, propellant: f64::INFINITY, duration: End::ANY_TIME };
}

/// One transfer.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub engine: Engine,
    pub objective: Objective,
    pub departure: End,
    pub arrival: End,
    pub limits: Limits,
}

/// One or more legs in a row, which are optimised together.
#[derive(Clone, Debug)]
pub struct Itinerary {
    pub engine: Engine,
    pub objective: Objective,
    pub ends: Vec<End>,
    pub limits: Limits,
}

impl From<&Leg> for Itinerary {
    fn from(leg: &Leg) -> Self {
        let Leg { engine, objective, departure, arrival, limits } = *leg;
        Self { engine, objective, ends: vec![departure, arrival], limits }
    }
}
