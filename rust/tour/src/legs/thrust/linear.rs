//! Legs in a row, with the motion linear about their stops. Least Δv is then a convex problem.
//!
//! Its dual has six unknowns for each leg, the costates, and no constraints, so Newton's method solves it in a
//! few microseconds. Each iterate's value is a lower bound on the cost, which lets a dear leg be dropped early.

use std::array::from_fn;
use std::ops::Range;

use gtoc11_thrust::direct::triad;

use super::blocks::{self, Block, Row, add_multiple, add_outer};
use crate::legs::Freedom;
use crate::legs::mean::{Mean, dot};
use crate::math::vector::Matrix;
use crate::math::{Vec3, Vector};

/// The throttle grows by this for each unit of the primer's length, also past 1. So there is always a solution.
const LEAK: f64 = 2e-3;
/// A stop's velocity, and its time, move by so much for each unit of Δv that a unit of that would save.
const PLIANCY: [f64; 2] = [2.0, 2.0];
/// The share of the secant that stands for the curvature of a time at its limit.
const SECANT: f64 = 0.3;
const LACKING: f64 = 1.05;
const MAX_STEPS: usize = 40;
/// A step ends where the slope along it has fallen to this share, or after so many trials.
const FLAT: f64 = 0.3;
const MAX_TRIALS: usize = 20;

/// The thrust in one segment of a leg.
pub struct Push {
    pub levers: [Mean; 3],
    /// The Δv of full throttle.
    pub capacity: f64,
}

/// A stop's freedom: its three velocities and its time.
#[derive(Clone, Copy)]
pub struct Joint {
    /// What each does to the miss of the leg that ends here, and of the one that begins here.
    pub levers: [[Mean; 4]; 2],
    pub relative: Vec3,
    pub speed: f64,
    /// How far the time may move.
    pub shifts: [f64; 2],
}

pub struct Leg {
    pub pushes: Range<usize>,
    pub miss: Mean,
    pub costates: Mean,
}

#[derive(Default)]
pub struct Problem {
    pub pushes: Vec<Push>,
    pub legs: Vec<Leg>,
    /// One more than the legs.
    pub joints: Vec<Option<Joint>>,
    /// The throttle rises from 0 to 1 while the primer's length passes 1, over about this much of it.
    pub softness: f64,
}

impl Joint {
    /// The change of its velocity and of its time under this pull.
    #[inline]
    fn change(&self, [x, y, z, time]: [f64; 4]) -> [f64; 4] {
        let wanted = self.relative + Vector([x, y, z]) * PLIANCY[0];
        let [x, y, z] = (wanted * (self.speed / wanted.norm()).min(1.0) - self.relative).0;
        [x, y, z, (time * PLIANCY[1]).clamp(self.shifts[0], self.shifts[1])]
    }

    /// The directions in which it gives way to a change of this pull, each with how much.
    #[inline]
    fn give(&self, [x, y, z, time]: [f64; 4]) -> [([f64; 4], f64); 4] {
        let wanted = self.relative + Vector([x, y, z]) * PLIANCY[0];
        let sideways = PLIANCY[0] * (self.speed / wanted.norm()).min(1.0);
        let is_held = wanted.norm() > self.speed;
        let axes = if is_held { triad(wanted.unit()) } else { Matrix::diagonal(1.0).0 };
        // A time at its limit has no curvature. A part of the secant's keeps a step from leaping to the other limit.
        let is_free = (self.shifts[0]..=self.shifts[1]).contains(&(time * PLIANCY[1]));
        let later =
            if is_free { f64::INFINITY } else { SECANT * (self.shifts[1] - self.shifts[0]) / time.abs() };
        let [first, second, third] = axes.map(|Vector([x, y, z])| [x, y, z, 0.0]);
        let outwards = if is_held { 0.0 } else { sideways };
        [
            (first, outwards),
            (second, sideways),
            (third, sideways),
            ([0.0, 0.0, 0.0, 1.0], later.min(PLIANCY[1])),
        ]
    }

    /// Adds its part of the dual's curvature to the rows of the two legs.
    fn stiffen(&self, pull: [f64; 4], [mut before, mut after]: [Option<&mut Row>; 2]) {
        for (direction, give) in self.give(pull) {
            let [ending, beginning] = self.levers.each_ref().map(|levers| combined(levers, &direction));
            if let Some(row) = &mut before {
                add_outer(&mut row.diagonal, give, &ending, &ending);
            }
            if let Some(row) = &mut after {
                add_outer(&mut row.diagonal, give, &beginning, &beginning);
                add_outer(&mut row.earlier, give, &beginning, &ending);
            }
        }
    }
}

