//! Multiple shooting, which makes a near guess an exact extremal.
//!
//! The flight is a chain of short arcs, each with the engine on or off. Every node's state and costates are
//! unknowns, and so is every arc's duration. So neither a long flight nor a short burn makes the system sensitive.

use std::array::from_fn;

use super::dynamics::{ByTime, COSTATES, Dynamics, LEVEL, Law, SIZE, SPENT};
use super::flow::{Arc, DIRECTIONS, fly_by_time};
use super::shooting::EXACT_ACCURACY;
use crate::ends::{Condition, End};
use crate::leg::{Leg, Objective};
use crate::math::linear::Staircase;
use crate::math::{Dual, Jet, Smooth};
use crate::model::gravity::Place;
use crate::model::integrator::{Accuracy, System, integrate};
use crate::{Result, Watch};

/// A node's unknowns are its point, then its time and its arc's duration.
const CLOCK: usize = SIZE;
const DURATION: usize = SIZE + 1;
const WIDTH: usize = SIZE + 2;

const MAX_STEPS: usize = 25;
/// Newton's method ends when every equation holds to this.
const MAX_MISS: f64 = 1e-11;
/// The engine may be in the wrong mode where the primer is within this share of the threshold.
const INDIFFERENCE: f64 = 1e-6;
/// Switches within this share are good enough for a flight, though not for an extremal.
const NEARLY: f64 = 1e-2;
/// So many times, an arc may be added or a limit changed between binding and not.
const MAX_MENDS: usize = 6;

#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// With the true longitude in the place of time.
    pub point: [f64; SIZE],
    pub time: f64,
    /// These are of the arc that starts here.
    pub duration: f64,
    pub is_on: bool,
}

#[derive(Clone, Debug)]
pub struct Chain {
    pub nodes: Vec<Node>,
    /// For the departure and the arrival: each condition's multiplier, or `None` for a limit that does not bind.
    pub multipliers: [Vec<Option<f64>>; 2],
    /// Whether least time uses all the propellant.
    pub is_dry: bool,
}

/// Positive where the engine should be on.
fn switching<R: Smooth>(point: &[R; SIZE]) -> R {
    let [radial, transverse, normal] =
        Place::new(point).leverage(from_fn(|i| point[COSTATES + i]), |costate| costate);
    (radial * radial + transverse * transverse + normal * normal).sqrt() - point[LEVEL]
}

/// An end's conditions as functions of the six elements and the time.
fn conditions(end: &End, node: &Node) -> Vec<Condition<Jet<7>>> {
    let variables = Jet::variables(&from_fn(|i| if i < 6 { node.point[i] } else { node.time }));
    let mut out = Vec::new();
    End { times: End::ANY_TIME, ..*end }.conditions(&variables, variables[6], &mut out);
    out
}

/// Newton's system.
#[derive(Default)]
struct Equations {
    matrix: Staircase,
    misses: Vec<f64>,
}

impl Equations {
    fn push(&mut self, miss: f64, first: usize, entries: Vec<f64>) {
        self.misses.push(-miss);
        self.matrix.push(first, entries);
    }

    /// That the node's unknown at `column` misses by so much.
    fn push_one(&mut self, miss: f64, first: usize, column: usize) {
        self.push(miss, first, (first..=column).map(|each| f64::from(each == column)).collect());
    }

    /// An end's conditions, and transversality: the costates are `sign` times the multipliers' sum of their gradients.
    /// The node's columns begin at `at` and the multipliers' at `own`, both counted from `first`.
    fn push_end(
        &mut self,
        end: &End,
        node: &Node,
        multipliers: &[Option<f64>],
        sign: f64,
        [first, at, own]: [usize; 3],
    ) {
        let binding: Vec<(Jet<7>, f64)> = (conditions(end, node).iter().zip(multipliers))
            .filter_map(|(condition, multiplier)| Some((condition.residual, (*multiplier)?)))
            .collect();
        let blank = vec![0.0; (at + DURATION).max(own + binding.len())];
        let column = |variable: usize| at + if variable < 6 { variable } else { CLOCK };
        for (residual, _) in &binding {
            let mut row = blank.clone();
            (0..7).for_each(|j| row[column(j)] = residual.slopes[j]);
            self.push(residual.value, first, row);
        }
        for i in 0..6 {
            let (mut row, mut miss) = (blank.clone(), node.point[COSTATES + i]);
            row[at + COSTATES + i] = 1.0;
            for (index, (residual, multiplier)) in binding.iter().enumerate() {
                miss -= sign * multiplier * residual.slopes[i];
                row[own + index] = -sign * residual.slopes[i];
                (0..7).for_each(|j| row[column(j)] -= sign * multiplier * residual.curvature[i][j]);
            }
            self.push(miss, first, row);
        }
    }
}

