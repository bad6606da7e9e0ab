//! Legs under low thrust.
//!
//! Such a ship does not turn at a flyby: it bends its path over the legs before and after. So a leg has no cost of
//! its own, and each new stop is priced by optimising the last few legs again, with their dates and velocities.

pub(crate) mod blocks;
pub mod flight;
mod linear;

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use gtoc11_thrust::model::engine::Engine;

use super::mean::{self, LONGITUDE, Mean};
use super::{Freedom, Legs, nearest_arc};
use crate::limits::SHORTEST_LEG_DAYS;
use crate::math::{Dual, Vec3, Vector, wrap};
use crate::mission::{EARTH, Mission, Stop, time_unit};
use crate::orbit::State;
use crate::orbit::kepler::propagate;
use crate::{Result, Watch, flyby};
use linear::{Joint, Leg, Problem, Push};

/// A new flyby changes so many legs.
const MEMORY: usize = 5;
/// A leg has so many segments, and so many more for each radian, up to the last figure.
const SEGMENTS: [f64; 3] = [4.0, 2.5, 100.0];
/// The stops are linearised again, up to so many times, if a velocity has moved by more than this. A move of a date
/// counts by this share of the distance that the body covers in it.
const ROUNDS: usize = 5;
const FAR_STEP: f64 = 0.035;
const DATE_STEP: f64 = 0.7;
/// In one round a date moves by at most this share of the leg that it shortens, and at most so many days.
const SHIFT: [f64; 2] = [0.45, 5.0];
/// A first guess takes the legs before to give up to this Δv, and a coast within this share of the distance from the
/// Sun to be near its target.
const BENDING: f64 = 0.015;
const NEAR: f64 = 0.15;
/// Of the Δv, for each leg.
const TOLERANCE: f64 = 1e-4;
/// The softness of the throttle in a search for flybys and for rendezvous, and in each round for a whole tour.
const SOFTNESS: [f64; 2] = [0.4, 0.2];
const SOFTNESSES: [f64; 8] = [0.4, 0.3, 0.2, 0.15, 0.1, 0.1, 0.1, 0.1];
/// The greatest throttle that passes for a new leg, and for a whole tour.
const MAX_THROTTLES: [f64; 2] = [1.02, 1.1];
/// No change of the dates is likely to mend a leg that needs this throttle.
const FAR_BEYOND: f64 = 3.0;

pub struct Thrust<'a> {
    pub mission: Mission<'a>,
    pub engine: Engine,
    /// The share of the thrust that the pricing counts on.
    pub trust: f64,
}

/// How one round has ended.
struct Round {
    /// The greatest change of a stop's velocity, and the greatest throttle.
    step: f64,
    throttle: f64,
    nearest_sun: f64,
    freedom: Freedom,
}

