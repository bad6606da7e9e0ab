//! The flybys that a node may be able to make near one frame, each with an estimate of its Δv.
//!
//! Near a coast the motion is linear. Under thrust, the estimate follows from the least energy that takes the miss
//! away, as in a Kalman filter: the new leg gives a part, and the freedom of the legs before it the rest.

use std::array::from_fn;

use super::node::Node;
use super::order::Search;
use super::sky::Sky;
use crate::flyby;
use crate::legs::nearest_arc;
use crate::limits::SHORTEST_LEG_DAYS;
use crate::math::Vec3;
use crate::math::vector::Matrix;
use crate::mission::time_unit;
use crate::orbit::State;
use crate::orbit::kepler::{Coast, propagate};

/// Beyond this share of the distance from the Sun, a miss is too large for a linear model.
const LINEAR: f64 = 0.35;
/// Asteroids are taken to pass at up to this share of the orbital speed.
const PASSING: f64 = 0.8;
/// Where a node may reach further than that, it tries at most about so many asteroids at a frame.
const MOST_TRIED: usize = 400;
/// Under thrust, in units of the Δv that the engine makes in a usual leg: the impulse that the legs before can stand
/// for, and the share of that by which, over one such leg, they can move the last flyby along its asteroid's path.
const BENDING: f64 = 2.5;
const SLIDING: f64 = 1.4;
/// A flyby can hardly ever be flown if its estimate is above so many of those units, and this share of its own leg's.
const HOPELESS: [f64; 2] = [1.8, 0.33];
/// The throttle for a unit of the primer; and the least Δv, as a share of that of an even thrust of the same energy.
const GAIN: f64 = 0.75;
const SAVING: f64 = 0.75;
/// A pass is slow if missing its best date by so many half steps costs less than half a unit.
const SLOW: f64 = 4.0;
/// Lambert's problem is solved for a near miss, and for a far one, whose estimate is within this multiple of the most.
const SLACK: [f64; 2] = [1.3, 2.0];

/// A node's coast to one frame.
struct Course {
    /// From an impulse at the last stop to the miss, and from that to the costates of the position that take it away.
    lever: Matrix<f64>,
    stiffness: Matrix<f64>,
}

impl Course {
    /// `gain` is the new leg's Δv for a unit of the primer, were that spread evenly; and `kick` that of an impulse.
    fn new(node: &Node, time: f64, end: &State, [gain, kick]: [f64; 2]) -> Self {
        // The coast flown backwards has the transposes of Φrv and Φrr.
        let back = |time: f64| {
            let coast = Coast::solve(State { velocity: -end.velocity, ..*end }, time, 1.0);
            coast.transition(&coast.end())
        };
        let ((by_velocity, by_position), (from_middle, _)) = (back(time), back(0.5 * time));
        // A later date puts the ship behind.
        let [x, y, z] = by_velocity.0;
        let levers = [x, y, z, -by_position.apply_transposed(node.last().relative)];
        let mut give = Matrix::diagonal(0.0);
        for (i, freedom) in node.freedom.iter().enumerate() {
            let moved = (0..4).fold(Vec3::ZERO, |sum, j| levers[j].fma(freedom[j], sum));
            // Simpson's rule over the new leg.
            give =
                give.plus_outer(levers[i], levers[i].fma(if i < 3 { gain / 6.0 + kick } else { 0.0 }, moved));
        }
        let give = from_middle
            .0
            .into_iter()
            .fold(give, |give, lever| give.plus_outer(lever, lever * (gain * 4.0 / 6.0)));
        Self { lever: Matrix(from_fn(|i| by_velocity.column(i))), stiffness: give.inverse() }
    }
}

/// The miss of a far position, with the orbit's curvature taken out.
fn along_orbit(ship: &State, position: Vec3) -> Vec3 {
    let (distance, momentum) = (ship.position.norm(), ship.position.cross(ship.velocity));
    let (outward, normal) = (ship.position * distance.recip(), momentum.unit());
    let (x, y) = (position.dot(outward), position.dot(normal.cross(outward)));
    let lead = y.atan2(x) * distance * distance / momentum.norm();
    ship.velocity * lead + outward * (distance * (x.hypot(y) / distance).ln()) + normal * position.dot(normal)
}

