//! The flybys that a node may be able to make near one frame, each with an estimate of its Δv.
//!
//! Near a coast the motion is linear, and a miss at the frame stands for an impulse at the node's last stop. Under
//! thrust, that impulse is shared out by least energy between the new leg and the freedom of those before it.

use std::array::from_fn;

use super::node::Node;
use super::order::Search;
use super::sky::Sky;
use crate::knob;
use crate::legs::nearest_arc;
use crate::limits::SHORTEST_LEG_DAYS;
use crate::math::vector::Matrix;
use crate::math::{Vec3, Vector};
use crate::mission::time_unit;
use crate::orbit::State;
use crate::orbit::kepler::{Coast, propagate};

/// Beyond so many radians of a coast, or this share of the distance from the Sun, no linear model of it holds.
const LINEAR: [f64; 2] = [2.8, 0.45];
/// Asteroids are taken to pass at up to this share of the orbital speed.
const PASSING: f64 = 0.8;
/// One node tries at most about so many asteroids at a frame, where only Lambert's problem can judge them.
const MOST_TRIED: usize = 200;

/// A node's coast to one frame.
struct Course {
    /// From a miss to its impulse, and from that to the primer that it needs.
    inverse: Matrix<f64>,
    stiffness: Matrix<f64>,
}

impl Course {
    /// `share` is what the new leg gives for a unit of the primer.
    fn new(node: &Node, time: f64, end: &State, share: f64) -> Self {
        let inverse = Coast::solve(node.ship, time, 1.0).transition(end).0.inverse();
        // A later date puts the ship behind. Φrr, which carries that on, is Φvvᵀ of the coast flown backwards.
        let back = State { velocity: -end.velocity, ..*end };
        let home = State { velocity: -node.ship.velocity, ..node.ship };
        let by_position = Coast::solve(back, time, 1.0).transition(&home).1;
        let lag = -inverse.apply(by_position.apply_transposed(node.last().relative));
        let freedom = &node.priced.freedom;
        let entry = |i: usize, j: usize| {
            freedom[i][j] + lag.0[i] * freedom[3][j] + lag.0[j] * freedom[i][3] + lag.0[i] * lag.0[j] * freedom[3][3]
        };
        let give = Matrix(from_fn(|i| Vector(from_fn(|j| knob(31, 1.0) * entry(i, j) + share * f64::from(i == j)))));
        Self { inverse, stiffness: give.inverse() }
    }
}

/// Calls `add` with the slot, the epoch and the likely Δv of each that may cost up to `most`, within `days` of the
/// frame. Gives its work.
pub fn propose(search: &Search, node: &Node, sky: &Sky, most: f64, days: f64, add: &mut impl FnMut(usize, f64, f64)) -> u64 {
    let (legs, mission, last, ship) = (search.legs, search.mission(), node.last(), &node.ship);
    let (time, window) = ((sky.epoch - last.leave) / time_unit(), days / time_unit());
    let (end, is_solved) = propagate(*ship, time, 1.0);
    if !is_solved {
        return 1;
    }
    let distances = [ship.position.norm(), end.position.norm()];
    let free = if node.count == 1 { last.speed } else { 0.0 };
    let capacity = legs.acceleration(last.spent, distances[0].min(distances[1])) * time;
    let share = if capacity.is_finite() { knob(32, 0.25) * capacity } else { 1.0 };
    // What the engine makes in a usual leg stands for what the legs before can give.
    let usual = capacity / time * search.order.leg_days / time_unit();
    let bending = if last.speed > 0.0 && node.count > 1 { knob(33, 2.2) * usual } else { 0.0 };
    let impulse = if capacity.is_finite() { (0.6 * capacity + bending).min(knob(34, 2.0) * most) } else { most };
    let angle = time * (distances[0] * distances[1]).powf(-0.75);
    let radius = (impulse + free) * time * (1.0 + angle * angle / 3.0).min(4.0);
    let is_linear = angle < LINEAR[0] && (impulse + free) * time < LINEAR[1] * distances[1];
    let speed_limit = mission.visit_speed();
    let wide = radius + window * (PASSING * end.velocity.norm()).min(speed_limit + 2.0 * impulse);
    let [x, y, _] = end.position.0;
    let ratio = wide / x.hypot(y);
    let slots = sky.around(y.atan2(x), if ratio < 0.9 { ratio * (1.0 + ratio * ratio) } else { f64::INFINITY });
    let count = slots[0].len() + slots[1].len();
    let one_in = if is_linear { 1 } else { 1 + count / MOST_TRIED };
    let mut work = 1 + (count / one_in) as u64 / 200;
    let mut course = None;
    let skipped = (node.phase() + sky.epoch as usize) % one_in;
    for slot in slots.into_iter().flat_map(|slots| slots.skip(skipped).step_by(one_in)) {
        let mut target = sky.states[slot];
        let offset = target.position - end.position;
        if offset.dot(offset) > wide * wide || sky.bodies[slot] == last.body {
            continue;
        }
        let Course { inverse, stiffness } = course.get_or_insert_with(|| Course::new(node, time, &end, share));
        let mut shift = 0.0;
        if is_linear {
            let (needed, by_time): (Vec3, Vec3) = (inverse.apply(offset), inverse.apply(target.velocity - end.velocity));
            let pull = stiffness.apply(by_time);
            let best = -needed.dot(pull) / by_time.dot(pull).max(f64::MIN_POSITIVE);
            // A quick pass is left to the frame that is nearest to it. A slow one is tried at every other.
            let is_slow = by_time.norm() * knob(14, 4.0) * window < share.min(most).max(free);
            let is_due = best.abs() <= window || (is_slow && (node.phase() + (sky.epoch / search.order.step_days) as usize) % 2 == 0);
            shift = best.clamp(-window, window);
            if !is_due || (needed + by_time * shift).norm() > 1.15 * (impulse + free) {
                continue;
            }
        }
        let epoch = (sky.epoch + shift * time_unit()).min(node.deadline);
        if epoch - last.leave < SHORTEST_LEG_DAYS {
            continue;
        }
        if epoch != sky.epoch {
            target = mission.state(sky.bodies[slot], epoch);
        }
        work += 1;
        let Some([departure, arrival]) = nearest_arc(ship, target.position, (epoch - last.leave) / time_unit()) else { continue };
        let turn = departure - ship.velocity;
        let turn = turn - crate::flyby::clipped(turn, free);
        let braking = ((arrival - target.velocity).norm() - speed_limit).max(0.0);
        let primer = stiffness.apply(turn);
        let energy = primer.dot(turn).max(0.0);
        if !capacity.is_finite() {
            add(slot, epoch, turn.norm() + braking);
        } else if primer.norm() < knob(37, 4.5) && braking <= capacity {
            add(slot, epoch, knob(38, 0.75) * (energy * (0.8 * usual + 0.2 * capacity)).sqrt() + braking);
        }
    }
    work
}
