//! Estimates of the Δv to a rendezvous, from the least energy of thrust.
//!
//! In the elements of [`mean`], that energy is a quadratic form of the target's, for any count of turns.

use crate::legs::Legs;
use crate::legs::mean::{self, LONGITUDE, Mean};
use crate::legs::thrust::blocks::{self, Block};
use crate::math::wrap;
use crate::mission::time_unit;

/// The form comes from so many points of the ship's coast, and so many more for each radian, up to the last figure.
const POINTS: [f64; 3] = [4.0, 2.0, 48.0];
/// The least Δv is about this share of that of an even thrust of the same energy; and so much more at full throttle.
const SAVING: [f64; 2] = [0.7, 0.25];
/// A leg whose even thrust would be more than this multiple of the engine's is out of reach.
const MAX_THROTTLE: f64 = 1.15;

/// What the rest of a tour depends on.
#[derive(Clone, Copy)]
pub struct Standing {
    /// Of the ship as it leaves its last stop, unless its orbit is open.
    pub elements: Option<Mean>,
    pub leave: f64,
    pub deadline: f64,
    pub spent: f64,
    /// Zero but at the start.
    pub launch_speed: f64,
    /// Whether the legs before can still change its velocity.
    pub can_bend: bool,
    /// About the least Δv that it needs to finish.
    pub way_home: f64,
}

/// For the legs that leave one stop and end at one epoch.
pub struct Reach {
    pub from: Mean,
    pub time: f64,
    form: Block,
    /// The Δv that the engine can make, and that which the launch gives.
    pub capacity: f64,
    pub free: f64,
}

impl Reach {
    /// Where the legs before can bend, they count for so many more days of thrust.
    pub fn new(legs: &dyn Legs, ship: &Standing, epoch: f64, bending_days: f64) -> Option<Self> {
        let (from, time) = (ship.elements?, (epoch - ship.leave) / time_unit());
        let mut to = from;
        to[LONGITUDE] += from[0].powi(3) * time;
        let count = (POINTS[0] + POINTS[1] * from[0].powi(3) * time).min(POINTS[2]).round();
        let (mut gramian, mut capacity) = (Block::default(), 0.0);
        for point in 0..count as usize {
            let (levers, distance) = mean::levers_on_leg([&from, &to], time, (point as f64 + 0.5) / count);
            levers.iter().for_each(|lever| blocks::add_outer(&mut gramian, count.recip(), lever, lever));
            capacity += legs.acceleration(ship.spent + capacity, distance) * time / count;
        }
        if ship.can_bend {
            capacity *= 1.0 + bending_days / (epoch - ship.leave);
        }
        let form = blocks::inverse(gramian).filter(|_| time > 0.0)?;
        Some(Self { from, time, form, capacity, free: ship.launch_speed })
    }

    /// For a target with these elements at the end, that may be met within a speed. `None` if it is out of reach.
    #[inline]
    pub fn estimate(&self, target: &Mean, speed: f64) -> Option<f64> {
        let (a, b) = (self.from[0], target[0]);
        let mut miss: Mean = std::array::from_fn(|i| target[i] - self.from[i]);
        // What an even change of z leaves of the phase, counted as the form's own coast counts it.
        miss[LONGITUDE] = wrap(miss[LONGITUDE] - mean::sweep(a, b, self.time))
            + 0.5 * mean::drift(a, a, self.time) * (b - a);
        let even = mean::dot(&miss, &blocks::apply(&self.form, &miss)).sqrt();
        let paid = |share: f64| (share * even - self.free - speed).max(0.0);
        let throttle = paid(if self.free + speed > 0.0 { SAVING[0] } else { 1.0 }) / self.capacity;
        (throttle < MAX_THROTTLE).then(|| paid(SAVING[0] + SAVING[1] * throttle))
    }
}