fn held(leg: &Leg, is_on: bool) -> Dynamics {
    Dynamics::new(leg.engine, Law::Held(f64::from(is_on)))
}

/// An arc is flown so many times side by side, to be differentiated by all of its point.
const COPIES: usize = SIZE.div_ceil(DIRECTIONS);

impl Chain {
    fn arcs(&self) -> &[Node] {
        &self.nodes[..self.nodes.len() - 1]
    }

    /// Whether propellant is worth nothing, so that the engine stops only where the caller has put a coast.
    fn is_unsparing(&self, leg: &Leg) -> bool {
        leg.objective == Objective::Time && !self.is_dry
    }

    fn last(&self) -> &Node {
        &self.nodes[self.nodes.len() - 1]
    }

    /// How far the primer is from the threshold at a switch, at most.
    fn switch_miss(&self) -> f64 {
        let switches = self.arcs().windows(2).filter(|pair| pair[0].is_on != pair[1].is_on);
        switches.map(|pair| switching(&pair[1].point).abs()).fold(0.0, f64::max)
    }

    /// With it, the worst switch would move by about the length of an arc.
    fn stiffness(&self) -> f64 {
        self.switch_miss() * self.arcs().len() as f64 / (self.last().time - self.nodes[0].time)
    }

    fn column(&self, node: usize) -> usize {
        self.multipliers[0].iter().flatten().count() + node * WIDTH
    }

    fn flown(&self, leg: &Leg, accuracy: Accuracy) -> [Vec<Arc>; 2] {
        [false, true].map(|is_on| {
            let copies = |node: &Node| -> [Arc; COPIES] {
                let mut state = node.point;
                state[5] = crate::math::wrap(state[5]);
                from_fn(|copy| {
                    let slopes = from_fn(|i| from_fn(|j| f64::from(i == copy * DIRECTIONS + j)));
                    Arc {
                        longitudes: [state[5], node.point[5]],
                        duration: node.duration,
                        state,
                        slopes,
                        arrived: false,
                    }
                })
            };
            let mut arcs: Vec<Arc> =
                self.arcs().iter().filter(|node| node.is_on == is_on).flat_map(copies).collect();
            fly_by_time(held(leg, is_on), accuracy, &mut arcs);
            arcs.iter_mut().for_each(|arc| arc.state[5] += arc.longitudes[1] - arc.longitudes[0]);
            arcs
        })
    }

    /// A nearly flat primer leaves the switches all but undetermined. So each is held back by a spring of this
    /// stiffness, as in Levenberg's method. With `are_switches_met`, the primer stays as far from the threshold as it is.
    fn equations(
        &self,
        leg: &Leg,
        accuracy: Accuracy,
        stiffness: f64,
        are_switches_met: bool,
    ) -> Option<Equations> {
        let mut system = Equations::default();
        let (first, at) = (&self.nodes[0], self.column(0));
        system.push_end(&leg.departure, first, &self.multipliers[0], -1.0, [0, at, 0]);
        system.push_one(first.point[SPENT], at, at + SPENT);
        system.push_one(0.0, at, at + CLOCK);
        // The costates' scale is free, and stays as it is.
        let is_costate = |i: usize| i >= COSTATES && i != SPENT;
        system.push(0.0, at, (0..SIZE).map(|i| if is_costate(i) { first.point[i] } else { 0.0 }).collect());

        let flown = self.flown(leg, accuracy);
        let mut flown = flown.each_ref().map(|arcs| arcs.chunks(COPIES));
        for (index, pair) in self.nodes.windows(2).enumerate() {
            let (node, next, at) = (&pair[0], &pair[1], self.column(index));
            let copies = flown[usize::from(node.is_on)].next().filter(|copies| copies[0].arrived)?;
            let mut rates = [0.0; SIZE];
            ByTime(held(leg, node.is_on)).increments(0.0, 1.0, &copies[0].state, &mut rates);
            for i in 0..=CLOCK {
                let mut row = vec![0.0; WIDTH + i + 1];
                row[WIDTH + i] = -1.0;
                if i == CLOCK {
                    row[CLOCK..WIDTH].fill(1.0);
                    system.push(
                        (node.time + node.duration - next.time) / next.time.abs().max(1.0),
                        at,
                        row.iter().map(|entry| entry / next.time.abs().max(1.0)).collect(),
                    );
                } else {
                    (0..SIZE).for_each(|j| row[j] = copies[j / DIRECTIONS].slopes[i][j % DIRECTIONS]);
                    row[DURATION] = rates[i];
                    system.push(copies[0].state[i] - next.point[i], at, row);
                }
            }
            if index + 2 == self.nodes.len() {
                break;
            } else if node.is_on == next.is_on || self.is_unsparing(leg) {
                // The arcs of one burn, or of one coast, keep their proportions.
                let mut row = vec![0.0; WIDTH + 1];
                let sum = node.duration + next.duration;
                (row[0], row[WIDTH]) = (next.duration / sum, -node.duration / sum);
                system.push(0.0, at + DURATION, row);
            } else {
                let varied: [Dual<f64, SIZE>; SIZE] =
                    from_fn(|i| Dual { value: next.point[i], slopes: from_fn(|j| f64::from(i == j)) });
                let margin = switching(&varied);
                let spring = if node.is_on { -stiffness } else { stiffness };
                system.push(
                    if are_switches_met { 0.0 } else { margin.value },
                    at + WIDTH,
                    margin.slopes.into_iter().chain([spring]).collect(),
                );
            }
        }

        let (last, at) = (self.last(), self.column(self.arcs().len()));
        system.push_end(&leg.arrival, last, &self.multipliers[1], 1.0, [at, 0, DURATION]);
        match leg.objective {
            Objective::Fuel => system.push_one(last.time - leg.arrival.times[1], at, at + CLOCK),
            Objective::Time if self.is_dry => {
                system.push_one(last.point[SPENT] - leg.limits.propellant, at, at + SPENT)
            }
            Objective::Time => system.push_one(last.point[LEVEL], at, at + LEVEL),
        }
        system.misses.iter().all(|miss| miss.is_finite()).then_some(system)
    }

