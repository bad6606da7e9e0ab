//! A solved flight in canonical units, as arcs that each start from their own state. It is the one sampler.

use crate::indirect::dynamics::{ByTime, Dynamics, LEVEL, Law, SIZE, SPENT, TIME, direction};
use crate::indirect::shooting::EXACT_ACCURACY;
use crate::math::{Vec3, Vector};
use crate::model::engine::Engine;
use crate::model::gravity::Place;
use crate::model::integrator::{Accuracy, System, integrate};
use crate::{Error, Result, Watch};

/// The elements, the true longitude in the place of time, the costates, [`SPENT`] and [`LEVEL`].
pub type Point = [f64; SIZE];

/// Why an answer may not be the best.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    /// Shooting did not converge, so the thrust is constant in each of many short steps.
    Stepwise,
    /// Another family of transfers looked better, and could not be made exact.
    LostRival,
}

impl Doubt {
    pub fn text(self) -> &'static str {
        match self {
            Self::Stepwise => {
                "shooting did not converge, so the thrust is constant in short steps and the costates are approximate, and it may not be the best"
            }
            Self::LostRival => {
                "another family of transfers looked better, and could not be made exact, so this may not be the best"
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub time: f64,
    pub start: Point,
    /// As a share of the thrust that is available.
    pub throttle: f64,
    /// A fixed direction: radial, transverse and normal. Without one, the thrust follows the primer.
    pub steering: Option<Vec3>,
}

#[derive(Clone, Debug)]
pub struct Flight {
    pub engine: Engine,
    /// At least one.
    pub arcs: Vec<Arc>,
    pub end_time: f64,
    pub end: Point,
    pub doubt: Option<Doubt>,
}

/// The motion under a thrust of fixed direction.
struct Steered(Engine, f64, Vec3);

impl System<f64, SIZE> for Steered {
    fn size(&self) -> usize {
        LEVEL
    }

    fn increments(&self, _: f64, step: f64, point: &Point, out: &mut Point) {
        let Self(engine, throttle, steering) = *self;
        let place = Place::new(point);
        let spent = step * throttle * engine.available(place.nearness());
        *out = [0.0; SIZE];
        out[..6].copy_from_slice(
            &place.pushed((steering * (spent * engine.acceleration / engine.mass(point[SPENT]))).0),
        );
        out[TIME] += step / place.slowness();
        out[SPENT] = spent;
    }
}

fn carry(system: &impl System<f64, SIZE>, point: &mut Point, time: f64, tolerance: f64) -> bool {
    if time < 1e-9 {
        // Too short for the integrator, and short enough for one step of Euler's.
        let mut change = [0.0; SIZE];
        system.increments(0.0, time, point, &mut change);
        (0..system.size()).for_each(|i| point[i] += change[i]);
        return true;
    }
    // The tolerance is relative too, so whole turns are set aside.
    let turns = point[TIME] - crate::math::wrap(point[TIME]);
    point[TIME] -= turns;
    let has_arrived = integrate(system, point, [0.0, time], Accuracy { tolerance, ..EXACT_ACCURACY });
    point[TIME] += turns;
    has_arrived
}

impl Arc {
    pub fn coast(time: f64, start: Point) -> Self {
        Self { time, start, throttle: 0.0, steering: Some(Vector([0.0; 3])) }
    }

    /// Flies a point of this arc on for so long.
    pub fn advance(&self, engine: &Engine, point: &mut Point, time: f64) -> Result<()> {
        self.advance_within(engine, point, time, EXACT_ACCURACY.tolerance)
    }

    fn advance_within(&self, engine: &Engine, point: &mut Point, time: f64, tolerance: f64) -> Result<()> {
        let has_arrived = match self.steering {
            Some(steering) => carry(&Steered(*engine, self.throttle, steering), point, time, tolerance),
            None => carry(&ByTime(Dynamics::new(*engine, Law::Held(self.throttle))), point, time, tolerance),
        };
        if has_arrived { Ok(()) } else { Err(Error::ArcStopped { longitude: point[TIME] }) }
    }

    /// As a share of the full thrust: radial, transverse and normal.
    pub fn thrust(&self, engine: &Engine, point: &Point) -> Vec3 {
        let share = self.throttle * engine.available(Place::new(point).nearness());
        self.steering.unwrap_or_else(|| Vector(direction(point[TIME], point))) * share
    }
}

impl Flight {
    /// One arc, cut into parts of less than a turn, so that any time is near the start of one.
    pub fn of_arc(
        engine: Engine,
        mut arc: Arc,
        end_time: f64,
        tolerance: f64,
        watch: &Watch,
    ) -> Result<Self> {
        let mut arcs = Vec::new();
        while arc.time < end_time || arcs.is_empty() {
            watch.check()?;
            arcs.push(arc);
            let time = (arc.time + 4.0 * Place::new(&arc.start).nearness().powf(-1.5)).min(end_time);
            arcs[arcs.len() - 1].advance_within(&engine, &mut arc.start, time - arc.time, tolerance)?;
            arc.time = time;
        }
        Ok(Self { engine, arcs, end_time, end: arc.start, doubt: None })
    }

    pub fn sweep(&self) -> f64 {
        self.end[TIME] - self.arcs[0].start[TIME]
    }

    pub fn spent(&self) -> f64 {
        self.end[SPENT]
    }

    /// Each arc with its duration.
    pub fn timed_arcs(&self) -> impl Iterator<Item = (&Arc, f64)> {
        let ends = self.arcs.iter().skip(1).map(|arc| arc.time).chain([self.end_time]);
        self.arcs.iter().zip(ends).map(|(arc, end)| (arc, end - arc.time))
    }

    /// The times at which the thrust jumps.
    pub fn switches(&self) -> impl Iterator<Item = f64> {
        let jumps = |pair: &&[Arc]| {
            let is_steered = pair[1].throttle > 0.0 && pair[1].steering.is_some();
            pair[0].throttle != pair[1].throttle || is_steered
        };
        self.arcs.windows(2).filter(jumps).map(|pair| pair[1].time)
    }

    /// The point and the thrust at each of these times, which may come in any order.
    pub fn sample(&self, times: &[f64], watch: &Watch) -> Result<Vec<(Point, Vec3)>> {
        let mut order: Vec<usize> = (0..times.len()).collect();
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let mut samples = vec![(self.end, Vec3::ZERO); times.len()];
        let (mut now, mut point) = (self.arcs[0].time, self.arcs[0].start);
        for index in order {
            watch.check()?;
            let arc = &self.arcs[self.arcs.partition_point(|arc| arc.time <= times[index]).max(1) - 1];
            if arc.time > now {
                (now, point) = (arc.time, arc.start);
            }
            arc.advance(&self.engine, &mut point, times[index] - now)?;
            now = times[index];
            samples[index] = (point, arc.thrust(&self.engine, &point));
        }
        Ok(samples)
    }

    /// The least distance from the centre.
    pub fn least_distance(&self) -> Result<f64> {
        const PARTS: usize = 8;
        let climb = |point: &Point| point[1] * point[TIME].sin() - point[2] * point[TIME].cos();
        let mut nearness = Place::new(&self.end).nearness();
        for (arc, duration) in self.timed_arcs() {
            let mut point = arc.start;
            for _ in 0..PARTS {
                let (mut falling, mut step) = (point, duration / PARTS as f64);
                arc.advance(&self.engine, &mut point, step)?;
                // The distance is flat at its least, so these halvings find it to twelve digits.
                for _ in 0..if climb(&falling) < 0.0 && climb(&point) > 0.0 { 20 } else { 0 } {
                    step *= 0.5;
                    let mut middle = falling;
                    arc.advance(&self.engine, &mut middle, step)?;
                    falling = if climb(&middle) < 0.0 { middle } else { falling };
                }
                nearness = nearness.max(Place::new(&falling).nearness());
            }
        }
        Ok(nearness.recip())
    }
}
