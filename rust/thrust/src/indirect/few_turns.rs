//! The least time over a few turns, from no guess.
//!
//! Transfers of least energy to a few likely ends show which of them is nearest to the engine's thrust.
//! That one marches to its least time. Other ends are then tried as rivals: a body can be followed once it
//! is met, so a count of turns that needs too much thrust in the best time needs too much in any shorter one.

use super::arrivals as ends;
use super::least_thrust::{March, least_thrust, march};
use super::problem::{End, Problem};
use super::shooting::Shot;
use crate::{Result, Watch};

/// So many ever longer times are tried for a first extremal, each from so many of its starts.
const ATTEMPTS: usize = 4;
const STARTS: usize = 4;
/// The first attempt looks at so many ends to a body, and at `STARTS` to an orbit; later ones look at more.
const BODY_ENDS: usize = 2;
/// The rough time may be too short, so this multiple of it is tried as well.
const LATER: f64 = 1.3;
/// From one attempt to the next, the time grows by at least that factor, and by this one at most.
const MAX_GROWTH: f64 = 2.5;
/// Least energy's estimate of the thrust, above which a first start is too wild and a rival is hopeless.
const WILD_LEVEL: f64 = 3.0;
const HOPELESS_LEVEL: f64 = 1.8;
/// A rival is followed if it needs less than this thrust in the best time.
const RIVAL_LEVEL: f64 = 1.005;
/// The thrust that is needed falls about as the time to the power 1 for a change of orbit, and 2 for a change
/// of phase. So the time goes as the thrust to a power between ½ and 1.
const TIME_POWER: f64 = 0.65;
/// That estimate is less sure far from the engine's thrust, so a start's rank suffers by this much for each
/// e-fold.
const EXTRAPOLATION_PENALTY: f64 = 0.3;
/// Transfers are one extremal if their ends agree to so many radians, and their costates' cosine is above
/// this.
const SAME_ANGLE: f64 = 0.05;
const SAME_ALIGNMENT: f64 = 0.998;
/// To an orbit, an arc of fewer radians than this has no other end worth trying.
const LEAST_RIVAL_SWEEP: f64 = 2.0;
/// A start may slide to the end next to it, which is one spacing away, with a margin.
const NEIGHBOUR_SPACINGS: f64 = 1.1;
/// A restart, or another round of neighbours, is worth its work only for a time below this share of the best.
const WORTHWHILE_TIME: f64 = 0.999;
const MAX_RESTARTS: usize = 8;
/// A lost march restarts at a share of its time between these, to get past the fold that stopped it.
const RESTART_TIMES: [f64; 2] = [0.85, 0.99];

/// The time in which a transfer might have the engine's thrust.
fn estimated_time(shot: &Shot) -> f64 {
    shot.time * shot.level.powf(TIME_POWER)
}

/// Whether two transfers of about the same time are one extremal.
fn is_same(first: &Shot, second: &Shot) -> bool {
    let alignment: f64 = first.costates.iter().zip(second.costates).map(|(a, b)| a * b).sum();
    (first.longitudes[1] - second.longitudes[1]).abs() < SAME_ANGLE && alignment > SAME_ALIGNMENT
}

/// The thrust falls the way that the phase's costate points. So a start that points at a better transfer
/// within this angle would only slide there.
fn slides_to(start: &Shot, other: &Shot, angle: f64) -> bool {
    let ahead = (other.longitudes[1] - start.longitudes[1]) * start.phase_costate.signum();
    other.level < start.level && 0.0 < ahead && ahead < angle
}

struct Search<'a> {
    problem: Problem,
    body: Option<f64>,
    watch: &'a Watch,
    /// The quickest first.
    found: Vec<Shot>,
    /// Where marches ended short of the engine's thrust.
    lost: Vec<Shot>,
}

