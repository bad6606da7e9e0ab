//! A transfer's two ends, and the first look at a way between them: the least energy.

use std::f64::consts::TAU;

use super::dynamics::Engine;
use super::flow::Stepping;
use super::goal::Objective;
use super::guess::{linearised, rough_delta_v, rough_sweep};
use super::shooting::{EXACT_ACCURACY, Goal, Precision, Shot, shoot};
use super::shot::SPIRAL_TURNS;
use crate::model::integrator::Accuracy;
use crate::orbit::elements::{
    Elements, eccentricity, mean_longitude, mean_motion, semi_major_axis, true_longitude,
};
use crate::{Error, Result};

/// A longer spiral is refused. Its rounding grows faster than the turns, and a low orbit makes this many in three and a half years.
pub const MAX_TURNS: f64 = 20_000.0;

/// From this [`Problem::bending`] on, a count of turns may have several optima of least fuel, or of least time to an orbit.
pub const BENT: f64 = 0.7;
/// The same for least time to a body, which leaves less to choose.
pub const VERY_BENT: f64 = 1.0;
/// Beyond so many turns, neighbouring counts hardly differ, and neither do the shapes of a path.
pub const MANY_TURNS: f64 = 12.0;

/// While searching: the integrator's tolerance for a large transfer, and the step after which Newton stops.
const SEARCH_TOLERANCE: f64 = 1e-5;
const SEARCH_LAST_STEP: f64 = 2e-2;
/// Up to this eccentricity, least energy is sketched in even steps of at most so many radians.
const EVEN_ECCENTRICITY: f64 = 0.7;
const EVEN_STEP: f64 = 0.5;
/// Least energy is all but linear, so that Newton's last step may be long, and the others many times the
/// costates.
const ENERGY_LAST_STEP: f64 = 0.1;
const ENERGY_REACH: f64 = 30.0;
/// A small transfer would drown in the search's tolerance. So that shrinks with this multiple of the Δv over
/// the orbital speed, and with the square of the sweep.
const SIZE_PER_DELTA_V: f64 = 5.0;
/// An arc that needs more steps than these has gone wild, and is dropped. Each is allowed those of one more turn.
const SEARCH_STEPS_A_RADIAN: f64 = 8.0;
const EXACT_STEPS_A_RADIAN: f64 = 200.0;
/// Arcs for Newton's method.
const MAX_ARCS: usize = 18;
/// The lead in radians that a Δv of the orbital speed might make up: by drifting, for each radian of the
/// sweep, and by the change of eccentricity, however short the sweep.
const LEAD_PER_RADIAN: f64 = 1.5;
const LEAD_AT_ONCE: f64 = 3.0;

/// In canonical units.
#[derive(Clone, Copy, Debug)]
pub struct Problem {
    pub engine: Engine,
    pub from: Elements,
    /// The true longitude at departure.
    pub longitude: f64,
    pub to: Elements,
}

/// Where a transfer is to end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct End {
    /// The body to meet, as in [`Goal`].
    pub body: f64,
    pub longitude: f64,
    pub time: f64,
}

pub fn require_few_turns(sweep: f64) -> Result<()> {
    let turns = sweep / TAU;
    if turns <= MAX_TURNS { Ok(()) } else { Err(Error::TooManyTurns { turns, limit: MAX_TURNS }) }
}

/// The integrator's tolerance for a solution. An error in the period adds to that in the phase on every later turn,
/// so a spiral needs a tighter one, as far as rounding allows.
pub fn exact_tolerance(sweep: f64) -> f64 {
    (EXACT_ACCURACY.tolerance * SPIRAL_TURNS * TAU / sweep)
        .clamp(2.0 * f64::EPSILON, EXACT_ACCURACY.tolerance)
}

fn adaptive(tolerance: f64, sweep: f64, steps_a_radian: f64) -> Stepping {
    Stepping::Adaptive(Accuracy { tolerance, max_steps: (steps_a_radian * (TAU + sweep)) as usize })
}

impl Problem {
    pub fn new(engine: Engine, from: Elements, longitude: f64, to: Elements) -> Self {
        Self { engine, from, longitude, to }
    }

    pub fn rough_delta_v(&self) -> f64 {
        rough_delta_v(&self.from, &self.to)
    }

    pub fn rough_sweep(&self, time: f64) -> f64 {
        rough_sweep(&self.from, &self.to, time)
    }

    /// A circular speed between those of the two orbits.
    pub fn speed(&self) -> f64 {
        (semi_major_axis(&self.from) * semi_major_axis(&self.to)).powf(-0.25)
    }

    pub fn eccentricity(&self) -> f64 {
        eccentricity(&self.from).max(eccentricity(&self.to))
    }

    /// How far a transfer with this Δv is from a linear one: the Δv over the orbital speed, plus half the eccentricity.
    pub fn bending(&self, delta_v: f64) -> f64 {
        delta_v / self.speed() + 0.5 * self.eccentricity()
    }

