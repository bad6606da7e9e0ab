//! Newton's method on a path's program: a primal-dual interior-point iteration with exact second derivatives.
//!
//! Where the cost curves downwards, the step is damped until it has a minimum. So the iteration goes downhill
//! to a local optimum, where shooting would go to any extremal, or stop at a fold.

use super::path::{LONGITUDE, Node, PACE, Path, SPENT, STATES, State};
use super::program::{Law, Model, Program, gaps};
use super::riccati::{self, Step};
use super::segment::{EXTRA, THROTTLE, triad};
use crate::model::gravity::Place;
use crate::{Result, Watch};

/// A step changes no node's orbit or longitude by more than this share, or so many radians.
const REACH: f64 = 0.5;
/// A step leaves at least this share of the distance to a bound.
const KEPT: f64 = 0.02;
/// The damping is multiplied or divided by this. Below the least it is dropped, and above the most there is no hope.
const DAMPING_FACTOR: f64 = 5.0;
const DAMPINGS: [f64; 2] = [1e-3, 1e5];
const HALVINGS: usize = 8;
/// A bound's multiplier stays within this factor of the barrier's own.
const DUAL_SPREAD: f64 = 100.0;
/// A step that is cut below this share of what the bounds allow raises the damping, and a whole one divides it so.
const SHORT_STEP: f64 = 0.4;
const RELIEF: f64 = 3.0;

/// How good an iterate is.
#[derive(Clone, Copy, Debug)]
struct Standing {
    /// With the barriers.
    cost: f64,
    /// The sum of the defects and residuals.
    violation: f64,
    /// What those would add to the cost, by their multipliers; with and without their signs.
    owed: f64,
    at_stake: f64,
}

fn standing(program: &Program, path: &Path) -> Standing {
    let mut sum = Standing { cost: program.objective(path), violation: 0.0, owed: 0.0, at_stake: 0.0 };
    let owe = |sum: &mut Standing, residual: f64, multiplier: f64, weight: f64| {
        sum.violation += weight * residual.abs();
        sum.owed += multiplier * residual;
        sum.at_stake += (multiplier * residual).abs();
    };
    let per_time = path.sweep().abs().max(1.0) / program.span;
    let weights: State = std::array::from_fn(|i| match i {
        0 => path.first()[0].max(path.last()[0]).recip(),
        6 => program.engine.acceleration,
        7 | 9 => per_time / path.sweep().abs().max(1.0),
        _ => 1.0,
    });
    for (index, segment) in path.segments.iter().enumerate() {
        let defect = program.defect(path, index);
        (0..STATES).for_each(|i| owe(&mut sum, defect[i], segment.costates[i], weights[i]));
        let room: f64 = gaps(segment)[..program.bounded(segment)].iter().product();
        sum.cost -= program.softness(segment) * room.ln();
    }
    for node in path.nodes.iter().filter(|node| !node.bounds.is_empty()) {
        for (condition, bound) in program.conditions(node.end, &node.state).iter().zip(&node.bounds) {
            if condition.is_equality {
                owe(&mut sum, condition.residual, bound.multiplier, 1.0);
            } else {
                owe(&mut sum, condition.residual + bound.slack, bound.multiplier, 1.0);
                sum.cost -= program.node_softness(path, node) * bound.slack.ln();
            }
        }
    }
    sum
}

/// The sum of the path's defects and residuals.
pub fn violation(program: &Program, path: &Path) -> f64 {
    standing(program, path).violation
}

fn along(slopes: &State, step: &Step) -> f64 {
    slopes.iter().zip(&step.change).map(|(a, b)| a * b).sum()
}

/// The greatest share of a step that keeps within [`REACH`].
fn trusted(program: &Program, path: &Path, steps: &[Step]) -> f64 {
    let length = |(node, step): (&Node, &Step)| {
        let ([p, f, g, ..], change) = (node.state, &step.change);
        let Place { sin, cos, w, .. } = Place::new(&node.state);
        let widening = change[1] * cos + change[2] * sin + (g * cos - f * sin) * change[LONGITUDE];
        [
            change[0] / p,
            widening / w,
            change[1],
            change[2],
            change[3],
            change[4],
            change[LONGITUDE],
            change[PACE] / node.state[PACE],
            change[SPENT] * program.engine.flow / program.engine.mass(node.state[SPENT]),
        ]
        .iter()
        .fold(0.0, |most: f64, part| most.max(part.abs()))
    };
    (REACH / path.nodes.iter().zip(steps).map(length).fold(0.0, f64::max)).min(1.0)
}