/// Calls `add` with the slot, the epoch and the likely Δv of each that may cost up to `most`, within `days` of the
/// frame. Gives its work.
pub fn propose(
    search: &Search,
    node: &Node,
    sky: &Sky,
    most: f64,
    days: f64,
    add: &mut impl FnMut(usize, f64, f64),
) -> u64 {
    let (legs, mission, last, ship) = (search.legs, search.mission(), node.last(), &node.ship);
    let (time, window) = ((sky.epoch - last.leave) / time_unit(), days / time_unit());
    let (end, is_solved) = propagate(*ship, time, 1.0);
    if !is_solved {
        return 1;
    }
    let distances = [ship.position.norm(), end.position.norm()];
    let free = if node.count == 1 { last.speed } else { 0.0 };
    let acceleration = legs.acceleration(last.spent, distances[0].min(distances[1]));
    let (capacity, leg) = (acceleration * time, search.order.leg_days / time_unit());
    // What the engine makes in a usual leg stands for what the legs before can give.
    let usual = acceleration * leg;
    let bending = if last.speed > 0.0 && node.count > 1 { BENDING * usual } else { 0.0 };
    // They can also move the last flyby's date, which puts the ship elsewhere however short the new leg is.
    let sliding = SLIDING * bending * leg / time * (most / usual).min(1.0);
    let has_engine = acceleration.is_finite();
    // Beyond this estimate, hardly any flyby can be flown.
    let most =
        if has_engine && free == 0.0 { most.min(HOPELESS[0] * usual + HOPELESS[1] * capacity) } else { most };
    let impulse =
        free + if has_engine { (0.6 * capacity + bending).min(2.0 * most).max(sliding) } else { most };
    let angle = time * (distances[0] * distances[1]).powf(-0.75);
    let radius = impulse * time * (1.0 + angle * angle / 3.0).min(4.0);
    let speed_limit = mission.visit_speed();
    let wide = radius + window * (PASSING * end.velocity.norm()).min(speed_limit + 2.0 * impulse);
    let [x, y, _] = end.position.0;
    let ratio = wide / x.hypot(y);
    let slots =
        sky.around(y.atan2(x), if ratio < 0.9 { ratio * (1.0 + ratio * ratio) } else { f64::INFINITY });
    let count = slots[0].len() + slots[1].len();
    let one_in = if ratio < LINEAR { 1 } else { 1 + count / MOST_TRIED };
    let mut work = 1 + count as u64 / 200;
    let mut course = None;
    let phase = node.phase() + (sky.epoch / search.order.step_days) as usize;
    for slot in slots.into_iter().flatten() {
        let mut target = sky.states[slot];
        let mut miss = target.position - end.position;
        let square = miss.dot(miss);
        let is_linear = square < (LINEAR * distances[1]).powi(2);
        if square > wide * wide
            || sky.bodies[slot] == last.body
            || (!is_linear && !(slot + phase).is_multiple_of(one_in))
        {
            continue;
        }
        let gains = if has_engine { [GAIN * capacity, free] } else { [0.0, 1.0] };
        let Course { lever, stiffness } = course.get_or_insert_with(|| Course::new(node, time, &end, gains));
        let energy = |miss: Vec3| stiffness.apply(miss).dot(miss).max(0.0);
        let estimate = |miss: Vec3| {
            if has_engine {
                SAVING * (energy(miss) * (0.8 * usual + 0.2 * capacity)).sqrt()
            } else {
                energy(miss).sqrt()
            }
        };
        let mut shift = 0.0;
        if is_linear {
            let passing = target.velocity - end.velocity;
            let best = -stiffness.apply(passing).dot(miss) / energy(passing).max(f64::MIN_POSITIVE);
            // A quick pass is left to the frame that is nearest to it. A slow one is tried at every other.
            let is_slow = || SLOW * estimate(passing * window) < most.min(0.5 * usual).max(free);
            shift = best.clamp(-window, window);
            miss = miss + passing * shift;
            if !(shift == best || (phase.is_multiple_of(2) && is_slow()))
                || estimate(miss) > SLACK[0] * (most + free)
            {
                continue;
            }
        } else if node.count > 1 && estimate(along_orbit(&end, target.position)) > SLACK[1] * most {
            continue;
        }
        let epoch = (sky.epoch + shift * time_unit()).min(node.deadline);
        if epoch - last.leave < SHORTEST_LEG_DAYS {
            continue;
        }
        if epoch != sky.epoch {
            target = mission.state(sky.bodies[slot], epoch);
        }
        work += 1;
        let Some([departure, arrival]) =
            nearest_arc(ship, target.position, (epoch - last.leave) / time_unit())
        else {
            continue;
        };
        let turn = departure - ship.velocity;
        let paid = turn - flyby::clipped(turn, free);
        let braking = ((arrival - target.velocity).norm() - speed_limit).max(0.0);
        if !has_engine {
            add(slot, epoch, paid.norm() + braking);
            continue;
        }
        // The arc shows the miss without the orbit's curvature, unless it has had to leave the ship's plane.
        let is_sound = !is_linear || free > 0.0 || (lever.apply(turn) - miss).norm() < 0.5 * miss.norm();
        let miss = if is_sound { lever.apply(paid) } else { miss };
        if free > 0.0 {
            (paid.norm() + 0.5 * braking < 0.7 * capacity + 0.1 * free)
                .then(|| add(slot, epoch, paid.norm() + braking));
        } else if estimate(miss) < most && braking <= capacity + bending {
            add(slot, epoch, estimate(miss) + braking);
        }
    }
    work
}