#[inline(always)]
fn combined(levers: &[Mean], factors: &[f64]) -> Mean {
    let mut sum = [0.0; 6];
    levers.iter().zip(factors).for_each(|(lever, &factor)| add_multiple(&mut sum, factor, lever));
    sum
}

impl Push {
    #[inline(always)]
    fn primer(&self, costates: &Mean) -> Vec3 {
        Vector(self.levers.each_ref().map(|lever| dot(lever, costates)))
    }
}

impl Problem {
    /// For a primer of this length: the dual's term, the throttle over the length, and the throttle's slope.
    /// The term is the mean of the distances from (length, softness) to (±1, 0), which is smooth at zero too.
    #[inline(always)]
    fn law(&self, length: f64) -> [f64; 3] {
        let square = self.softness * self.softness;
        let (near, far) =
            (((length - 1.0).powi(2) + square).sqrt(), ((length + 1.0).powi(2) + square).sqrt());
        let mean = 0.5 * (near + far);
        let inverse = (mean * near * far).recip();
        let cubes = (near.powi(3) + far.powi(3)) * (mean * inverse).powi(3);
        [
            mean + 0.5 * LEAK * length * length,
            (mean * mean - 1.0) * inverse + LEAK,
            0.5 * square * cubes + LEAK,
        ]
    }

    /// What these costates of each leg ask of a joint.
    #[inline]
    fn pull(&self, index: usize, joint: &Joint, costates: impl Fn(usize) -> Mean) -> [f64; 4] {
        let side = |side: usize, leg: Option<usize>| {
            let costates = leg.filter(|&leg| leg < self.legs.len()).map_or([0.0; 6], &costates);
            joint.levers[side].each_ref().map(|lever| dot(lever, &costates))
        };
        let (before, after) = (side(0, index.checked_sub(1)), side(1, Some(index)));
        from_fn(|i| before[i] + after[i])
    }

    fn free_joints(&self) -> impl Iterator<Item = (usize, &Joint)> {
        self.joints.iter().enumerate().filter_map(|(index, joint)| Some((index, joint.as_ref()?)))
    }

    /// Fills in Newton's system, and gives the dual's value but for a constant.
    fn model(&self, rows: &mut [Row]) -> f64 {
        let mut value = 0.0;
        for (leg, row) in self.legs.iter().zip(rows.iter_mut()) {
            *row = Row { right: leg.miss, ..Row::default() };
            value += dot(&leg.miss, &leg.costates);
            for push in &self.pushes[leg.pushes.clone()] {
                let primer = push.primer(&leg.costates);
                let length = primer.norm();
                let [term, gain, slope] = self.law(length).map(|part| part * push.capacity);
                let effect = combined(&push.levers, &primer.0);
                value -= term;
                add_multiple(&mut row.right, -gain, &effect);
                push.levers.iter().for_each(|lever| add_outer(&mut row.diagonal, gain, lever, lever));
                add_outer(&mut row.diagonal, (slope - gain) / (length * length + 1e-12), &effect, &effect);
            }
        }
        for (index, joint) in self.free_joints() {
            let pull = self.pull(index, joint, |leg| self.legs[leg].costates);
            let change = joint.change(pull);
            value -= (0..4).map(|i| change[i] * (pull[i] - 0.5 * change[i] / PLIANCY[i / 3])).sum::<f64>();
            let (before, after) = rows.split_at_mut(index);
            let mut sides = [before.last_mut(), after.first_mut()];
            for (row, levers) in sides.iter_mut().zip(&joint.levers) {
                row.iter_mut().for_each(|row| add_multiple(&mut row.right, -1.0, &combined(levers, &change)));
            }
            joint.stiffen(pull, sides);
        }
        value
    }