impl Search<'_> {
    fn best_time(&self) -> f64 {
        self.found.first().map_or(f64::INFINITY, |shot| shot.time)
    }

    /// The transfers of least energy to these ends, the quickest by estimate first.
    fn starts(&self, ends: &[End], is_thorough: bool) -> Result<Vec<Shot>> {
        self.watch.check()?;
        let mut starts: Vec<Shot> =
            self.problem.least_energy(ends, is_thorough).into_iter().flatten().collect();
        let rank = |shot: &Shot| estimated_time(shot).ln() + EXTRAPOLATION_PENALTY * shot.level.ln().abs();
        starts.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        Ok(starts)
    }

    fn marches(&self, starts: &[Shot]) -> Result<Vec<March>> {
        least_thrust(&self.problem, starts, self.body.is_some(), self.watch)
    }

    /// The starts of marches to the ends beside this transfer's, where the estimated thrust is below `most_level`.
    fn neighbours(&self, shot: &Shot, time: f64, most_level: f64) -> Result<Vec<March>> {
        let mut starts = self.starts(&ends::beside(&self.problem, shot, self.body.is_some(), time), false)?;
        starts.retain(|start| start.level < most_level);
        if self.body.is_none() {
            let mut others = starts.clone();
            others.extend(Some(*shot).filter(|shot| shot.time == time));
            let angle = NEIGHBOUR_SPACINGS * ends::spacing(shot.sweep());
            starts.retain(|start| !others.iter().any(|other| slides_to(start, other, angle)));
            starts.sort_by(|a, b| a.level.total_cmp(&b.level));
            starts.truncate(STARTS);
        }
        self.marches(&starts)
    }

    /// Follows the best few marches that need less thrust than `most_level`; any, while nothing is found.
    fn follow(&mut self, mut marches: Vec<March>, most_level: f64) -> Result<()> {
        marches.sort_by(|a, b| a.shot.level.total_cmp(&b.shot.level));
        marches.dedup_by(|a, b| is_same(&a.shot, &b.shot));
        if let Some(best) = self.found.first() {
            marches.retain(|rival| rival.shot.level < most_level && !is_same(&rival.shot, best));
        }
        marches.truncate(STARTS);
        let outcome = march(&self.problem, marches, self.best_time(), self.watch)?;
        self.found.extend(outcome.extremals);
        self.found.sort_by(|a, b| a.time.total_cmp(&b.time));
        self.lost.extend(outcome.lost);
        Ok(())
    }

    /// The same, and then goes on from wherever a march was lost with thrust to spare: a little sooner, and
    /// by the ends beside it.
    fn challenge(&mut self, marches: Vec<March>) -> Result<()> {
        self.follow(marches, RIVAL_LEVEL)?;
        for _ in 0..MAX_RESTARTS {
            let is_hopeful =
                |shot: &&Shot| shot.level < 1.0 && estimated_time(shot) < WORTHWHILE_TIME * self.best_time();
            let stranded = self.lost.iter().filter(is_hopeful);
            let Some(&shot) = stranded.min_by(|a, b| a.time.total_cmp(&b.time)) else { break };
            self.lost.retain(|lost| lost.level > 1.0);

            let time = shot.time * shot.level.sqrt().clamp(RESTART_TIMES[0], RESTART_TIMES[1]);
            let own = match self.body {
                Some(_) => self.problem.meeting(shot.body(), time),
                None => self.problem.ending(shot.longitudes[1], time),
            };
            let mut onward = self.neighbours(&shot, time, f64::INFINITY)?;
            onward.extend(self.marches(&self.starts(&[own], false)?)?);
            self.follow(onward, f64::INFINITY)?;
        }
        Ok(())
    }

    fn first_extremal(&mut self, mut time: f64) -> Result<()> {
        let problem = self.problem;
        for attempt in 0..ATTEMPTS {
            let limit = 0.5 * (time + problem.engine.endurance());
            let ends = match self.body {
                Some(_) => [time, limit.min(LATER * time)]
                    .map(|time| ends::likely(&problem, self.body, time, BODY_ENDS + attempt))
                    .concat(),
                None => ends::likely(&problem, None, time, STARTS * (1 + attempt)),
            };
            let starts = self.starts(&ends, attempt > 0)?;
            for start in starts.iter().filter(|start| attempt > 1 || start.level < WILD_LEVEL).take(STARTS) {
                self.challenge(self.marches(&[*start])?)?;
                if !self.found.is_empty() {
                    return Ok(());
                }
            }
            time =
                limit.min(starts.first().map_or(0.0, estimated_time).clamp(LATER * time, MAX_GROWTH * time));
        }
        Ok(())
    }

    /// Tries the neighbours of the best transfer in its own time, for as long as one of them does better.
    fn other_ends(&mut self) -> Result<()> {
        while let Some(&best) = self.found.first() {
            if self.body.is_some() || best.sweep() >= LEAST_RIVAL_SWEEP {
                self.challenge(self.neighbours(&best, best.time, HOPELESS_LEVEL)?)?;
            }
            if self.best_time() > WORTHWHILE_TIME * best.time {
                break;
            }
        }
        Ok(())
    }
}

/// Close guesses at the extremals that are found from this rough time, the quickest first. There may be none.
pub fn extremals(problem: &Problem, body: Option<f64>, time: f64, watch: &Watch) -> Result<Vec<Shot>> {
    let mut search = Search { problem: *problem, body, watch, found: Vec::new(), lost: Vec::new() };
    search.first_extremal(time)?;
    search.other_ends()?;
    Ok(search.found)
}
