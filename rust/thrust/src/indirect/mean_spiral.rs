//! The least time of the averaged problem, by shooting from many starts, one in each vector lane.
//!
//! The six unknowns are the costates at departure. Only their direction steers, so their length stands for the Δv.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::arrivals::rough_time;
use super::averaging::{Averaging, DELTA_V, SWEEP};
use super::dynamics::{COSTATES, PHASE_COSTATE, SIZE, TIME, primer};
use super::guess::linearised;
use super::problem::Problem;
use super::shooting::{MAX_COSTATE_STEP, SHORTENING};
use super::shot::{SPIRAL_TURNS, norm};
use crate::math::lanes::{self, Kernel};
use crate::math::{Dual, Lane, Real, linear};
use crate::model::integrator::integrate_evenly;
use crate::orbit::elements::{Elements, mean_longitude, mean_motion};
use crate::{Result, Watch};

/// Nodes of the quadrature: to find the families, and to rank them and start the full equations.
const COARSE_NODES: usize = 32;
const FINE_NODES: usize = 192;
/// Steps from departure to arrival are this share of the nodes, since a flip of the thrust may fall either way.
const STEPS_A_NODE: f64 = 0.25;
/// Starts: the linearised costates, and others ever further from them.
const STARTS: usize = 24;
/// Newton's method stops after a step of this share of the unknowns, or fails after so many flights.
const LAST_STEP: f64 = 1e-3;
const MAX_FLIGHTS: usize = 40;
/// Solutions whose unknowns differ by less than this share are one.
const SAME: f64 = 0.02;
/// A family is dropped if its coarse time is this many times the best.
const HOPELESS: f64 = 1.05;

type Unknowns = [f64; 6];

/// An extremal of the averaged problem, or a guess at one. Units are canonical.
#[derive(Clone, Copy, Debug)]
pub struct MeanSpiral {
    pub time: f64,
    /// Of mean longitude.
    pub sweep: f64,
    /// The body that it meets, with its whole turns; see [`super::goal::Condition::Body`].
    pub body: Option<f64>,
    /// The last is λM times `phase_scale`.
    unknowns: Unknowns,
    /// About the sweep, over which λM changes the other costates.
    phase_scale: f64,
}

/// A point of a [`MeanSpiral`].
#[derive(Clone, Copy, Debug)]
pub struct MeanPoint {
    pub time: f64,
    /// With its whole turns.
    pub mean_longitude: f64,
    pub elements: Elements,
    /// Of the elements and of the mean longitude.
    pub costates: [f64; 6],
}

#[inline(always)]
fn departure<R: Real>(from: &Elements, unknowns: [R; 6], phase_scale: R::Base) -> [R; SIZE] {
    let mut y = [unknowns[0] * 0.0; SIZE];
    for unknown in unknowns {
        y[DELTA_V] = unknown.fma(unknown, y[DELTA_V]);
    }
    y[DELTA_V] = y[DELTA_V].sqrt();
    for i in 0..6 {
        y[COSTATES + i] = unknowns[i] * y[DELTA_V].recip();
    }
    for i in 0..TIME {
        y[i] = y[i] + from[i];
    }
    y[PHASE_COSTATE] = y[PHASE_COSTATE].scale(phase_scale.recip());
    y
}

fn longest_step(averaging: &Averaging) -> f64 {
    (STEPS_A_NODE * averaging.nodes as f64).recip()
}

impl MeanSpiral {
    /// The departure and `pieces` more points, evenly spaced in Δv. The last is within about 1% of the target.
    pub fn points(&self, problem: &Problem, pieces: usize) -> Vec<MeanPoint> {
        let averaging = Averaging { engine: problem.engine, nodes: FINE_NODES };
        let mut y = departure(&problem.from, self.unknowns, self.phase_scale);
        let point = |piece: usize| {
            if piece > 0 {
                let span = [piece - 1, piece].map(|end| end as f64 / pieces as f64);
                integrate_evenly(&averaging, &mut y, span, longest_step(&averaging));
            }
            MeanPoint {
                time: y[TIME],
                mean_longitude: mean_longitude(&problem.from, problem.longitude) + y[SWEEP],
                elements: from_fn(|i| y[i]),
                costates: from_fn(|i| y[COSTATES + i]),
            }
        };
        (0..=pieces).map(point).collect()
    }

