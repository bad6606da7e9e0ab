//! The nonlinear program of a path: its cost, its conditions, and its quadratic model about one iterate.

use std::array::from_fn;

use super::path::{Bound, LAUNCH, Node, Path, SPENT, STATES, Segment, State, TIME};
use super::riccati::{CONSTANT, Stage};
use super::segment::{self, THROTTLE};
use crate::ends::{Condition, End};
use crate::leg::{Itinerary, Objective};
use crate::math::{Jet, Smooth, Vec3};
use crate::model::engine::Engine;

/// An equality is held by a spring of this stiffness, relative to the cost's own curvature. Its multiplier
/// takes up what the spring leaves.
const STIFFNESS: f64 = 1e8;
/// A turn of the thrust is priced as if the primer had at least this share of its usual length, times the square of the mass. Otherwise a
/// segment where it vanishes would be taken for a source of free thrust.
const LEAST_PRIMER: f64 = 0.05;

/// What the controls cost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law {
    /// The engine is off, and the extra thrust costs its square. That problem is nearly linear.
    Energy,
    /// The itinerary's own objective, with a logarithmic barrier of this weight on every inequality.
    /// The cost then exceeds the least by about that share.
    Barrier(f64),
}

#[derive(Clone, Copy)]
pub struct Program<'a> {
    pub itinerary: &'a Itinerary,
    /// The itinerary's, perhaps with the corners of its power more rounded.
    pub engine: Engine,
    pub law: Law,
    /// About the objective's value, by which it is divided.
    pub scale: f64,
    /// About the Δv.
    pub size: f64,
    /// The sum of the segments' weights.
    pub span: f64,
    /// Of the extra thrust, as a multiple of the propellant's. If it is infinite, there is none.
    pub price: f64,
}

/// What a node's condition is near one iterate.
pub struct Linear {
    pub residual: f64,
    pub slopes: State,
    pub is_equality: bool,
    /// The new multiplier is `base` plus `stiffness` times the change of the residual.
    pub base: f64,
    pub stiffness: f64,
}

pub struct Model {
    pub stages: Vec<Stage>,
    pub conditions: Vec<Vec<Linear>>,
    /// For each segment, Bᵀλ.
    pub leverages: Vec<Vec3>,
}

/// The distances of a segment's controls from their three bounds.
pub fn gaps(segment: &Segment) -> [f64; 3] {
    [segment.throttle, 1.0 - segment.throttle, segment.extra]
}