/// The greatest share that keeps every bound.
fn interior(program: &Program, path: &Path, model: &Model, steps: &[Step]) -> f64 {
    let mut share: f64 = 1.0;
    let mut keep = |gap: f64, change: f64| {
        if change < 0.0 {
            share = share.min((KEPT - 1.0) * gap / change);
        }
    };
    for (segment, step) in path.segments.iter().zip(steps) {
        let changes = [step.change[THROTTLE], -step.change[THROTTLE], step.change[EXTRA]];
        (0..program.bounded(segment)).for_each(|i| keep(gaps(segment)[i], changes[i]));
    }
    for ((node, conditions), step) in path.nodes.iter().zip(&model.conditions).zip(steps) {
        for (linear, bound) in conditions.iter().zip(&node.bounds).filter(|(linear, _)| !linear.is_equality) {
            keep(bound.slack, -linear.residual - bound.slack - along(&linear.slopes, step));
        }
    }
    share
}

/// A distance to a bound after a step, and its multiplier.
fn bounded_step(gap: f64, change: f64, dual: f64, softness: f64, share: f64) -> (f64, f64) {
    let new = (gap + share * change).max(KEPT * gap);
    let wanted = (softness - dual * change) / gap;
    let central = softness / new;
    (
        new,
        (dual + share * (wanted - dual)).max(KEPT * dual).clamp(central / DUAL_SPREAD, central * DUAL_SPREAD),
    )
}

fn moved(program: &Program, path: &Path, model: &Model, steps: &[Step], share: f64) -> Path {
    let mut new = path.clone();
    for ((node, conditions), step) in new.nodes.iter_mut().zip(&model.conditions).zip(steps) {
        (0..STATES).for_each(|i| node.state[i] += share * step.change[i]);
        let softness = program.node_softness(path, node);
        for (bound, linear) in node.bounds.iter_mut().zip(conditions) {
            let change = along(&linear.slopes, step);
            if linear.is_equality {
                bound.multiplier += share * (linear.base + linear.stiffness * change - bound.multiplier);
            } else {
                let change = -linear.residual - bound.slack - change;
                (bound.slack, bound.multiplier) =
                    bounded_step(bound.slack, change, bound.multiplier, softness, share);
            }
        }
    }
    for (index, (segment, step)) in new.segments.iter_mut().zip(steps).enumerate() {
        (0..STATES).for_each(|i| segment.costates[i] += share * (step.costates[i] - segment.costates[i]));
        if segment.is_stop() {
            continue;
        }
        let [direction, first, second] = triad(segment.direction);
        let sideways = (first * step.change[EXTRA + 1] + second * step.change[EXTRA + 2]) * share;
        if program.law == Law::Energy {
            let thrust = direction * (segment.extra + share * step.change[EXTRA]) + sideways;
            segment.extra = thrust.norm();
            segment.direction = if segment.extra > 0.0 { thrust.unit() } else { direction };
            continue;
        }
        let (old, softness) = (gaps(segment), program.softness(segment));
        let changes = [step.change[THROTTLE], -step.change[THROTTLE], step.change[EXTRA]];
        let mut new = old;
        for i in 0..program.bounded(segment) {
            (new[i], segment.duals[i]) = bounded_step(old[i], changes[i], segment.duals[i], softness, share);
        }
        segment.throttle = if changes[0] < 0.0 { new[0] } else { 1.0 - new[1] };
        segment.extra = new[2];
        let strength = program.strength(path, index).max(f64::EPSILON);
        segment.direction = (direction * strength + sideways).unit();
        // No turn leads out of a thrust that points against the primer. But a path that is being made flyable has its
        // directions, and the damping has spoilt its costates.
        if direction.dot(model.leverages[index]) > 0.0 && segment.throttle < 0.1 && program.price.is_finite()
        {
            segment.direction = -model.leverages[index].unit();
        }
    }
    new
}

/// What one run of the iteration hands to the next.
pub struct Newton<'a> {
    pub watch: &'a Watch,
    damping: f64,
}

impl<'a> Newton<'a> {
    pub fn new(watch: &'a Watch) -> Self {
        Self { watch, damping: 0.0 }
    }

