//! Minimum-time transfers of asteroids to the ring, by the indirect method.

pub mod atlas;
pub mod continuation;
pub mod dynamics;
pub mod flow;
pub mod guess;
pub mod integrator;
pub mod minimum;
pub mod refine;
pub mod rows;
pub mod shooting;
pub mod stepwise;
pub mod table;
mod tableau;

use std::f64::consts::TAU;

use crate::math::wrap;
use crate::orbit::elements::Shape;
use crate::orbit::ephemeris::Body;
use crate::rules::{AU, DAY, MU_SUN, Rules};
use shooting::{Goal, Shot};

/// How many asteroids share a thread and a call of the shooting solver: enough to fill the lanes.
pub const GROUP: usize = 32;

/// Days in the canonical unit of time.
pub fn time_unit() -> f64 {
    (AU * AU * AU / MU_SUN).sqrt() / DAY
}

/// A transfer of one asteroid to one station: an interpolated opportunity, or an exact extremal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transfer {
    pub asteroid: u32,
    /// From zero.
    pub station: u32,
    pub departure: f64,
    pub arrival: f64,
    /// The true longitude covered, in radians.
    pub sweep: f64,
    pub costates: [f64; 6],
}

impl Transfer {
    pub fn days(&self) -> f64 {
        self.arrival - self.departure
    }
}

/// The ring as the target of transfers under given rules.
#[derive(Clone, Debug)]
pub struct Destination {
    pub rules: Rules,
    pub shape: Shape,
    /// The thrust, in canonical units.
    pub acceleration: f64,
    /// Radians a day.
    pub rate: f64,
    /// Of the first station, at the start of the mission.
    first_longitude: f64,
}

impl Destination {
    /// `ring` is the radius (AU), inclination, node and first station's phase (degrees).
    pub fn new(rules: &Rules, [radius, inclination, node, phase]: [f64; 4]) -> Self {
        let station = Body::new(&[rules.start, radius, 0.0, inclination, node, 0.0, phase]);
        Self {
            rules: rules.clone(),
            shape: station.shape,
            acceleration: rules.thrust_m_s2 * 1e-3 * AU * AU / MU_SUN,
            rate: station.ellipse.mean_motion,
            first_longitude: (node + phase).to_radians(),
        }
    }

    /// The angle between neighbouring stations.
    pub fn spacing(&self) -> f64 {
        TAU / self.rules.stations as f64
    }

    pub fn station_longitude(&self, station: u32, mjd: f64) -> f64 {
        self.first_longitude + f64::from(station) * self.spacing() + self.rate * (mjd - self.rules.start)
    }

    /// The station, as a real number that does not wrap, which is at `longitude` at `mjd`.
    pub fn station_at(&self, longitude: f64, mjd: f64) -> f64 {
        (longitude - self.station_longitude(0, mjd)) / self.spacing()
    }

    /// The rendezvous problem that `transfer` approximates, with its departure held.
    pub fn shot(&self, body: &Body, transfer: &Transfer) -> Shot {
        let start = body.true_longitude(transfer.departure);
        let guessed = start + transfer.sweep;
        let end = guessed + wrap(self.station_longitude(transfer.station, transfer.arrival) - guessed);
        Shot {
            from: body.shape,
            to: self.shape,
            goal: Goal::Meet(end - self.rate * transfer.days()),
            longitudes: [start, end],
            costates: transfer.costates,
            time: transfer.days() / time_unit(),
            phase_costate: 0.0,
        }
    }
}