    /// The share of a step at which the dual is about greatest, and its slope at the start.
    fn step_length(&self, steps: &[Row], rays: &mut Vec<[f64; 4]>) -> (f64, f64) {
        rays.clear();
        let mut constant = 0.0;
        for (leg, step) in self.legs.iter().zip(steps) {
            constant += dot(&leg.miss, &step.right);
            rays.extend(self.pushes[leg.pushes.clone()].iter().map(|push| {
                let (primer, change) = (push.primer(&leg.costates), push.primer(&step.right));
                [primer.dot(primer), primer.dot(change), change.dot(change), push.capacity]
            }));
        }
        for (index, joint) in self.free_joints() {
            rays.push(self.pull(index, joint, |leg| self.legs[leg].costates));
            rays.push(self.pull(index, joint, |leg| steps[leg].right));
        }
        let (pushes, pulls) = rays.split_at(self.pushes.len());
        let slope = |share: f64| {
            let of_push = |&[square, mixed, change, capacity]: &[f64; 4]| {
                let along = mixed + share * change;
                capacity * along * self.law((square + share * (mixed + along)).abs().sqrt())[1]
            };
            let of_joint = |((_, joint), pair): ((usize, &Joint), &[[f64; 4]])| {
                let change = joint.change(from_fn(|i| pair[0][i] + share * pair[1][i]));
                (0..4).map(|i| change[i] * pair[1][i]).sum::<f64>()
            };
            constant
                - pushes.iter().map(of_push).sum::<f64>()
                - self.free_joints().zip(pulls.chunks(2)).map(of_joint).sum::<f64>()
        };
        let first = slope(0.0);
        let (mut rising, mut falling, mut share) = ((0.0, first), None, 1.0);
        for trial in 0..MAX_TRIALS {
            let now = slope(share);
            if now.abs() < FLAT * first {
                return (share, first);
            }
            if now > 0.0 {
                rising = (share, now);
            } else {
                // Illinois's rule: an end that stays counts for less.
                falling = Some((share, now));
                rising.1 *= if trial > 0 { 0.5 } else { 1.0 };
            }
            share = falling.map_or(2.5 * share, |(far, fall): (f64, f64)| {
                rising.0 + (far - rising.0) * (rising.1 / (rising.1 - fall)).clamp(0.15, 0.7)
            });
        }
        (rising.0, first)
    }

    /// Iterates until a step adds less than `tolerance` to the cost. `None` if it does not converge, or once the cost
    /// is sure to be more than `most`. `steps` is counted up.
    pub fn solve(&mut self, tolerance: f64, most: f64, steps: &mut u64) -> Option<Freedom> {
        let mut rows = vec![Row::default(); self.legs.len()];
        let mut rays = Vec::with_capacity(self.pushes.len() + 2 * self.joints.len());
        let idle = self.law(0.0)[0] * self.pushes.iter().map(|push| push.capacity).sum::<f64>();
        // Full throttle throughout costs about as much as that constant, so a higher cost shows a lack of thrust.
        let most = if most.is_finite() { most.min(LACKING * idle) } else { most };
        for _ in 0..MAX_STEPS + self.legs.len() {
            *steps += 1;
            if !(self.model(&mut rows) + idle <= most) {
                return None;
            }
            blocks::solve(&mut rows)?;
            let (share, slope) = self.step_length(&rows, &mut rays);
            let freedom = (slope < tolerance).then(|| self.freedom(&rows[rows.len() - 1].diagonal));
            for (leg, row) in self.legs.iter_mut().zip(&rows) {
                add_multiple(&mut leg.costates, share, &row.right);
            }
            if freedom.is_some() {
                return freedom;
            }
        }
        None
    }

    /// For each segment of a leg, its capacity and its throttle.
    pub fn throttles(&self, leg: usize) -> impl Iterator<Item = (f64, f64)> {
        let leg = &self.legs[leg];
        self.pushes[leg.pushes.clone()].iter().map(|push| {
            let length = push.primer(&leg.costates).norm();
            (push.capacity, length * self.law(length)[1])
        })
    }

    /// How the last stop's velocity and time would give way to a small pull, as the legs before bend to suit.
    /// `inverse` is the last leg's block of the inverse of Newton's matrix.
    fn freedom(&self, inverse: &Block) -> Freedom {
        let mut freedom = Freedom::default();
        let Some(Some(joint)) = self.joints.last() else { return freedom };
        let mut levers = [[0.0; 6]; 4];
        for (direction, give) in joint.give(self.pull(self.legs.len(), joint, |leg| self.legs[leg].costates))
        {
            let lever = combined(&joint.levers[0], &direction);
            for i in 0..4 {
                add_multiple(&mut levers[i], give * direction[i], &lever);
                (0..4).for_each(|j| freedom[i][j] += give * direction[i] * direction[j]);
            }
        }
        let held = levers.each_ref().map(|lever| blocks::apply(inverse, lever));
        from_fn(|i| from_fn(|j| freedom[i][j] - dot(&levers[i], &held[j])))
    }

    /// The change of a stop's velocity and of its time.
    pub fn change(&self, stop: usize) -> [f64; 4] {
        let change = |joint: &Joint| joint.change(self.pull(stop, joint, |leg| self.legs[leg].costates));
        self.joints[stop].as_ref().map_or([0.0; 4], change)
    }
}
