//! A spacecraft's transfer between two states, in km and seconds: checked, posed as a leg, and explained.

use std::f64::consts::TAU;

use crate::ends::{Body, End, Meeting};
use crate::flight::Flight;
use crate::leg::{Leg, Limits, Objective};
use crate::math::wrap;
use crate::model::engine::{Engine, MAX_BURNT, SolarPower};
use crate::orbit::State;
use crate::orbit::elements::{Elements, eccentricity, to_equinoctial};
use crate::search::families::Shortfall;
use crate::search::solve::{least_fuel, least_time};
use crate::trajectory::{Scale, Trajectory};
use crate::{Error, Result, Watch};

/// Between orbits further apart than this, in degrees, the best path may have to stop turning forwards.
const MAX_OPPOSITION: f64 = 120.0;

#[derive(Clone, Copy, Debug)]
pub struct Spacecraft {
    /// At the departure, under the most thrust that there ever is, in km/s².
    pub acceleration: f64,
    /// In km/s; infinite for a constant acceleration.
    pub exhaust_speed: f64,
    /// At the departure, and without propellant, in kg.
    pub mass: f64,
    pub dry_mass: f64,
    /// As shares of the engine's full power: what the array gives at a distance of 1 km, and what the bus takes.
    pub power: Option<[f64; 2]>,
}

impl Spacecraft {
    pub fn engine(&self, scale: &Scale) -> Result<Engine> {
        let power = self.power.map(|[array, bus]| SolarPower {
            array: array / scale.length.powi(2),
            bus,
            rounding: SolarPower::ROUNDING,
        });
        let acceleration = self.acceleration * scale.time / scale.speed();
        let flow = self.acceleration / self.exhaust_speed * scale.time;
        match acceleration.is_normal() && acceleration > 0.0 && flow >= 0.0 && flow.is_finite() {
            true => Ok(Engine { acceleration, flow, power }),
            false => Err(Error::OutOfRange { quantities: "the spacecraft's numbers and μ" }),
        }
    }

    /// As a time of the engine's full thrust.
    pub fn propellant(&self, engine: &Engine) -> f64 {
        (1.0 - self.dry_mass / self.mass).min(MAX_BURNT) / engine.flow
    }
}

/// The two ends of a transfer, the spacecraft and the limits.
#[derive(Clone, Copy)]
pub struct Mission {
    pub start: State,
    pub end: State,
    pub craft: Spacecraft,
    pub mu: f64,
    /// The most that the launch and the arrival may differ from those two states, in km/s.
    pub speeds: [f64; 2],
    /// In km.
    pub min_distance: f64,
}

impl Mission {
    /// Checks a mission whose end state is that at the arrival. Only the place of a flyby matters, so its
    /// target is replaced by one on a circle, whose own orbit cannot be at fault.
    pub fn at_arrival(&self) -> Result<Self> {
        let (mut mission, distance) = (*self, self.end.position.norm());
        if distance < self.min_distance {
            return Err(Error::BelowFloor { which: "arrival", km: distance, floor_km: self.min_distance });
        }
        let ahead = pole_of(&self.start)?.cross(self.end.position);
        if self.speeds[1].is_infinite() && ahead.norm() > 0.0 {
            mission.end.velocity = ahead.unit() * (self.mu / distance).sqrt();
        }
        Ok(mission)
    }
}

/// A mission in canonical units, in a plane between those of its two orbits.
pub struct Posed {
    mission: Mission,
    pub scale: Scale,
    /// Of least time, to the body that has the end state at the departure.
    pub leg: Leg,
    /// Of the mission's two states.
    longitudes: [f64; 2],
}

fn elements_of(state: &State, mu: f64) -> Result<(Elements, f64)> {
    let [p, f, g, h, k, longitude] = to_equinoctial(state, mu)?;
    Ok(([p, f, g, h, k], longitude))
}

fn pole_of(state: &State) -> Result<crate::math::Vec3> {
    let momentum = state.position.cross(state.velocity);
    if !momentum.finite() {
        return Err(Error::NotFinite { quantities: "positions and velocities" });
    }
    if momentum.norm() > 0.0 { Ok(momentum.unit()) } else { Err(Error::Radial) }
}

