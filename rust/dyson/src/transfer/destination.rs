//! The ring as a target, and a transfer to one of its stations.

use std::f64::consts::TAU;

use crate::constants::{AU, DAY, MU_SUN};
use crate::math::wrap;
use crate::orbit::elements::Elements;
use crate::orbit::ephemeris::Body;
use crate::rules::Rules;
use crate::thrust::indirect::guess::edelbaum_delta_v;
use crate::thrust::indirect::shooting::{Goal, Shot};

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

/// The stations' circular orbit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ring {
    pub radius_au: f64,
    pub inclination_deg: f64,
    pub raan_deg: f64,
    /// The first station's argument of latitude at the start of the mission.
    pub phase_deg: f64,
}

/// The ring as the target of transfers under given rules.
#[derive(Clone, Debug)]
pub struct Destination {
    pub rules: Rules,
    pub ring: Ring,
    pub elements: Elements,
    /// The thrust, in canonical units.
    pub acceleration: f64,
    /// Radians a day.
    pub rate: f64,
    /// Of the first station, at the start of the mission.
    first_longitude: f64,
}

impl Destination {
    pub fn new(rules: &Rules, ring: Ring) -> Self {
        let Ring { radius_au, inclination_deg, raan_deg, phase_deg } = ring;
        let station = Body::new(&[rules.start, radius_au, 0.0, inclination_deg, raan_deg, 0.0, phase_deg]);
        Self {
            rules: rules.clone(),
            ring,
            elements: station.elements,
            acceleration: rules.thrust_m_s2 * 1e-3 * AU * AU / MU_SUN,
            rate: station.ellipse.mean_motion,
            first_longitude: (raan_deg + phase_deg).to_radians(),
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
        let goal = Goal::meet(end - self.rate * transfer.days());
        let guess = Shot::new(body.elements, self.elements, goal, [start, end], transfer.costates);
        Shot { time: transfer.days() / time_unit(), ..guess }
    }

    /// Edelbaum's time to the ring, in days.
    pub fn edelbaum_days(&self, from: &Elements) -> f64 {
        edelbaum_delta_v(from, &self.elements) / self.acceleration * time_unit()
    }
}
