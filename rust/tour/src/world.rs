//! Flying a tour: its arcs, its impulses and its Δv.

use crate::constants::{AU, DAY, MU_SUN};
use crate::math::Vec3;
use crate::orbit::State;
use crate::orbit::ephemeris::Body;
use crate::orbit::lambert::{self, Way};
use crate::{Context, Error, Limits, Result, Target, Watch, Waypoint, flyby, parallel};

/// How far inside the speed limits (km/s) a tour is flown, so that no checker's rounding breaks them.
pub(crate) const SPEED_MARGIN: f64 = 1e-8;

/// The limits and the asteroids.
#[derive(Clone, Copy)]
pub struct World<'a> {
    pub limits: &'a Limits,
    pub bodies: &'a [Body],
}

/// What happens at a waypoint: up to two impulses, and between them the launch or the flyby.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    pub waypoint: Waypoint,
    /// Of the Earth or the asteroid; a point in space has no velocity.
    pub target: State,
    pub arriving: Vec3,
    pub between: Vec3,
    pub leaving: Vec3,
}

impl Passage {
    /// The launch itself is free.
    pub fn delta_v(&self) -> f64 {
        let before =
            if self.waypoint.target == Target::Earth { 0.0 } else { (self.between - self.arriving).norm() };
        before + (self.leaving - self.between).norm()
    }
}

pub fn delta_v(passages: &[Passage]) -> f64 {
    passages.iter().fold(0.0, |sum, passage| sum + passage.delta_v())
}

pub fn waypoints(passages: &[Passage]) -> Vec<Waypoint> {
    passages.iter().map(|passage| passage.waypoint).collect()
}

/// The cheapest velocity within a limit, between those of the legs that arrive and leave. All are relative to a target.
pub fn passing_velocity(arriving: Option<Vec3>, leaving: Option<Vec3>, limit: Option<f64>) -> Vec3 {
    match (arriving, leaving, limit) {
        (Some(before), Some(after), Some(limit)) => flyby::velocity(before, after, limit),
        _ => flyby::clipped(arriving.or(leaving).unwrap_or_default(), limit.unwrap_or(f64::INFINITY)),
    }
}

/// The least distance from the Sun (km) on an arc of less than one revolution.
pub fn nearest_approach(start: &State, end: &State) -> f64 {
    let leaves_falling = start.position.dot(start.velocity) < 0.0;
    let ends_rising = end.position.dot(end.velocity) > 0.0;
    let long_way = start.position.cross(end.position).dot(start.position.cross(start.velocity)) < 0.0;
    if (leaves_falling && ends_rising) || (long_way && leaves_falling != ends_rising) {
        start.periapsis(MU_SUN)
    } else {
        start.position.norm().min(end.position.norm())
    }
}

impl World<'_> {
    pub fn state(&self, waypoint: &Waypoint) -> State {
        match waypoint.target {
            Target::Earth => self.limits.earth.state(waypoint.epoch),
            Target::Asteroid(asteroid) => self.bodies[asteroid as usize].state(waypoint.epoch),
            Target::Point(position) => State { position, velocity: Vec3::ZERO },
        }
    }

    /// The greatest free speed relative to a target; none where any speed will do.
    pub fn speed_limit(&self, target: Target) -> Option<f64> {
        let limit = match target {
            Target::Earth => self.limits.launch_speed,
            Target::Asteroid(_) => self.limits.flyby_speed,
            Target::Point(_) => f64::INFINITY,
        };
        limit.is_finite().then(|| (limit - SPEED_MARGIN).max(0.0))
    }

    pub fn keeps_from_sun(&self, start: &State, end: &State) -> bool {
        nearest_approach(start, end) > 1.001 * self.limits.min_sun_distance_au * AU
    }

    /// The passages of a tour, with the cheapest impulses at each.
    pub fn fly(&self, tour: &[Waypoint]) -> Result<Vec<Passage>> {
        let targets: Vec<State> = tour.iter().map(|waypoint| self.state(waypoint)).collect();
        let mut arcs = Vec::with_capacity(tour.len());
        for (ends, states) in tour.windows(2).zip(targets.windows(2)) {
            let context = Context::Arc { from_mjd: ends[0].epoch, to_mjd: ends[1].epoch };
            let [from, to] = [states[0].position, states[1].position];
            let seconds = (ends[1].epoch - ends[0].epoch) * DAY;
            let arc = lambert::solve_one(from, to, seconds, MU_SUN, Way::DIRECT)
                .map_err(|error| error.within(context))?;
            let start = State { position: from, velocity: arc[0] };
            let end = State { position: to, velocity: arc[1] };
            if !self.keeps_from_sun(&start, &end) {
                let distance_au = nearest_approach(&start, &end) / AU;
                let limit_au = self.limits.min_sun_distance_au;
                return Err(Error::TooNearTheSun { distance_au, limit_au }.within(context));
            }
            arcs.push(arc);
        }
        let passage = |(i, (&waypoint, target)): (usize, (&Waypoint, State))| {
            let arriving = if i == 0 { target.velocity } else { arcs[i - 1][1] };
            let leaving = arcs.get(i).map(|arc| arc[0]);
            let before = arriving - target.velocity;
            let after = leaving.map(|leaving| leaving - target.velocity);
            let relative =
                passing_velocity((i > 0).then_some(before), after, self.speed_limit(waypoint.target));
            // An impulse that is not needed must be exactly zero, so that it is not written.
            let between = match leaving {
                _ if relative == before => arriving,
                Some(leaving) if Some(relative) == after => leaving,
                _ => target.velocity + relative,
            };
            Passage { waypoint, target, arriving, between, leaving: leaving.unwrap_or(between) }
        };
        Ok(tour.iter().zip(targets).enumerate().map(passage).collect())
    }
}

/// Applies `work` to each ship's tour in parallel. An error names the first ship that has one.
pub fn each_tour<T: Send>(
    tours: &[Vec<Waypoint>],
    watch: &Watch,
    work: impl Fn(&[Waypoint]) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let one = |(ship, tour): (usize, &Vec<Waypoint>)| {
        watch.check()?;
        work(tour).map_err(|error| error.within(Context::Ship(ship + 1)))
    };
    parallel::try_map(tours.iter().enumerate(), one)
}