impl Posed {
    pub fn new(mission: &Mission) -> Result<Self> {
        Self::in_frame(mission, None)
    }

    /// In the units and axes of a like mission, if there is one.
    pub fn in_frame(mission: &Mission, frame: Option<Scale>) -> Result<Self> {
        let Mission { start, end, craft, mu, speeds, min_distance } = *mission;
        if start.position.norm() < min_distance {
            return Err(Error::BelowFloor {
                which: "departure",
                km: start.position.norm(),
                floor_km: min_distance,
            });
        }
        let (first, mut second) = (pole_of(&start)?, pole_of(&end)?);
        if speeds[1].is_infinite() {
            // A flyby need not come near its target's plane.
            second = first;
        }
        let degrees = first.dot(second).clamp(-1.0, 1.0).acos().to_degrees();
        if degrees > MAX_OPPOSITION {
            return Err(Error::OpposedOrbits { degrees, limit: MAX_OPPOSITION });
        }
        let pole = (first + second).unit();
        let across = pole.cross(start.position).unit();
        let mut scale = Scale {
            length: 1.0,
            time: 1.0,
            axes: frame.map_or([across.cross(pole), across, pole], |frame| frame.axes),
        };
        let (mut from, longitude) = elements_of(&scale.canonical(&start), mu)?;
        let (mut to, end_longitude) = elements_of(&scale.canonical(&end), mu)?;
        for (which, orbit) in [("first", &from), ("target's", &to)] {
            if !(eccentricity(orbit) < 1.0) {
                return Err(Error::OpenOrbit { which, eccentricity: eccentricity(orbit) });
            }
        }
        scale.length = frame.map_or((from[0] * to[0]).sqrt(), |frame| frame.length);
        scale.time = scale.length * (scale.length / mu).sqrt();
        from[0] /= scale.length;
        to[0] /= scale.length;
        let engine = craft.engine(&scale)?;
        let [launch, arrival] = speeds.map(|speed| Meeting::within(speed / scale.speed()));
        let leg = Leg {
            engine,
            objective: Objective::Time,
            departure: End::new(Body::at(from, longitude, 0.0), launch, [0.0; 2]),
            arrival: End::new(Body::at(to, end_longitude, 0.0), arrival, [0.0, f64::INFINITY]),
            limits: Limits {
                min_distance: min_distance / scale.length,
                propellant: craft.propellant(&engine),
                ..Limits::NONE
            },
        };
        Ok(Self { mission: *mission, scale, leg, longitudes: [longitude, end_longitude] })
    }

    /// How much more true longitude a path to `end` sweeps in the user's frame than in ours. A retrograde
    /// orbit's longitude means little in the user's, so ours then stands for it.
    fn extra_sweep(&self, end: &State) -> f64 {
        let ends = [self.mission.start, *end];
        let longitude =
            |state: &State, mu: f64| elements_of(state, mu).map_or(0.0, |(_, longitude)| longitude);
        if ends.iter().any(|state| state.position.cross(state.velocity).0[2] <= 0.0) {
            return 0.0;
        }
        let [first, last] = ends
            .map(|state| longitude(&state, self.mission.mu) - longitude(&self.scale.canonical(&state), 1.0));
        wrap(last - first)
    }

    pub fn trajectory(&self, flight: Flight, seconds: f64) -> Trajectory {
        let mut path = Trajectory { scale: self.scale, flight, seconds, revolutions: 0 };
        let end = path.sample_of(&path.flight.end, crate::math::Vec3::ZERO).state;
        path.revolutions = ((path.flight.sweep() + self.extra_sweep(&end)) / TAU + 1e-10) as u32;
        path
    }

