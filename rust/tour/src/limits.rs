//! What every ship must keep to.

use std::sync::Arc;

use crate::constants::DAY;
use crate::orbit::State;
use crate::orbit::ephemeris::Body;
use crate::{Target, Waypoint};

/// A leg of a search or of a polish lasts at least this long.
pub(crate) const SHORTEST_LEG_DAYS: f64 = 1.0;
/// A tour is held this far (days) within its duration, so that rounding cannot take it beyond.
pub(crate) const DURATION_MARGIN: f64 = 1e-8;

/// Where the ships are launched from.
#[derive(Clone, Debug)]
pub enum Earth {
    Ellipse(Body),
    /// At least two states, a day apart from the MJD `first`.
    Daily {
        first: f64,
        states: Arc<[State]>,
    },
}

impl Earth {
    /// Between daily states, a cubic is within 100 m of the real Earth.
    pub fn state(&self, mjd: f64) -> State {
        let (first, states) = match self {
            Self::Ellipse(body) => return body.state(mjd),
            Self::Daily { first, states } => (first, states),
        };
        let day = ((mjd - first).max(0.0) as usize).min(states.len() - 2);
        let share = mjd - first - day as f64;
        let [before, after] = [states[day], states[day + 1]];
        let chord = (after.position - before.position) * (1.0 / DAY);
        let square = chord * 3.0 - before.velocity * 2.0 - after.velocity;
        let cube = before.velocity + after.velocity - chord * 2.0;
        State {
            position: before.position + (before.velocity + (square + cube * share) * share) * (share * DAY),
            velocity: before.velocity + (square * 2.0 + cube * (3.0 * share)) * share,
        }
    }
}

/// Epochs are MJD and speeds km/s. `days` and `flyby_speed` may be infinite.
#[derive(Clone, Debug)]
pub struct Limits {
    pub first_launch: f64,
    pub last_launch: f64,
    pub last_flyby: f64,
    /// From a ship's own launch to its last flyby.
    pub days: f64,
    pub earth: Earth,
    /// The speed relative to the Earth that the launch gives for nothing.
    pub launch_speed: f64,
    pub flyby_speed: f64,
    pub min_sun_distance_au: f64,
    pub impulses_per_leg: usize,
}

impl Limits {
    /// The earliest and the latest epoch of a waypoint at this target.
    pub fn span(&self, target: Target) -> [f64; 2] {
        [self.first_launch, if target == Target::Earth { self.last_launch } else { self.last_flyby }]
    }

    /// Narrower limits, within which this tour's epochs may move freely without its lasting too long.
    /// The days that it has to spare are shared between its two ends.
    pub fn around(&self, tour: &[Waypoint]) -> Self {
        let ([launch, .., last], true) = (tour, self.days.is_finite()) else { return self.clone() };
        let spare_days = (self.days - (last.epoch - launch.epoch)).max(0.0);
        let first_launch = self.first_launch.max(launch.epoch - 0.5 * spare_days);
        let last_flyby = self.last_flyby.min(first_launch + self.days - DURATION_MARGIN);
        Self { first_launch, last_flyby, ..self.clone() }
    }
}