    /// One whose steps do little but take the defects away; the less, the more often that has `stalled`.
    pub fn restoring(watch: &'a Watch, size: f64, stalled: i32) -> Self {
        Self {
            watch,
            damping: 0.01 * DAMPINGS[1] * DAMPING_FACTOR.powi(stalled.min(6)) / size.min(1.0).powi(2),
        }
    }

    fn damp(&mut self) {
        self.damping = (self.damping * DAMPING_FACTOR).max(DAMPINGS[0]);
    }

    fn try_steps(&self, path: &Path, model: &Model) -> Option<Vec<Step>> {
        let each = self.damping / path.nodes.len() as f64;
        let damping = |index: usize| {
            let state = &path.nodes[index].state;
            [
                each / state[0].powi(2),
                each,
                each,
                each,
                each,
                each,
                0.0,
                0.0,
                (each + 1e-9) / state[PACE].powi(2),
                0.0,
            ]
        };
        riccati::solve(&model.stages, damping)
    }

    fn steps(&mut self, path: &Path, model: &Model, size: f64) -> Option<Vec<Step>> {
        loop {
            if let Some(steps) = self.try_steps(path, model) {
                return Some(steps);
            }
            self.damp();
            if !(self.damping * size.min(1.0).powi(2) < DAMPINGS[1]) {
                return None;
            }
        }
    }

    /// Iterates until a step changes the scaled cost by less than `tolerance`, and says whether that happened.
    pub fn descend(
        &mut self,
        program: &Program,
        path: &mut Path,
        tolerance: f64,
        most_steps: usize,
    ) -> Result<bool> {
        program.furnish(path);
        let mut now = standing(program, path);
        let most_nodes = 3 * path.nodes.len() + 100;
        let mut ceiling = (0.5 * program.size).max(1.5 * now.violation);
        let mut filter: Vec<Standing> = Vec::new();
        for _ in 0..most_steps {
            self.watch.check()?;
            let mut model = program.model(path);
            let mut found = if program.law == Law::Energy && self.damping < DAMPINGS[1] {
                self.try_steps(path, &model)
            } else {
                None
            };
            if found.is_none() && program.law == Law::Energy && now.at_stake > 0.1 * now.cost {
                // Far from any flight the costates mean little, and Gauss and Newton's method does without them.
                path.segments.iter_mut().for_each(|segment| segment.costates = [0.0; STATES]);
                model = program.model(path);
            }
            found = found.or_else(|| self.steps(path, &model, program.size));
            let Some(steps) = found else { return Ok(false) };
            let (trust, inside) = (trusted(program, path, &steps), interior(program, path, &model, &steps));
            let first = trust.min(inside);
            filter.push(now);
            let is_better = |trial: &Standing| {
                let beats = |old: &Standing| {
                    trial.violation < 0.999 * old.violation || trial.cost < old.cost - 1e-3 * tolerance
                };
                let is_tiny = (trial.cost - now.cost).abs() < tolerance && trial.at_stake < tolerance;
                trial.cost.is_finite() && trial.violation < ceiling && (is_tiny || filter.iter().all(beats))
            };
            let found = (0..HALVINGS).find_map(|halvings| {
                let share = first * 0.5_f64.powi(halvings as i32);
                let trial = moved(program, path, &model, &steps, share);
                let standing = standing(program, &trial);
                is_better(&standing).then_some((trial, standing, share))
            });
            let Some((trial, next, share)) = found else {
                filter.clear();
                self.damping = self.damping.max(1.0);
                self.damp();
                continue;
            };
            let mut is_still = (next.cost - now.cost).abs() < tolerance * share && next.at_stake < tolerance;
            (*path, now) = (trial, next);
            // Left alone, the iteration would profit from the errors of a coarse segment.
            if path.even_out() {
                if path.is_stalling() || path.nodes.len() > most_nodes {
                    break;
                }
                program.furnish(path);
                (now, is_still) = (standing(program, path), false);
                ceiling = ceiling.max(1.5 * now.violation);
                filter.clear();
            }
            if share < SHORT_STEP * inside {
                self.damp();
            } else if share == first && first >= inside {
                self.damping /= RELIEF;
                if self.damping < DAMPINGS[0] {
                    self.damping = 0.0;
                }
            }
            if is_still && share > 0.5 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