    /// The costates of the full equations at departure. The Hamiltonian does not swing within a turn, so λL
    /// makes up the difference between the primer's length there and its mean.
    pub fn osculating_costates(&self, problem: &Problem) -> [f64; 6] {
        let mut y = departure(&problem.from, self.unknowns, self.phase_scale);
        let mean = Averaging { engine: problem.engine, nodes: FINE_NODES }.mean_rates(&y, &mut [0.0; SIZE]);
        let swing = problem.engine.acceleration * (norm(&primer(problem.longitude, &y)) - mean);
        let [p, f, g, ..] = problem.from;
        let (sin, cos) = problem.longitude.sin_cos();
        let slowness = p * p.sqrt() / (1.0 + f * cos + g * sin).powi(2);
        y[PHASE_COSTATE] = (y[PHASE_COSTATE] * mean_motion(&problem.from) + swing) * slowness;
        from_fn(|i| y[COSTATES + i])
    }

    /// How far the body that has this mean longitude at departure is ahead of the arrival.
    fn lead(&self, problem: &Problem, body: f64) -> f64 {
        body + mean_motion(&problem.to) * self.time
            - mean_longitude(&problem.from, problem.longitude)
            - self.sweep
    }
}

/// The final state of each spiral, with its derivatives by the unknowns.
struct Flights<'a>(Averaging, &'a Elements, &'a [MeanSpiral]);

type Arrival = [Dual<f64, 6>; SIZE];

impl Kernel for Flights<'_> {
    type Output = Vec<Arrival>;

    #[inline(always)]
    fn run<L: Lane>(self, zero: L) -> Vec<Arrival> {
        let Flights(averaging, from, spirals) = self;
        let mut arrivals = vec![[Dual::constant(0.0); SIZE]; spirals.len()];
        for (group, arrivals) in spirals.chunks(L::WIDTH).zip(arrivals.chunks_mut(L::WIDTH)) {
            let spiral = |lane: usize| &group[lane.min(group.len() - 1)];
            let mut unknowns = [Dual::<L, 6>::constant(zero); 6];
            for i in 0..6 {
                unknowns[i].value = zero.gather(|lane| spiral(lane).unknowns[i]);
                unknowns[i].slopes[i] = zero + 1.0;
            }
            let mut y = departure(from, unknowns, zero.gather(|lane| spiral(lane).phase_scale));
            integrate_evenly(&averaging, &mut y, [zero, zero + 1.0], longest_step(&averaging));
            for (lane, arrival) in arrivals.iter_mut().enumerate() {
                for i in 0..SIZE {
                    arrival[i].value = y[i].value.unpack()[lane];
                    for j in 0..6 {
                        arrival[i].slopes[j] = y[i].slopes[j].unpack()[lane];
                    }
                }
            }
        }
        arrivals
    }
}

/// One start's damped Newton iteration: the last point that was accepted, and the step from it.
struct Iteration {
    base: MeanSpiral,
    miss: f64,
    step: Unknowns,
    share: f64,
}

impl Iteration {
    fn trial(&self) -> MeanSpiral {
        MeanSpiral { unknowns: from_fn(|i| self.base.unknowns[i] + self.share * self.step[i]), ..self.base }
    }

    /// Takes the trial's flight. Returns the solution, if this was the last step.
    fn advance(&mut self, problem: &Problem, arrival: &Arrival) -> Option<MeanSpiral> {
        let trial = MeanSpiral { time: arrival[TIME].value, sweep: arrival[SWEEP].value, ..self.trial() };
        let mut misses: [Dual<f64, 6>; 6] = from_fn(|i| arrival[i] + -problem.to.get(i).unwrap_or(&0.0));
        // A miss in p counts as a share, alike on both sides.
        misses[0] = misses[0] * (arrival[0] * problem.to[0]).sqrt().recip();
        misses[5] = match trial.body {
            Some(body) => {
                let slopes = (arrival[TIME] * mean_motion(&problem.to) - arrival[SWEEP]).slopes;
                Dual { value: trial.lead(problem, body), slopes } * trial.phase_scale.recip()
            }
            None => Dual { value: trial.unknowns[5], slopes: from_fn(|j| f64::from(j == 5)) },
        };
        let values = misses.map(|miss| -miss.value);
        match linear::solve(misses.map(|miss| miss.slopes), values).filter(|_| norm(&values) < self.miss) {
            Some(step) => {
                let length = norm(&step) / norm(&trial.unknowns);
                *self = Self {
                    base: trial,
                    miss: norm(&values),
                    step,
                    share: (MAX_COSTATE_STEP / length).min(1.0),
                };
                let moved =
                    |i: usize| (0..6).fold(arrival[i].value, |sum, j| sum + arrival[i].slopes[j] * step[j]);
                (length < LAST_STEP).then(|| MeanSpiral {
                    time: moved(TIME),
                    sweep: moved(SWEEP),
                    ..self.trial()
                })
            }
            None => {
                self.share *= SHORTENING;
                None
            }
        }
    }