impl Thrust<'_> {
    /// The ship's elements at a stop, at its epoch or at the end of its stay.
    fn elements(&self, stop: &Stop, mjd: f64) -> Option<Mean> {
        if stop.speed == 0.0 && stop.body != EARTH {
            return Some(mean::of_body(&self.mission.world.bodies[stop.body as usize], mjd));
        }
        let State { position, velocity } = self.mission.state(stop.body, mjd);
        mean::of_state(&State { position, velocity: velocity + stop.relative })
    }

    /// Those, and their derivatives by its velocity and by its time.
    fn linearised(&self, stop: &Stop) -> Option<(Mean, [Mean; 4])> {
        let State { position, velocity } = self.mission.state(stop.body, stop.epoch);
        let variable = |value: f64, index: usize, slope: f64| Dual::<f64, 4> {
            value,
            slopes: from_fn(|i| if i == index { slope } else { 0.0 }),
        };
        // To pass the body later, the ship must be behind it now.
        let position = from_fn(|i| variable(position.0[i], 3, -stop.relative.0[i]));
        let velocity = from_fn(|i| variable(velocity.0[i] + stop.relative.0[i], i, 1.0));
        let elements = mean::of_vectors(position, velocity)?;
        Some((elements.map(|each| each.value), from_fn(|i| elements.map(|each| each.slopes[i]))))
    }

    /// The range by which a stop's time may move in one round.
    fn shifts(stops: &[Stop], index: usize, span: [f64; 2]) -> [f64; 2] {
        let stop = &stops[index];
        let before = index.checked_sub(1).map_or(f64::INFINITY, |before| stop.epoch - stops[before].leave);
        let after = stops.get(index + 1).map_or(f64::INFINITY, |after| after.epoch - stop.leave);
        let [earlier, later] =
            [before, after].map(|days| (SHIFT[0] * (days - SHORTEST_LEG_DAYS)).clamp(0.0, SHIFT[1]));
        let [first, last] = [stop.span[0].max(span[0]), stop.span[1].min(span[1])];
        [(first - stop.epoch).clamp(-earlier, 0.0), (last - stop.epoch).clamp(0.0, later)]
            .map(|days| days / time_unit())
    }

    /// The convex problem about these stops, and its least distance from the Sun. No date leaves `span`.
    fn problem(&self, stops: &mut [Stop], has_start: bool, span: [f64; 2]) -> Option<(Problem, f64)> {
        let mut problem = Problem::default();
        problem.pushes.reserve(8 * stops.len());
        let (mut from, mut nearest_sun) = ([0.0; 6], f64::INFINITY);
        for index in 0..stops.len() {
            let stop = stops[index];
            let (mut to, joint) = if stop.speed > 0.0 && (index > 0 || has_start) {
                let (elements, levers) = self.linearised(&stop)?;
                let levers = [levers.map(|lever| lever.map(|part| -part)), levers];
                let shifts = Self::shifts(stops, index, span);
                (elements, Some(Joint { levers, relative: stop.relative, speed: stop.speed, shifts }))
            } else {
                (self.elements(&stop, stop.epoch)?, None)
            };
            if let Some(before) = index.checked_sub(1).map(|before| stops[before]) {
                let time = (stop.epoch - before.leave) / time_unit();
                let near = if stop.sweep == 0.0 { mean::sweep(from[0], to[0], time) } else { stop.sweep };
                stops[index].sweep = near + wrap(to[LONGITUDE] - from[LONGITUDE] - near);
                to[LONGITUDE] = from[LONGITUDE] + stops[index].sweep;
                let drift = mean::drift(from[0], to[0], time);
                for lever in problem.joints[index - 1].iter_mut().flat_map(|joint| &mut joint.levers[1]) {
                    lever[LONGITUDE] += drift * lever[0];
                }
                let count = (SEGMENTS[0] + SEGMENTS[1] * near).min(SEGMENTS[2]).round();
                let [first, last] = [before.spent, stop.spent].map(|spent| self.full_acceleration(spent));
                let start = problem.pushes.len();
                problem.pushes.extend((0..count as usize).map(|segment| {
                    let share = (segment as f64 + 0.5) / count;
                    let (levers, distance) = mean::levers_on_leg([&from, &to], time, share);
                    nearest_sun = nearest_sun.min(distance);
                    let acceleration =
                        (first + share * (last - first)) * self.engine.available(distance.recip());
                    Push { levers, capacity: acceleration * time / count }
                }));
                let miss = mean::miss([&from, &to], time);
                problem.legs.push(Leg { pushes: start..problem.pushes.len(), miss, costates: stop.costates });
            }
            problem.joints.push(joint);
            from = if stop.leave > stop.epoch { self.elements(&stop, stop.leave)? } else { to };
        }
        Some((problem, nearest_sun))
    }

    fn full_acceleration(&self, spent: f64) -> f64 {
        let Engine { acceleration, flow, .. } = self.engine;
        self.trust * acceleration * (spent.min(self.mission.budget) * flow / acceleration).exp()
    }

    /// Solves the convex problem about the stops, and moves them to its solution.
    fn round(
        &self,
        stops: &mut [Stop],
        has_start: bool,
        [softness, most]: [f64; 2],
        work: &mut u64,
    ) -> Option<Round> {
        let spare = (self.mission.deadline(stops[0].epoch) - stops[stops.len() - 1].leave).max(0.0);
        let span = match has_start {
            true => [stops[0].epoch - 0.5 * spare, stops[stops.len() - 1].epoch + 0.5 * spare],
            false => [f64::NEG_INFINITY, f64::INFINITY],
        };
        let (mut problem, nearest_sun) = self.problem(stops, has_start, span)?;
        problem.softness = softness;
        let mut steps = 1;
        let solved = problem.solve(TOLERANCE * problem.legs.len() as f64, most, &mut steps);
        *work += steps * (problem.pushes.len() as u64 + 8 * problem.legs.len() as u64) / 8;
        let freedom = solved?;
        let mut round = Round { step: 0.0, throttle: 0.0, nearest_sun, freedom };
        for index in 0..stops.len() {
            let [x, y, z, time] = problem.change(index);
            let mut stop = stops[index].moved(stops[index].epoch + time * time_unit());
            stop.relative = stop.relative + Vector([x, y, z]);
            round.step =
                round.step.max(Vector([x, y, z]).norm()).max(DATE_STEP * time.abs() * stop.relative.norm());
            if let Some(leg) = index.checked_sub(1) {
                (stop.spent, stop.costates) = (stops[leg].spent, problem.legs[leg].costates);
                stop.sweep += (time - problem.change(leg)[3]) * stop.sweep * time_unit()
                    / (stop.epoch - stops[leg].leave);
                for (capacity, throttle) in problem.throttles(leg) {
                    stop.spent += capacity * throttle;
                    round.throttle = round.throttle.max(throttle);
                }
            }
            stops[index] = stop;
        }
        Some(round)
    }

    /// Rounds until the stops have all but come to rest.
    fn settle(&self, stops: &mut [Stop], has_start: bool, most: f64, work: &mut u64) -> Option<Round> {
        let softness = SOFTNESS[usize::from(self.mission.meets())];
        for _ in 0..ROUNDS {
            let round = self.round(stops, has_start, [softness, most], work)?;
            if round.step < FAR_STEP {
                return Some(round);
            }
        }
        None
    }

    /// First velocities at both ends of the last leg, where they are free and nothing is known of them yet.
    fn aim(&self, stops: &mut [Stop], has_start: bool) {
        let is_launch = has_start && stops.len() == 2;
        let [.., from, to] = stops else { return };
        if to.speed == 0.0 && !(is_launch && from.speed > 0.0) {
            return;
        }
        let (ship, target) = (self.mission.leaving(from), self.mission.state(to.body, to.epoch));
        let time = (to.epoch - from.leave) / time_unit();
        let reach = self.full_acceleration(to.spent) * time + if is_launch { from.speed } else { BENDING };
        let is_usable = |arc: &[Vec3; 2]| {
            let is_in_reach = (arc[0] - ship.velocity).norm() < reach + FAR_STEP;
            is_in_reach && mean::of_state(&State { velocity: arc[1], ..target }).is_some()
        };
        let (coast, is_solved) = propagate(ship, time, 1.0);
        let is_near = is_solved && (coast.position - target.position).norm() < NEAR * target.position.norm();
        // Without an arc, the ship is taken to arrive as it would have coasted, or else on a circle near its own plane.
        let circling = || {
            ship.position.cross(ship.velocity).cross(target.position).unit()
                * target.position.norm().powf(-0.5)
        };
        let unaimed = || [ship.velocity, if is_near { coast.velocity } else { circling() }];
        let [departure, arrival] =
            nearest_arc(&ship, target.position, time).filter(is_usable).unwrap_or_else(unaimed);
        to.relative = flyby::clipped(arrival - target.velocity, to.speed);
        if is_launch {
            from.relative = flyby::clipped(from.relative + departure - ship.velocity, from.speed);
        }
    }

    /// The last leg with the count of turns that suits it best, and the greatest throttle.
    fn with_best_turns(&self, stops: &mut [Stop], has_start: bool) -> Option<f64> {
        self.problem(stops, has_start, [0.0; 2])?;
        let end = stops.len() - 1;
        let sweep = stops[end].sweep;
        let turns =
            [0.0, -TAU, TAU].into_iter().filter(|&turn| turn == 0.0 || (sweep > PI && sweep + turn > 0.0));
        let tried = turns.filter_map(|turn| {
            let mut tried = stops.to_vec();
            tried[end].sweep += turn;
            let throttle = self.settle(&mut tried, has_start, f64::INFINITY, &mut 0)?.throttle;
            Some((tried[end].spent * throttle.max(1.0), throttle, tried))
        });
        let (_, throttle, best) = tried.min_by(|a, b| a.0.total_cmp(&b.0))?;
        stops.copy_from_slice(&best);
        Some(throttle)
    }

    /// About the Δv that a leg needs beyond the engine's: that of its Lambert arc, or without one, of its last pricing.
    fn excess(&self, from: &Stop, to: &Stop) -> f64 {
        let (ship, target) = (self.mission.leaving(from), self.mission.state(to.body, to.epoch));
        let time = (to.epoch - from.leave) / time_unit();
        let impulses = |[departure, arrival]: [Vec3; 2]| {
            (departure - ship.velocity).norm() + ((arrival - target.velocity).norm() - to.speed).max(0.0)
        };
        let needed = nearest_arc(&ship, target.position, time).map_or(to.spent - from.spent, impulses);
        needed - self.acceleration(from.spent, ship.position.norm()) * time
    }

    /// Gives a tour of which only the dates are known its velocities and its counts of turns, leg by leg.
    /// Returns the first leg that is far beyond the engine, if there is one, with about the Δv that it lacks.
    fn thread(&self, tour: &mut [Stop], watch: &Watch) -> Result<Option<(usize, f64)>> {
        let mut beyond = None;
        for last in 1..tour.len() {
            watch.check()?;
            let first = if tour[last - 1].speed == 0.0 { last - 1 } else { last.saturating_sub(MEMORY) };
            let from = tour[last - 1];
            tour[last].spent = from.spent;
            self.aim(&mut tour[first..=last], first == 0);
            let throttle = self.with_best_turns(&mut tour[first..=last], first == 0);
            if beyond.is_none() && throttle.is_none_or(|throttle| throttle > FAR_BEYOND) {
                beyond =
                    Some((last - 1, self.excess(&from, &tour[last]))).filter(|&(_, excess)| excess > 0.0);
            }
        }
        Ok(beyond)
    }
}

