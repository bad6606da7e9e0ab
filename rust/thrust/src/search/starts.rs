//! The first paths of a leg: one for each count of turns, in several shapes.

use std::f64::consts::{PI, TAU};

use crate::direct::start::Outline;
use crate::ends::{End, Meeting};
use crate::indirect::problem::Problem;
use crate::leg::Leg;
use crate::math::wrap;
use crate::orbit::State;
use crate::orbit::elements::{Elements, mean_motion, to_equinoctial};

/// The shares of the sweep in which the orbit changes, for the first shapes: throughout, early and late.
const WINDOWS: [[f64; 2]; 3] = [[0.0, 1.0], [0.0, 0.4], [0.6, 1.0]];

/// The leg as a rendezvous between two orbits, for rough formulas.
pub fn problem(leg: &Leg) -> Problem {
    let (from, to) = (leg.departure.body, leg.arrival.body);
    Problem::new(leg.engine, from.elements, from.longitude(leg.departure.times[0]), to.elements)
}

/// The orbit and the longitude with which a first path passes an end at this time.
///
/// Where a speed is allowed, it is used to come near an ellipse that has its apses here and at the other end's distance.
pub fn passage(end: &End, time: f64, other: &State) -> (Elements, f64) {
    let own = (end.body.elements, end.body.longitude(time));
    let Meeting::Within(speed) = end.meeting else { return own };
    let State { position, velocity } = end.body.state(time);
    let (near, far) = (position.norm(), other.position.norm());
    let ahead = other.position.cross(other.velocity).cross(position).unit();
    let change = ahead * (2.0 * far / (near * (near + far))).sqrt() - velocity;
    let velocity = velocity + change * (0.7 * speed / change.norm()).min(1.0);
    to_equinoctial(&State { position, velocity }, 1.0)
        .map_or(own, |[p, f, g, h, k, longitude]| ([p, f, g, h, k], own.1 + wrap(longitude - own.1)))
}

/// The first paths that take one time.
pub struct Starts {
    leg: Leg,
    outline: Outline,
    /// The count that needs no change of phase.
    pub natural: i32,
}

impl Starts {
    pub fn new(leg: &Leg, duration: f64) -> Self {
        let times = [leg.departure.times[0], leg.departure.times[0] + duration];
        let (from, start) = passage(&leg.departure, times[0], &leg.arrival.body.state(times[1]));
        let (to, end) = passage(&leg.arrival, times[1], &leg.departure.body.state(times[0]));
        let problem = Problem::new(leg.engine, from, start, to);
        let lead = problem.lead(problem.ending(end, duration).body, duration);
        let (end, natural) = match leg.arrival.meeting {
            Meeting::Orbit => (start + problem.rough_sweep(duration), 0),
            _ => (end, ((-lead / TAU).round().max(((start - end) / TAU).floor() + 1.0)) as i32),
        };
        Self { leg: *leg, outline: Outline::new([from, to], [start, end], times), natural }
    }

    /// A body is met after whole turns more or less. An orbit may be met anywhere, so its counts are closer.
    pub fn sweep(&self, count: i32) -> f64 {
        let spacing = if self.leg.arrival.meeting == Meeting::Orbit {
            (0.3 * self.outline.sweep()).min(PI)
        } else {
            TAU
        };
        self.outline.sweep() + spacing * f64::from(count)
    }

    /// Whether this Δv might bring the spacecraft to the body with this count. It errs on the generous side.
    pub fn might_meet(&self, count: i32, delta_v: f64) -> bool {
        let Leg { departure, arrival, .. } = self.leg;
        let [start, end] = self.outline.times;
        let body = arrival.body.phase + mean_motion(&arrival.body.elements) * start + TAU * f64::from(count);
        let free = departure.meeting.speed() + arrival.meeting.speed();
        self.sweep(count) > 0.0
            && (arrival.meeting == Meeting::Orbit
                || free.is_infinite()
                || problem(&self.leg).might_meet_with(body, end - start, delta_v + free))
    }

    /// Shape 0 is the plainest. Those after the [`WINDOWS`] make a seeded random detour.
    pub fn outline(&self, count: i32, shape: usize) -> Outline {
        let mut outline = self.outline;
        outline.longitudes[1] = outline.longitudes[0] + self.sweep(count);
        outline.window = WINDOWS[shape % WINDOWS.len()];
        if shape >= WINDOWS.len() {
            let mut random = fastrand::Rng::with_seed(shape as u64);
            outline.detour = [0.3, 0.6, 0.6, 0.2, 0.2].map(|most| most * (2.0 * random.f64() - 1.0));
        }
        outline
    }
}
