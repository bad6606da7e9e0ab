//! The rendezvous that a node may be able to make at one frame, each with an estimate from the least energy of thrust.
//!
//! In the elements of [`mean`], that energy is a quadratic form of the target's, for any count of turns.

use super::node::Node;
use super::order::Search;
use super::sky::Sky;
use crate::knob;
use crate::legs::mean::{self, LONGITUDE, Mean};
use crate::legs::thrust::blocks::{self, Block};
use crate::math::wrap;
use crate::mission::time_unit;

/// The energy's form comes from so many points of the ship's coast, and so many more for each radian, up to the last.
const POINTS: [f64; 3] = [4.0, 2.0, 48.0];
/// The least Δv is about this share of that of an even thrust of the same energy; and so much more at full throttle.
const SAVING: [f64; 2] = [0.7, 0.25];
/// One node proposes at most so many at a frame.
const MOST_PROPOSED: usize = 24;

/// Estimates of the legs that leave one node and take one time.
pub struct Reach {
    from: Mean,
    time: f64,
    form: Block,
    /// The Δv that the engine can make, and that which the launch gives.
    capacity: f64,
    free: f64,
}

impl Reach {
    pub fn new(search: &Search, node: &Node, epoch: f64) -> Option<Self> {
        let (from, last) = (node.elements?, node.last());
        let time = (epoch - last.leave) / time_unit();
        let mut to = from;
        to[LONGITUDE] += from[0].powi(3) * time;
        let count = (POINTS[0] + POINTS[1] * from[0].powi(3) * time).min(POINTS[2]).round();
        let (mut gramian, mut capacity) = (Block::default(), 0.0_f64);
        for point in 0..count as usize {
            let (levers, distance) = mean::levers_on_leg([&from, &to], time, (point as f64 + 0.5) / count);
            levers.iter().for_each(|lever| blocks::add_outer(&mut gramian, count.recip(), lever, lever));
            capacity += search.legs.acceleration(last.spent + capacity.min(search.budget), distance) * time / count;
        }
        if last.speed > 0.0 && node.count > 1 {
            capacity *= 1.0 + knob(2, 1.0) * search.order.leg_days / time_unit() / time;
        }
        let free = if node.count == 1 { last.speed } else { 0.0 };
        Some(Self { from, time, form: blocks::inverse(gramian)?, capacity, free })
    }

    /// For a target with these elements at the end, that may be met within a speed. `None` if it is out of reach.
    #[inline]
    pub fn estimate(&self, target: &Mean, speed: f64) -> Option<f64> {
        let (a, b) = (self.from[0], target[0]);
        let mut miss: Mean = std::array::from_fn(|i| target[i] - self.from[i]);
        // What an even change of z leaves of the phase, counted as the form's own coast counts it.
        miss[LONGITUDE] = wrap(miss[LONGITUDE] - mean::sweep(a, b, self.time)) + 0.5 * mean::drift(a, a, self.time) * (b - a);
        let even = mean::dot(&miss, &blocks::apply(&self.form, &miss)).sqrt();
        let paid = |share: f64| (share * even - self.free - speed).max(0.0);
        let throttle = paid(if self.free + speed > 0.0 { SAVING[0] } else { 1.0 }) / self.capacity;
        (throttle < knob(15, 1.15)).then(|| paid(SAVING[0] + SAVING[1] * throttle))
    }
}

/// Calls `add` with the slot, the epoch and the likely Δv of each that may cost up to `most`. Gives its work.
pub fn propose(search: &Search, node: &Node, sky: &Sky, most: f64, add: &mut impl FnMut(usize, f64, f64)) -> u64 {
    let epoch = sky.epoch.min(node.deadline - search.mission().stay_days.unwrap_or(0.0));
    let Some(reach) = Reach::new(search, node, sky.epoch).filter(|_| epoch > node.last().leave) else { return 1 };
    let Reach { from, time, .. } = reach;
    let (most, angle) = (most.min(reach.capacity) + reach.free, from[0].powi(3) * time);
    let slots = sky.around(from[LONGITUDE] + angle, most / from[0] * (2.0 + 2.0 * angle));
    let mut work = 2 + angle as u64 + (slots[0].len() + slots[1].len()) as u64 / 100;
    let mut found: Vec<(f64, usize)> = Vec::new();
    for slot in slots.into_iter().flatten().filter(|&slot| mean::distance(&from, &sky.elements[slot]) < most) {
        let estimate = reach.estimate(&sky.elements[slot], 0.0).filter(|&estimate| estimate <= most);
        found.extend(estimate.filter(|_| !node.has_visited(sky.bodies[slot])).map(|estimate| (estimate, slot)));
    }
    work += found.len() as u64 / 10;
    if found.len() > MOST_PROPOSED {
        let price = search.prospect(node, epoch).1;
        let loss = |&(estimate, slot): &(f64, usize)| price * estimate - sky.values[slot];
        found.select_nth_unstable_by(MOST_PROPOSED, |a, b| loss(a).total_cmp(&loss(b)));
    }
    found.iter().take(MOST_PROPOSED).for_each(|&(estimate, slot)| add(slot, epoch, estimate));
    work
}
