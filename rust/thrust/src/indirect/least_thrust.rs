//! From the least thrust to the least time.
//!
//! In a given time, the least thrust that makes a transfer always exists, and it falls as the time grows.
//! The least time is where it equals the engine's. So the time is moved until it does.

use super::goal::{Condition, Objective};
use super::problem::Problem;
use super::shooting::{Goal, Precision, SHORTENING, Shot, Solved, Tangent, solve};
use crate::{Result, Watch};

/// A march has arrived when the thrust is within this share of the engine's, and what is left is this share
/// of the usual stride. The exact solve does the rest.
const ARRIVED: f64 = 2e-2;
const ARRIVED_STRIDE: f64 = 0.03;
const MAX_STRIDES: usize = 60;
/// A march gives up when its strides fail below this share of the usual one.
const LEAST_STRIDE: f64 = 0.02;
const LEAST_STRIDE_AT_FOLD: f64 = 0.2;
/// The usual stride is this share of the time, and moves the arrival by about so many radians at most.
const STRIDE_SHARE: f64 = 0.3;
const STRIDE_ANGLE: f64 = 0.8;
/// A stride is multiplied by this after a success.
const LENGTHENING: f64 = 1.5;
/// Where the thrust hardly falls with the time, Newton's stride would be endless. So it is taken to fall at
/// least as this power of the time, and the time's logarithm moves by this much at most.
const LEAST_POWER: f64 = 0.02;
const MAX_LOG_STRIDE: f64 = 0.7;
/// A stride goes at most this share of the way to a time that was tried, so that the bracket shrinks.
const BRACKET_SHARE: f64 = 0.9;
/// A bracket narrower than this share of the time for one radian holds a jump in the thrust, and no root.
const LEAST_BRACKET: f64 = 1e-4;
/// Where the primer passes near zero the thrust flips, and only short steps get by. A start that fails below this
/// thrust is worth a second try with those.
const CAREFUL_LEVEL: f64 = 1.3;
/// Arcs for Newton's method on a stride: few, since it is cheaper to shorten it than to persist.
const STRIDE_ARCS: usize = 10;

/// One family of extremals, followed towards the engine's thrust.
#[derive(Clone, Copy)]
pub struct March {
    pub shot: Shot,
    tangent: Tangent,
    /// The times that are known to be too short and too long.
    bracket: [f64; 2],
    /// The longest stride, as a share of the usual one.
    boldness: f64,
}

impl March {
    fn at(solved: &Solved, [short, long]: [f64; 2], boldness: f64) -> Option<Self> {
        let time = solved.shot.time;
        let bracket = if solved.shot.level > 1.0 { [time, long] } else { [short, time] };
        Some(Self { shot: solved.shot, tangent: solved.tangent()?, bracket, boldness })
    }

    /// Newton's stride in the logarithms of the thrust and of the time, or a long one the right way.
    fn wanted(&self) -> f64 {
        let power = (-self.tangent.level * self.shot.time).max(LEAST_POWER);
        self.shot.time * (self.shot.level.ln() / power).clamp(-MAX_LOG_STRIDE, MAX_LOG_STRIDE).exp_m1()
    }

    fn usual_stride(&self) -> f64 {
        (STRIDE_SHARE * self.shot.time).min(STRIDE_ANGLE / self.tangent.longitude.abs())
    }

    fn stride(&self) -> f64 {
        let longest = self.boldness * self.usual_stride();
        let [short, long] = self.bracket.map(|time| BRACKET_SHARE * (time - self.shot.time));
        self.wanted().clamp(-longest, longest).max(short).min(long)
    }

    fn predicted(&self, problem: &Problem, stride: f64) -> Shot {
        let mut shot = self.shot;
        shot.time += stride;
        shot.longitudes[1] = match shot.goal.body() {
            Some(body) => problem.meeting(body, shot.time).longitude,
            None => shot.longitudes[1] + stride * self.tangent.longitude,
        };
        (0..6).for_each(|i| shot.costates[i] += stride * self.tangent.costates[i]);
        shot.level *= (stride * self.tangent.level).exp();
        shot
    }

    fn has_arrived(&self) -> bool {
        let is_near = self.wanted().abs() < ARRIVED_STRIDE * self.usual_stride();
        self.shot.level.ln().abs() < ARRIVED && is_near && self.tangent.level < 0.0
    }

