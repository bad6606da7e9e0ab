//! A mission of any kind: where a ship starts and finishes, how it meets its asteroids, and what it may spend.
//!
//! Here, in `legs` and in `sequence`, epochs are MJD and all else is canonical: 1 AU, and the time in which μ = 1.

use crate::constants::{AU, DAY, MU_SUN};
use crate::math::Vec3;
use crate::orbit::State;
use crate::{Values, Waypoint, World};

/// The body of a stop that is at no asteroid.
pub const EARTH: u32 = u32::MAX;

/// In days.
#[inline]
pub fn time_unit() -> f64 {
    AU / speed_unit() / DAY
}

/// In km/s.
#[inline]
pub fn speed_unit() -> f64 {
    (MU_SUN / AU).sqrt()
}

#[inline]
pub fn canonical(state: State) -> State {
    State { position: state.position * AU.recip(), velocity: state.velocity * speed_unit().recip() }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    /// The Earth, or an index into the catalogue.
    At(u32),
    AnyAsteroid,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Finish {
    /// The last visit is like the others.
    Anywhere,
    Rendezvous,
    /// Within this speed, in km/s.
    Earth(f64),
}

#[derive(Clone, Copy)]
pub struct Mission<'a> {
    pub world: World<'a>,
    pub values: Option<&'a Values>,
    /// With this, every visit is a rendezvous.
    pub stay_days: Option<f64>,
    pub start: Start,
    pub finish: Finish,
    /// The Δv that a ship has.
    pub budget: f64,
}

/// A ship at a body, with what is known of the leg that leads there.
#[derive(Clone, Copy, Debug)]
pub struct Stop {
    pub body: u32,
    pub epoch: f64,
    /// Later than the epoch if the ship stays.
    pub leave: f64,
    /// The earliest and the latest that the epoch may be.
    pub span: [f64; 2],
    /// The ship's velocity relative to the body, and the most that its length may be.
    pub relative: Vec3,
    pub speed: f64,
    /// The Δv from the start to here.
    pub spent: f64,
    /// Under low thrust, the mean longitude that the leg sweeps, and its costates. They are zero until it is priced.
    pub sweep: f64,
    pub costates: [f64; 6],
}

impl Stop {
    /// At another epoch, with a stay of the same length.
    pub fn moved(&self, epoch: f64) -> Self {
        Self { epoch, leave: epoch + (self.leave - self.epoch), ..*self }
    }
}

impl Mission<'_> {
    #[inline]
    pub fn state(&self, body: u32, mjd: f64) -> State {
        canonical(match body {
            EARTH => self.world.limits.earth.state(mjd),
            _ => self.world.bodies[body as usize].state(mjd),
        })
    }

    /// The ship's own, as it leaves a stop.
    pub fn leaving(&self, stop: &Stop) -> State {
        let State { position, velocity } = self.state(stop.body, stop.leave);
        State { position, velocity: velocity + stop.relative }
    }

    /// The least stay at a body.
    pub fn stay(&self, body: u32) -> f64 {
        self.stay_days.filter(|_| body != EARTH).unwrap_or(0.0)
    }

    pub fn value(&self, stop: &Stop) -> f64 {
        let values = self.values.filter(|_| stop.body != EARTH);
        values.map_or(0.0, |values| values.of(&Waypoint::flyby(stop.body, stop.epoch)))
    }

    fn stop(&self, body: u32, epoch: f64, speed: f64, last_epoch: f64) -> Stop {
        let values = self.values.filter(|_| body != EARTH);
        let [from, until] = values
            .map_or([f64::NEG_INFINITY, f64::INFINITY], |values| values.span(&Waypoint::flyby(body, epoch)));
        Stop {
            body,
            epoch,
            leave: epoch + self.stay(body),
            span: [from.max(self.world.limits.first_launch), until.min(last_epoch)],
            relative: Vec3::ZERO,
            speed,
            spent: 0.0,
            sweep: 0.0,
            costates: [0.0; 6],
        }
    }

    pub fn first_stop(&self, body: u32, epoch: f64) -> Stop {
        let limits = self.world.limits;
        self.stop(
            body,
            epoch,
            if body == EARTH { limits.launch_speed / speed_unit() } else { 0.0 },
            limits.last_launch,
        )
    }

    /// The greatest speed relative to an asteroid at a visit.
    pub fn visit_speed(&self) -> f64 {
        if self.stay_days.is_some() { 0.0 } else { self.world.limits.flyby_speed / speed_unit() }
    }

    /// Whether every visit is a rendezvous.
    pub fn meets(&self) -> bool {
        self.visit_speed() == 0.0
    }

    /// Whether a tour needs one more leg after its last ordinary visit.
    pub fn needs_last_leg(&self) -> bool {
        match self.finish {
            Finish::Anywhere => false,
            Finish::Rendezvous => !self.meets(),
            Finish::Earth(_) => true,
        }
    }

    pub fn visit(&self, body: u32, epoch: f64) -> Stop {
        self.stop(body, epoch, self.visit_speed(), self.world.limits.last_flyby - self.stay(body))
    }

    pub fn last_stop(&self, body: u32, epoch: f64) -> Stop {
        let visit = self.visit(body, epoch);
        match self.finish {
            Finish::Anywhere => visit,
            Finish::Rendezvous => Stop { speed: 0.0, ..visit },
            Finish::Earth(km_s) => Stop { speed: km_s / speed_unit(), ..visit },
        }
    }

    /// From each body with its epoch, and the end of its stay if that is given.
    pub fn stops(&self, tour: &[(u32, f64, Option<f64>)]) -> Vec<Stop> {
        let stop = |(index, &(body, epoch, leave)): (usize, &(u32, f64, Option<f64>))| {
            let stop = match index {
                0 => self.first_stop(body, epoch),
                _ if index + 1 == tour.len() => self.last_stop(body, epoch),
                _ => self.visit(body, epoch),
            };
            Stop { leave: leave.unwrap_or(stop.leave), ..stop }
        };
        tour.iter().enumerate().map(stop).collect()
    }

    /// By which a ship that starts at this epoch must have left its last stop.
    pub fn deadline(&self, start: f64) -> f64 {
        let limits = self.world.limits;
        (start + limits.days - crate::limits::DURATION_MARGIN).min(limits.last_flyby)
    }
}