impl Legs for Thrust<'_> {
    fn mission(&self) -> &Mission<'_> {
        &self.mission
    }

    fn memory(&self) -> usize {
        MEMORY
    }

    fn acceleration(&self, spent: f64, distance: f64) -> f64 {
        self.full_acceleration(spent) * self.engine.available(distance.recip())
    }

    fn extend(&self, stops: &mut [Stop], has_start: bool, most: f64, work: &mut u64) -> Option<Freedom> {
        self.aim(stops, has_start);
        let known = stops[stops.len() - 2].spent - stops[0].spent;
        let round = self.settle(stops, has_start, known + most, work)?;
        let is_flyable = round.throttle < MAX_THROTTLES[0]
            && round.nearest_sun > self.mission.world.limits.min_sun_distance_au;
        is_flyable.then_some(round.freedom)
    }

    fn relax(&self, tour: &mut [Stop], watch: &Watch) -> Result<bool> {
        let mut throttle = f64::INFINITY;
        for softness in SOFTNESSES {
            watch.check()?;
            let mut moved = tour.to_vec();
            let Some(round) = self.round(&mut moved, true, [softness, f64::INFINITY], &mut 0) else { break };
            tour.copy_from_slice(&moved);
            throttle = round.throttle;
        }
        Ok(throttle < MAX_THROTTLES[1])
    }
}
