//! What moves the spacecraft, in canonical units.

use crate::math::{Lane, Real};

/// Of the first mass. No transfer that burns more is sought.
pub const MAX_BURNT: f64 = 0.99;

#[derive(Clone, Copy, Debug)]
pub struct Engine {
    /// Under full thrust, with the first mass.
    pub acceleration: f64,
    /// The share of the first mass that full thrust uses in unit time.
    pub flow: f64,
    pub power: Option<SolarPower>,
}

/// The share of the full thrust that is available is `array` / r² - `bus`, kept between 0 and 1.
#[derive(Clone, Copy, Debug)]
pub struct SolarPower {
    pub array: f64,
    pub bus: f64,
    /// Newton's method needs derivatives, so both corners are rounded from below, over this much of the share.
    pub rounding: f64,
}

impl SolarPower {
    /// That of every answer. It costs half as much thrust at a corner, and its square elsewhere.
    pub const ROUNDING: f64 = 1e-3;

    /// The share at the distance 1 / `nearness`, and its derivative by the nearness.
    #[inline(always)]
    pub fn share<R: Real>(&self, nearness: R) -> (R, R) {
        let square = self.rounding * self.rounding;
        let spare = nearness * nearness * self.array + (-1.0 - self.bus);
        let root = (spare * spare + square).sqrt();
        let capped = (spare - root) * 0.5 + 1.0;
        let lit = capped.when(capped.value().above(0.0), capped * 0.0);
        let per_blunted = (lit * lit + square).recip();
        let ramp = lit * lit * per_blunted;
        let by_capped = ramp * (per_blunted * (2.0 * square) + 1.0);
        (lit * ramp, by_capped * (-spare * root.recip() + 1.0) * nearness * self.array)
    }
}

impl From<f64> for Engine {
    /// One of constant acceleration.
    fn from(acceleration: f64) -> Self {
        Self { acceleration, flow: 0.0, power: None }
    }
}

impl Engine {
    /// The Δv of full thrust for this time.
    pub fn delta_v(&self, time: f64) -> f64 {
        let used = self.flow * time;
        self.acceleration * time * if used > 0.0 { -(-used).ln_1p() / used } else { 1.0 }
    }

    /// The time of full thrust that gives this Δv.
    pub fn time_for(&self, delta_v: f64) -> f64 {
        let ratio = delta_v * self.flow / self.acceleration;
        delta_v / self.acceleration * if ratio > 0.0 { -(-ratio).exp_m1() / ratio } else { 1.0 }
    }

    /// The longest time for which the engine can run.
    pub fn endurance(&self) -> f64 {
        MAX_BURNT / self.flow
    }

    /// The share of the first mass that is left after so much time of full thrust.
    pub fn mass(&self, spent: f64) -> f64 {
        1.0 - self.flow * spent
    }

    /// The share of the full thrust that there is at the distance 1 / `nearness`.
    pub fn available(&self, nearness: f64) -> f64 {
        self.power.map_or(1.0, |power| power.share(nearness).0)
    }
}