    /// The leg of least fuel to the mission's end state.
    pub fn fuel_leg(&self, seconds: f64, revolutions: u32) -> Leg {
        let ([start, end], extra) = (self.longitudes, self.extra_sweep(&self.mission.end));
        let part = (end - start + extra + 1e-10 * TAU).rem_euclid(TAU) - 1e-10 * TAU;
        let time = seconds / self.scale.time;
        let body = Body::at(
            self.leg.arrival.body.elements,
            start + part - extra + TAU * f64::from(revolutions),
            time,
        );
        // A flight that burns too much is still sought, to say by how much.
        let limits = Limits { propellant: self.leg.engine.endurance(), ..self.leg.limits };
        Leg {
            objective: Objective::Fuel,
            arrival: End { body, times: [time; 2], ..self.leg.arrival },
            limits,
            ..self.leg
        }
    }
}

/// The quickest transfer to the body that has the mission's end state at the departure, or to its orbit.
pub fn min_time(mission: &Mission, is_orbit_enough: bool, watch: &Watch) -> Result<Trajectory> {
    let mut posed = Posed::new(mission)?;
    let target = posed.leg.arrival.body.elements;
    let farthest = target[0] / (1.0 - eccentricity(&target)) * posed.scale.length;
    if farthest < mission.min_distance {
        return Err(Error::BelowFloor {
            which: "target's apoapsis",
            km: farthest,
            floor_km: mission.min_distance,
        });
    }
    if is_orbit_enough {
        posed.leg.arrival.meeting = Meeting::Orbit;
    }
    let flight = least_time(&posed.leg, watch)?.map_err(|shortfall| match shortfall {
        Shortfall::Unknown => Error::NoExtremal,
        Shortfall::By { delta_v, is_dry: false } => {
            Error::LacksThrust { km_s: delta_v * posed.scale.speed() }
        }
        _ if mission.craft.dry_mass > 0.0 => {
            Error::NoFlightWithin { kg: mission.craft.mass - mission.craft.dry_mass }
        }
        _ => Error::BurnsAllMass { limit: MAX_BURNT },
    })?;
    let seconds = flight.end_time * posed.scale.time;
    Ok(posed.trajectory(flight, seconds))
}

/// The transfer that reaches the mission's end state after `seconds` with the most mass.
pub fn min_fuel(
    mission: &Mission,
    seconds: f64,
    revolutions: Option<u32>,
    watch: &Watch,
) -> Result<Trajectory> {
    if !(seconds > 0.0 && seconds.is_finite()) {
        return Err(Error::FlightTime { seconds });
    }
    let mission = mission.at_arrival()?;
    let posed = Posed::new(&mission)?;
    let leg = posed.fuel_leg(seconds, revolutions.unwrap_or(0));
    let require_time = || {
        if mission.speeds[1].is_infinite() {
            return Ok(());
        }
        let quickest = Leg {
            objective: Objective::Time,
            arrival: End { times: posed.leg.arrival.times, ..leg.arrival },
            ..leg
        };
        match least_time(&quickest, watch)?.map(|flight| flight.end_time * posed.scale.time) {
            Ok(least_seconds) if least_seconds > seconds => {
                Err(Error::TooLittleTime { least_seconds, seconds })
            }
            _ => Ok(()),
        }
    };
    let flight =
        least_fuel(&leg, revolutions.is_some(), require_time, watch)?.map_err(|shortfall| {
            match (shortfall, revolutions) {
                (Shortfall::Unknown, _) => Error::NoExtremal,
                (Shortfall::By { is_dry: true, .. }, _) => Error::BurnsAllMass { limit: MAX_BURNT },
                (_, Some(revolutions)) => Error::TooLittleThrust { revolutions },
                (Shortfall::By { delta_v, .. }, None) => {
                    Error::LacksThrust { km_s: delta_v * posed.scale.speed() }
                }
                (Shortfall::Far, None) if leg.limits.propellant < leg.arrival.times[1] => {
                    Error::BurnsAllMass { limit: MAX_BURNT }
                }
                (Shortfall::Far, None) => Error::FarTooLittleThrust,
            }
        })?;
    let Spacecraft { mass, dry_mass, .. } = mission.craft;
    let path = posed.trajectory(flight, seconds);
    match dry_mass - mass * path.mass_share() {
        lacking_kg if lacking_kg > 0.0 => {
            Err(Error::LacksPropellant { lacking_kg, needed_kg: mass * (1.0 - path.mass_share()) })
        }
        _ => Ok(path),
    }
}