impl Program<'_> {
    /// The weight of each of a segment's barriers.
    pub fn softness(&self, segment: &Segment) -> f64 {
        if let Law::Barrier(weight) = self.law { weight * segment.weight / self.span } else { 0.0 }
    }

    /// How many of [`gaps`] have a barrier.
    pub fn bounded(&self, segment: &Segment) -> usize {
        if self.law == Law::Energy || segment.is_stop() || segment.is_held {
            0
        } else {
            2 + usize::from(self.price.is_finite())
        }
    }

    /// That of each of a node's.
    pub fn node_softness(&self, path: &Path, node: &Node) -> f64 {
        const UNDER_ENERGY: f64 = 1e-2;
        let weight = if let Law::Barrier(weight) = self.law { weight } else { UNDER_ENERGY };
        weight / if node.end.is_some() { 2 * self.itinerary.ends.len() } else { path.nodes.len() } as f64
    }

    pub fn conditions<R: Smooth>(&self, end: Option<usize>, state: &[R; STATES]) -> Vec<Condition<R>> {
        let Itinerary { ends, limits, .. } = self.itinerary;
        let mut out = Vec::new();
        let Some(end) = end else {
            if limits.min_distance > 0.0 {
                let (sin, cos) = state[5].sine_and_cosine();
                let w = state[1] * cos + state[2] * sin + 1.0;
                out.push(Condition::at_most_zero(w - state[0] * limits.min_distance.recip()));
            }
            if limits.min_p > 0.0 {
                out.push(Condition::at_most_zero(state[0].recip() * limits.min_p + -1.0));
            }
            return out;
        };
        ends[end].conditions(state, state[TIME], &mut out);
        if end == 0 {
            out.extend([state[SPENT], state[LAUNCH] - state[TIME]].map(Condition::zero));
        }
        if end + 1 == ends.len() {
            Condition::between(state[TIME] - state[LAUNCH], limits.duration, &mut out);
            if self.law != Law::Energy && limits.propellant.is_finite() {
                out.push(Condition::at_most_zero(state[SPENT] * limits.propellant.recip() + -1.0));
            }
        }
        out
    }

    /// The gradient of the scaled objective by the last state.
    pub fn aim(&self) -> State {
        let mut aim = [0.0; STATES];
        match (self.law, self.itinerary.objective) {
            (Law::Energy, _) => {}
            (_, Objective::Fuel) => aim[SPENT] = self.scale.recip(),
            (_, Objective::Time) => (aim[TIME], aim[LAUNCH]) = (self.scale.recip(), -self.scale.recip()),
        }
        aim
    }

    /// Scaled, and with the price of the extra thrust.
    pub fn objective(&self, path: &Path) -> f64 {
        let extra = match self.law {
            Law::Energy => path.segments.iter().map(|each| 0.5 * each.weight * each.extra.powi(2)).sum(),
            _ if self.price.is_finite() => self.price * path.lack(),
            _ => 0.0,
        };
        extra / self.scale + self.aim().iter().zip(path.last()).map(|(a, b)| a * b).sum::<f64>()
    }

    fn stop(&self, node: &Node) -> &End {
        &self.itinerary.ends[node.end.unwrap_or(0)]
    }

    pub fn defect(&self, path: &Path, index: usize) -> State {
        match &path.segments[index] {
            stop if stop.is_stop() => {
                segment::stop_defect(self.stop(&path.nodes[index]), path.ends_of(index))
            }
            segment => segment::defect(&self.engine, segment, path.ends_of(index)),
        }
    }

    /// Gives a slack and a multiplier to each condition that has none, and duals to each such segment.
    pub fn furnish(&self, path: &mut Path) {
        for index in 0..path.nodes.len() {
            let softness = self.node_softness(path, &path.nodes[index]);
            let node = &mut path.nodes[index];
            for condition in self.conditions(node.end, &node.state).iter().skip(node.bounds.len()) {
                let slack = condition.residual.abs().max(softness * self.size);
                let multiplier = if condition.is_equality { 0.0 } else { softness / slack };
                node.bounds.push(Bound { multiplier, slack });
            }
        }
        for segment in &mut path.segments {
            for bound in 0..self.bounded(segment) {
                if segment.duals[bound] == 0.0 {
                    segment.duals[bound] = self.softness(segment) / gaps(segment)[bound];
                }
            }
        }
    }

    /// The impulse of a segment, as a multiple of its weight.
    pub fn strength(&self, path: &Path, index: usize) -> f64 {
        let (segment, [start, end]) = (&path.segments[index], path.ends_of(index));
        let capacity = segment::capacity(&self.engine, segment, &from_fn(|i| 0.5 * (start[i] + end[i])));
        segment.throttle * capacity / segment.weight + segment.extra
    }

    fn price_controls(&self, segment: &Segment, strength: f64, [primer, mass]: [f64; 2], stage: &mut Stage) {
        let unit = segment.weight / self.scale;
        let (softness, gaps, duals) = (self.softness(segment), gaps(segment), segment.duals);
        let (throttle, extra, turn) = match self.law {
            Law::Energy => (None, Some([unit * segment.extra, unit]), unit),
            Law::Barrier(_) => (
                (!segment.is_held).then(|| {
                    [softness / gaps[1] - softness / gaps[0], duals[0] / gaps[0] + duals[1] / gaps[1]]
                }),
                self.price.is_finite().then(|| [self.price * unit - softness / gaps[2], duals[2] / gaps[2]]),
                (segment.weight * primer).max(LEAST_PRIMER * unit * mass * mass) / strength.max(f64::EPSILON),
            ),
        };
        for (column, own) in (THROTTLE..CONSTANT).zip([throttle, extra, Some([0.0, turn]), Some([0.0, turn])])
        {
            let [slope, curvature] = own.unwrap_or_else(|| {
                // A control that is held has no part in the model.
                stage.next.iter_mut().chain(&mut stage.cost).for_each(|row| row[column] = 0.0);
                stage.cost[column].fill(0.0);
                [0.0, 1.0]
            });
            stage.cost[column][CONSTANT] += slope;
            stage.cost[column][column] += curvature;
        }
    }

    fn add_conditions(&self, path: &Path, node: &Node, stage: &mut Stage) -> Vec<Linear> {
        if node.bounds.is_empty() {
            return Vec::new();
        }
        let softness = self.node_softness(path, node);
        let conditions = self.conditions(node.end, &Jet::variables(&node.state));
        let add = |(condition, bound): (&Condition<Jet<STATES>>, &Bound)| {
            let Jet { value: residual, slopes, curvature } = condition.residual;
            let (held, stiffness, miss) = match condition.is_equality {
                true => (bound.multiplier, STIFFNESS / (self.size * self.size), residual),
                false => (softness / bound.slack, bound.multiplier / bound.slack, residual + bound.slack),
            };
            let base = held + stiffness * miss;
            for i in 0..STATES {
                stage.cost[i][CONSTANT] += base * slopes[i];
                for j in 0..STATES {
                    stage.cost[i][j] +=
                        stiffness * slopes[i] * slopes[j] + bound.multiplier * curvature[i][j];
                }
            }
            Linear { residual, slopes, is_equality: condition.is_equality, base, stiffness }
        };
        conditions.iter().zip(&node.bounds).map(add).collect()
    }

    pub fn model(&self, path: &Path) -> Model {
        let count = path.nodes.len();
        let mut model = Model {
            stages: Vec::with_capacity(count),
            conditions: Vec::with_capacity(count),
            leverages: Vec::with_capacity(count),
        };
        for (index, node) in path.nodes.iter().enumerate() {
            let (mut stage, leverage) = match path.segments.get(index) {
                None => {
                    let mut stage = Stage::default();
                    self.aim().iter().enumerate().for_each(|(i, &slope)| stage.cost[i][CONSTANT] = slope);
                    (stage, Vec3::ZERO)
                }
                Some(stop) if stop.is_stop() => {
                    (segment::stop_stage(self.stop(node), stop, path.ends_of(index)), Vec3::ZERO)
                }
                Some(segment) => {
                    let (mut stage, leverage) = segment::stage(&self.engine, segment, path.ends_of(index));
                    self.price_controls(
                        segment,
                        self.strength(path, index),
                        [leverage.norm(), self.engine.mass(node.state[SPENT])],
                        &mut stage,
                    );
                    (stage, leverage)
                }
            };
            model.conditions.push(self.add_conditions(path, node, &mut stage));
            model.stages.push(stage);
            model.leverages.push(leverage);
        }
        model
    }
}