    fn moved(&self, step: &[f64], share: f64) -> Self {
        let mut new = self.clone();
        let mut step = step.iter().map(|change| change * share);
        let mut add = |unknown: &mut f64| *unknown += step.next().unwrap_or(0.0);
        new.multipliers[0].iter_mut().flatten().for_each(&mut add);
        for (index, node) in new.nodes.iter_mut().enumerate() {
            node.point.iter_mut().chain([&mut node.time]).for_each(&mut add);
            if index < self.arcs().len() {
                add(&mut node.duration);
            }
        }
        new.multipliers[1].iter_mut().flatten().for_each(add);
        new
    }

    /// Newton's method, damped by Deuflhard's natural monotonicity. A burn or a coast that keeps shrinking is dropped.
    fn converge(&mut self, leg: &Leg, are_switches_met: bool, watch: &Watch) -> Result<bool> {
        let length = |step: &[f64]| step.iter().map(|part| part * part).sum::<f64>().sqrt();
        let rough = Accuracy { tolerance: 1e-9, max_steps: 100 };
        let mut accuracy = rough;
        let mut shrunk = vec![1.0; self.arcs().len()];
        let mut known = None;
        let mut stiffness = self.stiffness();
        for _ in 0..MAX_STEPS {
            watch.check()?;
            let Some(Equations { matrix, misses }) =
                known.take().or_else(|| self.equations(leg, accuracy, stiffness, are_switches_met))
            else {
                break;
            };
            let miss = misses.iter().fold(0.0, |most: f64, miss| most.max(miss.abs()));
            if miss < MAX_MISS * (1.0 + 0.01 * self.nodes.len() as f64)
                && accuracy.tolerance < rough.tolerance
            {
                return Ok(true);
            }
            let Some(factored) = matrix.factored() else { break };
            let step = factored.solve(misses);
            let growths: Vec<f64> = (self.arcs().iter().enumerate())
                .map(|(index, node)| step[self.column(index) + DURATION] / node.duration)
                .collect();
            let longest = growths
                .iter()
                .fold(1.0, |share: f64, &growth| if growth < 0.0 { share.min(-0.8 / growth) } else { share });
            if miss < 1e-4 {
                accuracy = Accuracy { max_steps: 300, ..EXACT_ACCURACY };
            }
            let tried = (0..6).find_map(|halvings| {
                let share = longest * 0.5_f64.powi(halvings);
                let trial = self.moved(&step, share);
                let system = trial.equations(leg, accuracy, trial.stiffness(), are_switches_met)?;
                let is_progress =
                    miss < 1e-7 || length(&factored.solve(system.misses.clone())) < 1.5 * length(&step);
                is_progress.then_some((trial, system, share))
            });
            let Some((trial, system, share)) = tried else { break };
            (stiffness, known) = (trial.stiffness(), Some(system));
            *self = trial;
            for ((node, shrunk), growth) in self.nodes.iter_mut().zip(&mut shrunk).zip(growths) {
                *shrunk *= 1.0 + share * growth;
                if *shrunk < 0.05 && growth < -1.0 {
                    (node.is_on, *shrunk, known) = (!node.is_on, f64::INFINITY, None);
                }
            }
        }
        Ok(false)
    }

