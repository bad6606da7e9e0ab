//! Newton's method on the shooting functions, for many transfers at once.

use super::dynamics::{Dynamics, Engine, LEVEL, Law, PHASE_COSTATE, SPENT, TIME};
use super::flow::{Arc, Stepping, fly};
pub use super::goal::Goal;
pub use super::shot::Shot;
use super::shot::{Linearised, UNKNOWNS, linearise, norm};
use crate::math::linear;
use crate::model::integrator::Accuracy;
use crate::{Result, Watch};

/// The longest steps from a near guess: as a share of the costates' length, and in radians.
pub const MAX_COSTATE_STEP: f64 = 0.35;
const MAX_LONGITUDE_STEP: f64 = 0.6;
/// A step that fails is shortened by this factor, down to this share of Newton's.
pub const SHORTENING: f64 = 0.35;
const LEAST_SHARE: f64 = 2e-3;
/// Costates that grow by this factor will not come back.
const RUNAWAY: f64 = 100.0;
/// Least energy may start from a coast, whose costates are zero. This is added to their length to measure a
/// step.
const LEAST_COSTATE_LENGTH: f64 = 0.05;
/// From afar, a full step is progress if the next one is shorter by this share.
const SUFFICIENT_DECREASE: f64 = 0.25;
/// A step's change of the time, as a share, counts this many times against [`Precision::last_step`].
const DELAY_WEIGHT: f64 = 2.0;
/// The limit on a step becomes these multiples of a step that succeeded, and of one that was shortened.
const REACH_GROWTH: f64 = 2.0;
const REACH_AFTER_FAILURE: f64 = 1.5;
/// A long arc is flown in stretches of so many radians at most, between which it can be cancelled.
const STRETCH: f64 = 200.0;

type Unknowns = [f64; UNKNOWNS];

#[derive(Clone, Copy, Debug)]
pub struct Precision {
    pub stepping: Stepping,
    /// Newton stops after a step this small; what remains is about its square.
    pub last_step: f64,
    pub max_arcs: usize,
    /// For guesses that may be far off: the longest step, as a multiple of the usual one. The limit then shrinks
    /// after a failure and grows back. Near guesses keep to the usual one.
    pub reach: Option<f64>,
}

/// That of the arcs in a solution.
pub const EXACT_ACCURACY: Accuracy = Accuracy { tolerance: 1e-13, max_steps: 4000 };

impl Precision {
    /// Flight times to a few tenths of a day.
    pub const SKETCH: Self =
        Self { stepping: Stepping::Even(0.42), last_step: 3e-2, max_arcs: 20, reach: None };
    /// Flight times to a few hundredths of a day.
    pub const SURVEY: Self = Self {
        stepping: Stepping::Adaptive(Accuracy { tolerance: 3e-6, max_steps: 150 }),
        last_step: 1e-2,
        max_arcs: 30,
        reach: None,
    };
    /// Arrival to metres.
    pub const EXACT: Self =
        Self { stepping: Stepping::Adaptive(EXACT_ACCURACY), last_step: 1e-7, max_arcs: 30, reach: None };

    pub fn with_max_arcs(self, max_arcs: usize) -> Self {
        Self { max_arcs, ..self }
    }
}

fn dot(first: &Unknowns, second: &Unknowns) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

/// An extremal, with what is needed to predict its neighbours.
#[derive(Clone, Copy)]
pub struct Solved {
    pub shot: Shot,
    /// The last trial, whose directions the Jacobian has.
    trial: Shot,
    jacobian: [Unknowns; UNKNOWNS],
    time_row: Unknowns,
}

/// How an extremal of least thrust changes with its time.
#[derive(Clone, Copy, Debug)]
pub struct Tangent {
    pub costates: [f64; 6],
    /// Of the thrust's logarithm.
    pub level: f64,
    /// The final one.
    pub longitude: f64,
}

impl Solved {
    pub fn tangent(&self) -> Option<Tangent> {
        let step = linear::solve(self.jacobian, std::array::from_fn(|i| f64::from(i == UNKNOWNS - 1)))?;
        let per_time = dot(&self.time_row, &step).recip();
        let step = step.map(|part| part * per_time);
        let along = |row: [f64; 6]| row.iter().zip(step).map(|(a, b)| a * b).sum();
        let costates = self.trial.costate_directions().map(along);
        Some(Tangent { costates, level: step[5], longitude: step[6] })
    }
}

/// The last point that was accepted.
#[derive(Clone, Copy)]
struct Base {
    shot: Shot,
    miss: f64,
    jacobian: [Unknowns; UNKNOWNS],
    step: Unknowns,
    /// The time that the arc took, and what the step adds to it.
    time: f64,
    delay: f64,
}

impl Base {
    fn moved(&self, share: f64) -> Shot {
        let time =
            if self.shot.goal.has_given_time() { self.shot.time } else { self.time + share * self.delay };
        Shot { time, ..self.shot.moved(&self.step, share) }
    }
}