    /// A close guess at the transfer of least time.
    fn extremal(&self, problem: &Problem) -> Shot {
        let goal = Goal::least_time(Condition::phase(self.shot.goal.body()));
        Shot { goal, level: 1.0, ..self.predicted(problem, self.wanted()) }
    }
}

fn searching(problem: &Problem, guesses: &[Option<Shot>]) -> Precision {
    let sweep = guesses.iter().flatten().map(Shot::sweep).fold(0.0, f64::max);
    let time = guesses.iter().flatten().map(|shot| shot.time).fold(problem.engine.endurance(), f64::min);
    problem.searching(sweep, problem.engine.delta_v(time))
}

/// The start of a march from each transfer of least energy that leads to one: to the same body, or to any point of
/// its orbit.
pub fn least_thrust(
    problem: &Problem,
    starts: &[Shot],
    is_phase_held: bool,
    watch: &Watch,
) -> Result<Vec<March>> {
    let goal = |start: &Shot| Goal::timed(Objective::Thrust, start.goal.body().filter(|_| is_phase_held));
    let guesses: Vec<_> = starts.iter().map(|start| Some(Shot { goal: goal(start), ..*start })).collect();
    let precision = searching(problem, &guesses);
    let mut solved = solve(problem.engine, precision, &guesses, watch)?;
    let missed = |(guess, solved): (&Option<Shot>, &Option<Solved>)| {
        guess.filter(|guess| solved.is_none() && guess.level < CAREFUL_LEVEL)
    };
    let missed: Vec<_> = guesses.iter().zip(&solved).map(missed).collect();
    let careful = Precision { reach: Some(SHORTENING), max_arcs: 2 * precision.max_arcs, ..precision };
    solved.extend(solve(problem.engine, careful, &missed, watch)?);
    Ok(solved
        .iter()
        .flatten()
        .filter_map(|solved| March::at(solved, [0.0, problem.engine.endurance()], 1.0))
        .collect())
}

/// How the marches ended.
#[derive(Default)]
pub struct Outcome {
    pub extremals: Vec<Shot>,
    /// Where those stopped that did not arrive, and were not overtaken.
    pub lost: Vec<Shot>,
}

/// Follows each march until it arrives, fails, or needs more thrust than there is after the time `rival`.
pub fn march(problem: &Problem, mut marches: Vec<March>, mut rival: f64, watch: &Watch) -> Result<Outcome> {
    let mut outcome = Outcome::default();
    for strides in 0..=MAX_STRIDES {
        for march in marches.extract_if(.., |march| march.has_arrived()) {
            outcome.extremals.push(march.extremal(problem));
            rival = rival.min(march.extremal(problem).time);
        }
        marches.retain(|march| march.shot.level < 1.0 || march.shot.time < rival);
        let is_lost = |march: &mut March| {
            // With the phase free, a good place to arrive may vanish as the time shortens.
            let is_fold = march.shot.goal.body().is_none() && march.shot.level < 1.0;
            let is_failing = march.boldness < if is_fold { LEAST_STRIDE_AT_FOLD } else { LEAST_STRIDE };
            let is_stuck = march.bracket[1] - march.bracket[0]
                < LEAST_BRACKET * march.shot.time / march.shot.sweep().max(1.0);
            is_failing || strides == MAX_STRIDES || is_stuck
        };
        outcome.lost.extend(marches.extract_if(.., is_lost).map(|march| march.shot));
        if marches.is_empty() {
            break;
        }
        let guesses: Vec<_> =
            marches.iter().map(|march| Some(march.predicted(problem, march.stride()))).collect();
        let solved =
            solve(problem.engine, searching(problem, &guesses).with_max_arcs(STRIDE_ARCS), &guesses, watch)?;
        for (march, solved) in marches.iter_mut().zip(solved) {
            let taken = march.stride().abs() / march.usual_stride();
            let bolder = (LENGTHENING * march.boldness).min(1.0);
            match solved.and_then(|solved| March::at(&solved, march.bracket, bolder)) {
                Some(next) => *march = next,
                None => march.boldness = SHORTENING * taken,
            }
        }
    }
    Ok(outcome)
}