    /// Where the body is after this time.
    pub fn meeting(&self, body: f64, time: f64) -> End {
        End { body, longitude: true_longitude(&self.to, body + mean_motion(&self.to) * time), time }
    }

    /// With the body that is at this true longitude after this time.
    pub fn ending(&self, longitude: f64, time: f64) -> End {
        End { body: mean_longitude(&self.to, longitude) - mean_motion(&self.to) * time, longitude, time }
    }

    /// By how much mean longitude the body is ahead of a transfer that takes this time and ignores the phase.
    pub fn lead(&self, body: f64, time: f64) -> f64 {
        let own = mean_longitude(&self.from, self.longitude) + self.rough_sweep(time);
        body + mean_motion(&self.to) * time - own
    }

    /// Whether full thrust might make up the body's lead. It errs on the generous side.
    pub fn might_meet(&self, body: f64, time: f64) -> bool {
        self.might_meet_with(body, time, self.engine.delta_v(time.min(self.engine.endurance())))
    }

    /// The same for a given Δv.
    pub fn might_meet_with(&self, body: f64, time: f64, delta_v: f64) -> bool {
        let drift = 0.5 * (mean_motion(&self.from) - mean_motion(&self.to)).abs() * time;
        let gain = delta_v / self.speed() * (LEAD_PER_RADIAN * self.rough_sweep(time) + LEAD_AT_ONCE);
        let is_ahead = self.meeting(body, time).longitude > self.longitude;
        is_ahead && self.lead(body, time).abs() < drift + gain + self.eccentricity()
    }

    /// The same body, with the whole turns that bring its lead after this time nearest to zero.
    pub fn nearest_count(&self, body: f64, time: f64) -> f64 {
        body - TAU * (self.lead(body, time) / TAU).round()
    }

    /// For a search among arcs of up to this sweep, which spend about this Δv.
    pub fn searching(&self, sweep: f64, delta_v: f64) -> Precision {
        let size = (SIZE_PER_DELTA_V * delta_v / self.speed()).min(1.0) * (sweep * sweep).min(1.0);
        let stepping =
            adaptive(EXACT_ACCURACY.tolerance.max(SEARCH_TOLERANCE * size), sweep, SEARCH_STEPS_A_RADIAN);
        Precision { stepping, last_step: SEARCH_LAST_STEP, max_arcs: MAX_ARCS, reach: Some(1.0) }
    }

    pub fn exact(&self, sweep: f64) -> Precision {
        let stepping = adaptive(exact_tolerance(sweep), sweep, EXACT_STEPS_A_RADIAN);
        // The longer a spiral, the more rounding blurs its place of arrival.
        let last_step = Precision::EXACT.last_step * (sweep / (SPIRAL_TURNS * TAU)).max(1.0);
        Precision { stepping, last_step, max_arcs: MAX_ARCS, reach: Some(1.0) }
    }

    pub fn shot(&self, goal: Goal, end: f64, costates: [f64; 6]) -> Shot {
        Shot::new(self.from, self.to, goal, [self.longitude, end], costates)
    }

    /// The transfer of least energy to each end. Its `level` estimates the least thrust that would do.
    pub fn least_energy(&self, ends: &[End], is_thorough: bool) -> Vec<Option<Shot>> {
        let sweep = ends.iter().map(|end| end.longitude - self.longitude).fold(0.0, f64::max);
        let mut precision = Precision {
            last_step: ENERGY_LAST_STEP,
            reach: Some(ENERGY_REACH),
            ..self.searching(sweep, self.speed())
        };
        if self.eccentricity() < EVEN_ECCENTRICITY {
            precision.stepping = Stepping::Even(EVEN_STEP * (1.0 - self.eccentricity()).sqrt());
        }
        let mut found = vec![None; ends.len()];
        // Where the linearised costates are too wild to fly, Newton's method starts from a coast.
        for &is_linearised in [true, false].iter().take(1 + usize::from(is_thorough)) {
            let guess = |(end, found): (&End, &Option<Shot>)| {
                let sweep =
                    Some(end.longitude - self.longitude).filter(|&sweep| sweep > 0.0 && found.is_none())?;
                let costates = match is_linearised {
                    true => linearised(
                        self.engine.delta_v(end.time) / end.time,
                        &self.from,
                        &self.to,
                        self.longitude,
                        sweep,
                    )?,
                    false => [0.0; 6],
                };
                Some(Shot {
                    time: end.time,
                    ..self.shot(Goal::timed(Objective::Energy, Some(end.body)), end.longitude, costates)
                })
            };
            let solved = shoot(self.engine, precision, ends.iter().zip(&found).map(guess));
            found.iter_mut().zip(solved).for_each(|(found, shot)| *found = found.or(shot));
        }
        found
    }
}