/// One shot's damped Newton iteration.
struct Iteration {
    index: usize,
    trial: Shot,
    base: Option<Base>,
    share: f64,
    /// How many times the usual longest step is allowed.
    reach: f64,
    /// Costates beyond this length are running away, as they do where the thrust is too weak.
    ceiling: f64,
}

enum Progress {
    Going,
    Failed,
    Solved,
}

/// How far a step turns the costates, as a share of their length, and how far it moves the rest.
fn lengths(shot: &Shot, step: &Unknowns) -> (f64, f64) {
    let turn = |count: usize| step[..count].iter().map(|x| x * x).sum::<f64>().sqrt();
    if shot.goal.is_scaled() {
        let least = if shot.goal.has_given_time() { LEAST_COSTATE_LENGTH } else { 0.0 };
        return (turn(6) / (norm(&shot.costates) + least), step[6].abs());
    }
    let grown = if shot.is_spiral() { (shot.sweep() * shot.costates[5]).hypot(1.0) } else { 1.0 };
    (turn(5).hypot(phase_turn(shot, step)) / grown, step[6].abs().max(step[5].abs()))
}

/// On a spiral λL is tiny, but turns the other costates on every radian. This is by how much a step's change of it
/// does so.
fn phase_turn(shot: &Shot, step: &Unknowns) -> f64 {
    if !shot.is_spiral() {
        return 0.0;
    }
    shot.sweep() * shot.costate_directions()[5].iter().zip(step).map(|(a, b)| a * b).sum::<f64>()
}

impl Iteration {
    /// A smaller miss is progress. From afar, so is a shorter Newton step by the base's Jacobian: the
    /// miss alone would hold an ill-conditioned problem to tiny steps (Deuflhard's natural monotonicity).
    fn is_progress(&self, misses: &Unknowns, is_far: bool) -> bool {
        let Some(base) = &self.base else { return true };
        let length = |step: &Unknowns| norm(step).hypot(phase_turn(&base.shot, step));
        let is_shorter =
            |step: Unknowns| length(&step) < (1.0 - SUFFICIENT_DECREASE * self.share) * length(&base.step);
        norm(misses) < base.miss || (is_far && linear::solve(base.jacobian, *misses).is_some_and(is_shorter))
    }

    fn finished(&self, arc: &Arc, linearised: &Linearised, step: &Unknowns) -> Solved {
        let mut shot = Shot {
            time: arc.state[TIME] + dot(&linearised.time_row, step),
            phase_costate: arc.state[PHASE_COSTATE] + dot(&linearised.phase_row, step),
            ..self.trial.moved(step, 1.0)
        };
        if shot.goal.has_given_time() {
            shot.time = self.trial.time;
        }
        if shot.goal.is_scaled() && shot.goal.has_given_time() {
            // Were the problem linear, no thrust below ∫|Bᵀλ|² dt / ∫|Bᵀλ| dt would do, by duality.
            shot.level = arc.state[LEVEL] / arc.state[SPENT].max(f64::MIN_POSITIVE);
        }
        Solved { shot, trial: self.trial, jacobian: linearised.jacobian, time_row: linearised.time_row }
    }

    fn advance(
        &mut self,
        arc: &Arc,
        dynamics: Dynamics,
        precision: Precision,
        out: &mut Option<Solved>,
    ) -> Progress {
        let linearised = arc.arrived.then(|| linearise(&self.trial, arc, dynamics));
        if let Some(linearised) = &linearised
            && let Some(step) = linear::solve(linearised.jacobian, linearised.misses.map(|miss| -miss))
        {
            let (turn, slide) = lengths(&self.trial, &step);
            // Near the end of the propellant, or of a long ellipse, a small turn changes the time by much.
            let time = arc.state[TIME];
            let delay = dot(&linearised.time_row, &step);
            let lateness = if precision.reach.is_some() { DELAY_WEIGHT * delay.abs() / time } else { 0.0 };
            if turn.max(slide).max(lateness) < precision.last_step {
                *out = Some(self.finished(arc, linearised, &step)).filter(|solved| solved.shot.time > 0.0);
                return Progress::Solved;
            }
            if precision.reach.is_some() && norm(&self.trial.costates) > self.ceiling {
                return Progress::Failed;
            }
            if self.is_progress(&linearised.misses, precision.reach.is_some()) {
                let miss = norm(&linearised.misses);
                let base = *self.base.insert(Base {
                    shot: self.trial,
                    miss,
                    jacobian: linearised.jacobian,
                    step,
                    time,
                    delay,
                });
                let longest = (MAX_COSTATE_STEP / turn).min(MAX_LONGITUDE_STEP / slide);
                self.share = (self.reach * longest).min(1.0);
                if let Some(most) = precision.reach {
                    self.reach = (REACH_GROWTH * self.share / longest).max(self.reach).min(most);
                }
                self.trial = base.moved(self.share);
                return Progress::Going;
            }
        }
        self.share *= SHORTENING;
        match self.base {
            Some(base) if self.share > LEAST_SHARE => {
                if precision.reach.is_some() {
                    let (turn, slide) = lengths(&base.shot, &base.step);
                    self.reach = REACH_AFTER_FAILURE
                        * self.share
                        * (turn / MAX_COSTATE_STEP).max(slide / MAX_LONGITUDE_STEP);
                }
                self.trial = base.moved(self.share);
                Progress::Going
            }
            _ => Progress::Failed,
        }
    }
}