    /// Lets a limit bind that is broken, or frees one whose multiplier has the wrong sign. Says whether there was one.
    fn mend_limits(&mut self, leg: &Leg) -> bool {
        let mut is_mended = false;
        let nodes = [self.nodes[0], *self.last()];
        for ((end, node), multipliers) in
            [&leg.departure, &leg.arrival].iter().zip(&nodes).zip(&mut self.multipliers)
        {
            for (condition, multiplier) in conditions(end, node).iter().zip(multipliers) {
                if !condition.is_equality
                    && multiplier.map_or(condition.residual.value > 0.0, |value| value < 0.0)
                {
                    (*multiplier, is_mended) = (multiplier.xor(Some(INDIFFERENCE)), true);
                }
            }
        }
        let last = nodes[1].point;
        let is_wrong = if self.is_dry { last[LEVEL] < 0.0 } else { last[SPENT] > leg.limits.propellant };
        if leg.objective == Objective::Time && is_wrong {
            (self.is_dry, is_mended) = (!self.is_dry, true);
        }
        is_mended
    }

    /// Puts a short arc of the other mode where the engine is most in the wrong one. Says whether it is anywhere.
    fn mend_arcs(&mut self, leg: &Leg) -> bool {
        const PROBES: usize = 6;
        let accuracy = Accuracy { tolerance: 1e-9, max_steps: 100 };
        let mut worst = (INDIFFERENCE, None);
        for (index, node) in self.arcs().iter().enumerate() {
            let (system, mut point) = (ByTime(held(leg, node.is_on)), node.point);
            for probe in 0..=PROBES {
                let wrong = switching(&point)
                    * if node.is_on { -1.0 } else { 1.0 }
                    * leg.engine.available(Place::new(&point).nearness());
                if wrong > worst.0 {
                    worst = (wrong, Some((index, probe)));
                }
                if probe < PROBES {
                    integrate(&system, &mut point, [0.0, node.duration / PROBES as f64], accuracy);
                }
            }
        }
        let Some((index, probe)) = worst.1 else { return false };
        let node = self.nodes[index];
        let burn: f64 =
            self.arcs().iter().filter(|each| each.is_on != node.is_on).map(|each| each.duration).sum();
        let spacing = node.duration / PROBES as f64;
        let width = (0.5 * spacing).min(if burn > 0.0 { 0.02 * burn } else { spacing });
        let before = (probe as f64 * spacing - 0.5 * width).clamp(0.0, node.duration - width);
        let parts = [
            (0.0, before, node.is_on),
            (before, width, !node.is_on),
            (before + width, node.duration - before - width, node.is_on),
        ];
        let part = |(delay, duration, is_on): (f64, f64, bool)| {
            let mut point = node.point;
            integrate(&ByTime(held(leg, node.is_on)), &mut point, [0.0, delay], accuracy);
            Node { point, time: node.time + delay, duration, is_on }
        };
        self.nodes.splice(index..=index, parts.into_iter().filter(|part| part.1 > 0.01 * width).map(part));
        true
    }

    /// The flight that meets every condition, if one is near; and whether the engine is also in the right mode
    /// throughout, which makes it an extremal.
    pub fn solved(mut self, leg: &Leg, watch: &Watch) -> Result<Option<(Self, bool)>> {
        let mut flyable: Option<(Self, bool)> = None;
        for _ in 0..=MAX_MENDS {
            let mut nearly = self.clone();
            if !self.converge(leg, false, watch)? {
                let mut last = self.clone();
                let is_met = |chain: &mut Self| {
                    Ok(chain.switch_miss() < NEARLY
                        && chain.converge(leg, true, watch)?
                        && !chain.mend_limits(leg))
                };
                if flyable.is_none() && is_met(&mut last)? {
                    flyable = Some((last, false));
                } else if flyable.is_none() && is_met(&mut nearly)? {
                    flyable = Some((nearly, false));
                }
                break;
            }
            if !self.mend_limits(leg) {
                let found = self.clone();
                if self.is_unsparing(leg) || !self.mend_arcs(leg) {
                    return Ok(Some((found, true)));
                }
                flyable = Some((found, false));
            }
        }
        Ok(flyable)
    }
}
