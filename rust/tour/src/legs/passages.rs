//! The flight of legs that are Lambert arcs, with impulses at their ends. Only between stays may they take several revolutions.

use super::arcs::arcs;
use crate::constants::AU;
use crate::math::Vec3;
use crate::mission::{Mission, Stop, speed_unit, time_unit};
use crate::orbit::State;
use crate::orbit::lambert::{self, Way};
use crate::world::{SPEED_MARGIN, passing_velocity};
use crate::{Context, Error, Result};

pub struct Impulses<'a>(pub Mission<'a>);

/// A leg's velocities at its two ends, relative to the bodies there.
pub type Relative = [Vec3; 2];

/// What a ship does at a stop, in km and km/s.
pub struct Passage {
    /// As it leaves.
    pub state: State,
    /// At the arrival and at the departure. That of a launch is free.
    pub impulses: [Vec3; 2],
}

/// The velocity at a stop between the legs that arrive and leave, and the cost of changing to it and from it.
pub fn turn(stop: &Stop, arriving: Option<Vec3>, leaving: Option<Vec3>) -> (Vec3, f64) {
    let limit = stop.speed.is_finite().then(|| (stop.speed - SPEED_MARGIN / speed_unit()).max(0.0));
    let between = if stop.speed == 0.0 { Vec3::ZERO } else { passing_velocity(arriving, leaving, limit) };
    (between, [arriving, leaving].into_iter().flatten().map(|velocity| (velocity - between).norm()).sum())
}

impl Impulses<'_> {
    /// The cheapest arc that keeps away from the Sun.
    pub fn arc(&self, from: &Stop, to: &Stop) -> Option<Relative> {
        let (start, end) = (self.0.state(from.body, from.leave), self.0.state(to.body, to.epoch));
        let time = (to.epoch - from.leave) / time_unit();
        let usable = |[departure, arrival]: [Vec3; 2]| {
            let in_km = |position: Vec3, velocity: Vec3| State {
                position: position * AU,
                velocity: velocity * speed_unit(),
            };
            let ends = [in_km(start.position, departure), in_km(end.position, arrival)];
            let binding = 2.0 / start.position.norm() - departure.dot(departure);
            // An arc that ends where it began has passed its perihelion.
            let is_whole = binding > 0.0 && time * binding.powf(1.5) > std::f64::consts::TAU;
            let is_clear = match is_whole {
                true => {
                    State { velocity: departure, ..start }.periapsis(1.0)
                        > 1.001 * self.0.world.limits.min_sun_distance_au
                }
                false => self.0.world.keeps_from_sun(&ends[0], &ends[1]),
            };
            is_clear.then_some([departure - start.velocity, arrival - end.velocity])
        };
        if self.0.stay_days.is_none() {
            return usable(lambert::solve_one(start.position, end.position, time, 1.0, Way::DIRECT).ok()?);
        }
        let cost = |arc: &Relative| turn(from, None, Some(arc[0])).1 + turn(to, Some(arc[1]), None).1;
        arcs(&start, end.position, time).filter_map(usable).min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    /// Each stop's passage, and the tour's Δv in km/s.
    pub fn fly(&self, tour: &[Stop]) -> Result<(Vec<Passage>, f64)> {
        let arc = |pair: &[Stop]| {
            let context = Context::Arc { from_mjd: pair[0].leave, to_mjd: pair[1].epoch };
            self.arc(&pair[0], &pair[1]).ok_or(Error::NoClearArc.within(context))
        };
        let arcs: Vec<Relative> = tour.windows(2).map(arc).collect::<Result<_>>()?;
        let mut delta_v = 0.0;
        let passage = |(index, stop): (usize, &Stop)| {
            let (arriving, leaving) =
                (index.checked_sub(1).map(|leg| arcs[leg][1]), arcs.get(index).map(|arc| arc[0]));
            let (between, cost) = turn(stop, arriving, leaving);
            delta_v += cost * speed_unit();
            let (State { position, velocity }, leaving) =
                (self.0.state(stop.body, stop.leave), leaving.unwrap_or(between));
            Passage {
                state: State { position: position * AU, velocity: (velocity + leaving) * speed_unit() },
                impulses: [between - arriving.unwrap_or_default(), leaving - between]
                    .map(|impulse| impulse * speed_unit()),
            }
        };
        Ok((tour.iter().enumerate().map(passage).collect(), delta_v))
    }
}