/// [`fly`], in stretches where the arcs are long. Each stretch has its share of the steps, so a wild arc is soon
/// dropped.
fn fly_watched(dynamics: Dynamics, stepping: Stepping, arcs: &mut [Arc], watch: &Watch) -> Result<()> {
    watch.check()?;
    // Least energy reads the mass off the clock, which a stretch resets. It never has many turns.
    let sweep = arcs.iter().map(|arc| arc.longitudes[1] - arc.longitudes[0]).fold(0.0, f64::max);
    let (Stepping::Adaptive(accuracy), true) =
        (stepping, sweep > STRETCH && dynamics.law != Law::MinimumEnergy)
    else {
        fly(dynamics, stepping, arcs);
        return Ok(());
    };
    let stepping = Stepping::Adaptive(Accuracy {
        max_steps: (accuracy.max_steps as f64 * STRETCH / sweep) as usize,
        ..accuracy
    });
    let mut going: Vec<(usize, Arc)> = arcs.iter().copied().enumerate().collect();
    while !going.is_empty() {
        watch.check()?;
        let stretch = |&(_, arc): &(usize, Arc)| {
            let [start, end] = arc.longitudes;
            let mut stretch = Arc { longitudes: [start, end.min(start + STRETCH)], ..arc };
            // The integrator's tolerance is relative, so each stretch has its own clock.
            stretch.state[TIME] = 0.0;
            stretch
        };
        let mut stretches: Vec<Arc> = going.iter().map(stretch).collect();
        fly(dynamics, stepping, &mut stretches);
        let onward = |((index, before), mut flown): ((usize, Arc), Arc)| {
            flown.state[TIME] += before.state[TIME];
            let whole = arcs[index].longitudes;
            arcs[index] = Arc { longitudes: whole, ..flown };
            let rest = [flown.longitudes[1], whole[1]];
            (flown.arrived && rest[0] < rest[1]).then_some((index, Arc { longitudes: rest, ..flown }))
        };
        going = going.into_iter().zip(stretches).filter_map(onward).collect();
    }
    Ok(())
}

/// Solves each guess; `None` where there was none or Newton's method failed.
/// All the goals have one law of thrust.
pub fn shoot(
    engine: impl Into<Engine>,
    precision: Precision,
    guesses: impl IntoIterator<Item = Option<Shot>>,
) -> Vec<Option<Shot>> {
    let guesses: Vec<_> = guesses.into_iter().collect();
    // Only a watch that is cancelled makes an error.
    let solved = solve(engine.into(), precision, &guesses, &Watch::default()).unwrap_or_default();
    solved.iter().map(|solved| solved.map(|solved| solved.shot)).collect()
}

/// [`shoot`], keeping each Jacobian, for arcs that may be long enough to need a watch.
pub fn solve(
    engine: Engine,
    precision: Precision,
    guesses: &[Option<Shot>],
    watch: &Watch,
) -> Result<Vec<Option<Solved>>> {
    let mut solved = vec![None; guesses.len()];
    let mut going = Vec::new();
    for (index, guess) in guesses.iter().enumerate() {
        if let Some(mut trial) = *guess {
            if !trial.goal.is_scaled() {
                trial.normalise();
            }
            let reach = precision.reach.unwrap_or(1.0);
            let ceiling = RUNAWAY * norm(&trial.costates).max(1.0);
            going.push(Iteration { index, trial, base: None, share: 1.0, reach, ceiling });
        }
    }
    // Arcs that share a register all take as long as the longest.
    going.sort_by(|a, b| a.trial.sweep().total_cmp(&b.trial.sweep()));
    let Some(first) = going.first() else { return Ok(solved) };
    let dynamics = Dynamics::new(engine, first.trial.goal.law(engine));
    let mut arcs = Vec::with_capacity(going.len());
    for _ in 0..precision.max_arcs {
        arcs.clear();
        arcs.extend(going.iter().map(|iteration| iteration.trial.arc(dynamics)));
        fly_watched(dynamics, precision.stepping, &mut arcs, watch)?;
        let mut flown = arcs.iter();
        going.retain_mut(|iteration| {
            let out = &mut solved[iteration.index];
            let progress = flown.next().map(|arc| iteration.advance(arc, dynamics, precision, out));
            matches!(progress, Some(Progress::Going))
        });
        if going.is_empty() {
            break;
        }
    }
    Ok(solved)
}