    fn is_stuck(&self) -> bool {
        self.share * norm(&self.step) < SHORTENING * LAST_STEP * norm(&self.base.unknowns)
    }
}

/// The distinct solutions that these guesses lead to and that are near the best, the quickest first.
fn solve(
    problem: &Problem,
    nodes: usize,
    guesses: Vec<MeanSpiral>,
    watch: &Watch,
) -> Result<Vec<MeanSpiral>> {
    let averaging = Averaging { engine: problem.engine, nodes };
    let start = |base| Iteration { base, miss: f64::INFINITY, step: [0.0; 6], share: 1.0 };
    let mut going: Vec<Iteration> = guesses.into_iter().map(start).collect();
    let mut found: Vec<MeanSpiral> = Vec::new();
    for _ in 0..MAX_FLIGHTS {
        watch.check()?;
        let trials: Vec<MeanSpiral> = going.iter().map(Iteration::trial).collect();
        let mut arrivals = lanes::run::<1, _>(Flights(averaging, &problem.from, &trials)).into_iter();
        going.retain_mut(|iteration| {
            let solved = arrivals.next().and_then(|arrival| iteration.advance(problem, &arrival));
            let own = iteration.trial();
            let is_known = found.iter().any(|other| {
                let apart: Unknowns = from_fn(|i| other.unknowns[i] - own.unknowns[i]);
                other.body == own.body && norm(&apart) < SAME * norm(&own.unknowns)
            });
            found.extend(solved.filter(|_| !is_known));
            solved.is_none() && !is_known && !iteration.is_stuck()
        });
    }
    found.sort_by(|a, b| a.time.total_cmp(&b.time));
    let limit = found.first().map_or(0.0, |best| HOPELESS * best.time);
    found.retain(|spiral| spiral.time < limit);
    Ok(found)
}

/// Guesses that spend this Δv, whose costates go from `centre`'s direction to random ones.
fn scattered(centre: MeanSpiral, delta_v: f64) -> impl Iterator<Item = MeanSpiral> {
    let mut random = fastrand::Rng::with_seed(0);
    let free = if centre.body.is_some() { 6 } else { 5 };
    (0..STARTS).map(move |start| {
        let spread = start as f64 / STARTS as f64;
        let kept = (1.0 - spread) / norm(&centre.unknowns).max(f64::MIN_POSITIVE);
        let direction: Unknowns = from_fn(|i| {
            kept * centre.unknowns[i] + f64::from(i < free) * spread * (2.0 * random.f64() - 1.0)
        });
        MeanSpiral { unknowns: direction.map(|part| part * delta_v / norm(&direction)), ..centre }
    })
}

/// The families of least time to the body that has this mean longitude at departure, or to the orbit, that are
/// near the best. The quickest is first, and there may be none.
pub fn mean_spirals(problem: &Problem, body: Option<f64>, watch: &Watch) -> Result<Vec<MeanSpiral>> {
    let time = rough_time(problem, body);
    let costates = linearised(1.0, &problem.from, &problem.to, problem.longitude, SPIRAL_TURNS * TAU);
    let phase_scale = problem.rough_sweep(time);
    let coast =
        MeanSpiral { time: 0.0, sweep: 0.0, body: None, unknowns: costates.unwrap_or_default(), phase_scale };
    let mut found = solve(problem, COARSE_NODES, scattered(coast, problem.rough_delta_v()).collect(), watch)?;
    found = solve(problem, FINE_NODES, found, watch)?;
    let Some(body) = body else { return Ok(found) };

    // The body is met on one of the two counts of turns between which a free arrival falls.
    let either_side = |free: &MeanSpiral| {
        let behind = body - TAU * (free.lead(problem, body) / TAU).ceil();
        [behind, behind + TAU].map(|body| MeanSpiral { body: Some(body), ..*free })
    };
    let best = found.first().unwrap_or(&coast);
    let delta_v = problem.engine.delta_v(time.max(best.time));
    let far = either_side(best).into_iter().flat_map(|centre| scattered(centre, delta_v));
    let near = found.iter().flat_map(either_side);
    // Between coplanar circles no steering changes the phase, until λM is so large that the thrust starts by flipping.
    let lingering = either_side(best)
        .into_iter()
        .zip([1.0, -1.0])
        .map(|(spiral, sign)| MeanSpiral { unknowns: [0.0, 0.0, 0.0, 0.0, 0.0, sign * delta_v], ..spiral });
    let guesses = near.chain(lingering).chain(solve(problem, COARSE_NODES, far.collect(), watch)?).collect();
    solve(problem, FINE_NODES, guesses, watch)
}
