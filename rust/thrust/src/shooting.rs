//! Newton's method on the shooting functions, for many transfers at once.

use super::dynamics::{COSTATES, Dynamics, Law, PHASE_COSTATE, SIZE, SPENT, TIME};
use super::flow::{Arc, DIRECTIONS, Stepping, fly};
use super::integrator::Accuracy;
use crate::math::linear;
use crate::orbit::elements::{Elements, mean_longitude};

/// The six dual directions and the final longitude.
const UNKNOWNS: usize = DIRECTIONS + 1;
const MAX_COSTATE_STEP: f64 = 0.35;
const MAX_LONGITUDE_STEP: f64 = 0.6;

/// What closes the problem, besides reaching the ring's five elements.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    /// Least energy with the phase free (equation 13), in the time that makes Δv = thrust × time.
    Energy,
    /// Least time with the phase free (equation 17).
    FreePhase,
    /// Least time between the two given longitudes.
    Sweep,
    /// Least time to the station that has this longitude at departure (equation 19).
    Meet(f64),
    /// Least time to the given final longitude, leaving so as to arrive when the asteroid, left
    /// alone, would have had this mean longitude.
    Arrive(f64),
    /// Between the two given longitudes under saturating thrust, to the station that has this
    /// longitude at departure, or with the phase free. It has a solution if the time is ample.
    Reach(Option<f64>),
}

impl Goal {
    fn law(self) -> Law {
        match self {
            Self::Energy => Law::MinimumEnergy,
            Self::Reach(_) => Law::Saturating,
            _ => Law::MinimumTime,
        }
    }

    /// Whether the costates' length matters.
    fn is_scaled(self) -> bool {
        self.law() != Law::MinimumTime
    }
}

/// A transfer to a circular orbit: a guess, or an extremal once solved. Units are canonical.
#[derive(Clone, Copy, Debug)]
pub struct Shot {
    pub from: Elements,
    pub to: Elements,
    pub goal: Goal,
    /// True longitudes at departure and arrival; their difference counts whole turns.
    pub longitudes: [f64; 2],
    /// At departure. The scale is free in a minimum-time problem, and is fixed by |λ| = 1.
    pub costates: [f64; 6],
    pub time: f64,
    /// λL at arrival.
    pub phase_costate: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Precision {
    pub stepping: Stepping,
    /// Newton stops after a step this small; what remains is about its square.
    pub last_step: f64,
    pub max_arcs: usize,
}

/// That of the arcs in a solution.
pub const EXACT_ACCURACY: Accuracy = Accuracy { tolerance: 1e-13, max_steps: 4000 };

impl Precision {
    /// Flight times to a few tenths of a day.
    pub const SKETCH: Self = Self { stepping: Stepping::Even(0.42), last_step: 3e-2, max_arcs: 20 };
    /// Flight times to a few hundredths of a day.
    pub const SURVEY: Self = Self {
        stepping: Stepping::Adaptive(Accuracy { tolerance: 3e-6, max_steps: 150 }),
        last_step: 1e-2,
        max_arcs: 30,
    };
    /// Arrival to metres.
    pub const EXACT: Self =
        Self { stepping: Stepping::Adaptive(EXACT_ACCURACY), last_step: 1e-7, max_arcs: 30 };

    pub fn with_max_arcs(self, max_arcs: usize) -> Self {
        Self { max_arcs, ..self }
    }
}

pub fn norm<const N: usize>(vector: &[f64; N]) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}

impl Shot {
    pub fn sweep(&self) -> f64 {
        self.longitudes[1] - self.longitudes[0]
    }

    fn ring_rate(&self) -> f64 {
        1.0 / (self.to[0] * self.to[0].sqrt())
    }

    /// The longitude at departure of the station that this transfer meets.
    pub fn station_longitude(&self) -> f64 {
        self.longitudes[1] - self.ring_rate() * self.time
    }

    pub fn initial_state(&self) -> [f64; SIZE] {
        let mut state = [0.0; SIZE];
        state[..TIME].copy_from_slice(&self.from);
        state[COSTATES..SPENT].copy_from_slice(&self.costates);
        state
    }

    /// How each of the dual directions moves the costates. In a minimum-time problem the first five
    /// are perpendicular to λ (a Householder reflection), and the sixth moves the departure instead.
    fn costate_directions(&self) -> [[f64; DIRECTIONS]; 6] {
        let mut directions = [[0.0; DIRECTIONS]; 6];
        if self.goal.is_scaled() {
            (0..6).for_each(|i| directions[i][i] = 1.0);
            return directions;
        }
        let mut mirror = self.costates;
        mirror[0] += 1.0_f64.copysign(mirror[0]);
        let scale = 1.0 / mirror[0].abs();
        for i in 0..6 {
            for j in 0..5 {
                directions[i][j] = f64::from(i == j + 1) - scale * mirror[i] * mirror[j + 1];
            }
        }
        directions
    }

    fn arc(&self, dynamics: Dynamics) -> Arc {
        let mut arc = Arc {
            longitudes: self.longitudes,
            state: self.initial_state(),
            slopes: [[0.0; DIRECTIONS]; SIZE],
            arrived: false,
        };
        arc.slopes[COSTATES..SPENT].copy_from_slice(&self.costate_directions());
        if let Goal::Arrive(_) = self.goal {
            // To start later in the same state is to start now in the state that would lead to it.
            for (slopes, rate) in arc.slopes.iter_mut().zip(dynamics.slope(self.longitudes[0], &arc.state)) {
                slopes[5] = -rate;
            }
        }
        arc
    }

    fn moved(&self, step: &[f64; UNKNOWNS], share: f64) -> Self {
        let mut moved = *self;
        for (costate, directions) in moved.costates.iter_mut().zip(self.costate_directions()) {
            *costate += share * directions.iter().zip(step).map(|(a, b)| a * b).sum::<f64>();
        }
        moved.longitudes[1] += share * step[6];
        if !self.goal.is_scaled() {
            moved.longitudes[0] += share * step[5];
            moved.normalise();
        }
        moved
    }

    fn normalise(&mut self) {
        let scale = 1.0 / norm(&self.costates);
        self.costates = self.costates.map(|costate| costate * scale);
    }
}

/// The shooting function and its Jacobian at the end of an arc.
struct Linearised {
    misses: [f64; UNKNOWNS],
    jacobian: [[f64; UNKNOWNS]; UNKNOWNS],
    time_row: [f64; UNKNOWNS],
    phase_row: [f64; UNKNOWNS],
}

fn linearise(shot: &Shot, arc: &Arc, dynamics: Dynamics) -> Linearised {
    use std::array::from_fn;
    let final_slope = dynamics.slope(shot.longitudes[1], &arc.state);
    let row = |i: usize| -> [f64; UNKNOWNS] {
        from_fn(|j| if j < DIRECTIONS { arc.slopes[i][j] } else { final_slope[i] })
    };
    let only = |unknown: usize| -> [f64; UNKNOWNS] { from_fn(|j| f64::from(j == unknown)) };
    let (time, time_row, phase_row) = (arc.state[TIME], row(TIME), row(PHASE_COSTATE));
    let (fixed_start, fixed_end) = ((0.0, only(5)), (0.0, only(6)));
    let free_phase = (arc.state[PHASE_COSTATE], phase_row);
    let meeting = |station: f64| {
        let rate = shot.ring_rate();
        let miss = shot.longitudes[1] - rate * time - station;
        (0.1 * miss, from_fn(|j| 0.1 * (fixed_end.1[j] - rate * time_row[j])))
    };
    let closing = match shot.goal {
        Goal::Energy => {
            let (spent, thrust) = (row(SPENT), dynamics.acceleration);
            [(arc.state[SPENT] - thrust * time, from_fn(|j| spent[j] - thrust * time_row[j])), free_phase]
        }
        Goal::FreePhase => [fixed_start, free_phase],
        Goal::Sweep => [fixed_start, fixed_end],
        Goal::Meet(station) => [fixed_start, meeting(station)],
        Goal::Reach(station) => [station.map_or(free_phase, meeting), fixed_end],
        Goal::Arrive(mean) => {
            let [p, f, g, ..] = shot.from;
            let (minor_cubed, (sin, cos)) = ((1.0 - f * f - g * g).powf(1.5), shot.longitudes[0].sin_cos());
            let rate = minor_cubed / (p * p.sqrt());
            let miss = mean_longitude(&shot.from, shot.longitudes[0]) + rate * time - mean;
            let delay = minor_cubed / (1.0 + f * cos + g * sin).powi(2);
            [(0.1 * miss, from_fn(|j| 0.1 * (fixed_start.1[j] * delay + rate * time_row[j]))), fixed_end]
        }
    };
    Linearised {
        misses: from_fn(|i| if i < 5 { arc.state[i] - shot.to[i] } else { closing[i - 5].0 }),
        jacobian: from_fn(|i| if i < 5 { row(i) } else { closing[i - 5].1 }),
        time_row,
        phase_row,
    }
}

/// One shot's damped Newton iteration.
struct Iteration {
    index: usize,
    trial: Shot,
    /// The last point that lowered the miss, the miss there, and the Newton step from it.
    base: Option<(Shot, f64, [f64; UNKNOWNS])>,
    share: f64,
}

enum Progress {
    Going,
    Failed,
    Solved(Shot),
}

impl Iteration {
    fn advance(&mut self, arc: &Arc, dynamics: Dynamics, precision: Precision) -> Progress {
        if arc.arrived {
            let Linearised { misses, jacobian, time_row, phase_row } = linearise(&self.trial, arc, dynamics);
            if let Some(step) = linear::solve(jacobian, misses.map(|miss| -miss)) {
                let (scaled, length) = (self.trial.goal.is_scaled(), norm(&self.trial.costates));
                let scale = match dynamics.law {
                    Law::MinimumTime => 1.0,
                    Law::MinimumEnergy => length,
                    Law::Saturating => length + 0.3,
                };
                let turn =
                    step[..if scaled { 6 } else { 5 }].iter().map(|x| x * x).sum::<f64>().sqrt() / scale;
                let slide = step[6].abs().max(if scaled { 0.0 } else { step[5].abs() });
                if turn.max(slide) < precision.last_step {
                    let change = |row: [f64; UNKNOWNS]| row.iter().zip(step).map(|(a, b)| a * b).sum::<f64>();
                    return Progress::Solved(Shot {
                        time: arc.state[TIME] + change(time_row),
                        phase_costate: arc.state[PHASE_COSTATE] + change(phase_row),
                        ..self.trial.moved(&step, 1.0)
                    });
                }
                if self.base.is_none_or(|(_, best, _)| norm(&misses) < best) {
                    self.base = Some((self.trial, norm(&misses), step));
                    self.share = (MAX_COSTATE_STEP / turn).min(MAX_LONGITUDE_STEP / slide).min(1.0);
                    self.trial = self.trial.moved(&step, self.share);
                    return Progress::Going;
                }
            }
        }
        self.share *= 0.35;
        match self.base {
            Some((base, _, step)) if self.share > 2e-3 => {
                self.trial = base.moved(&step, self.share);
                Progress::Going
            }
            _ => Progress::Failed,
        }
    }
}

/// Solves each guess; `None` where there was none or Newton's method failed.
/// All the goals have one law of thrust.
pub fn shoot(
    acceleration: f64,
    precision: Precision,
    guesses: impl IntoIterator<Item = Option<Shot>>,
) -> Vec<Option<Shot>> {
    let mut solved = Vec::new();
    let mut going = Vec::new();
    for (index, guess) in guesses.into_iter().enumerate() {
        solved.push(None);
        if let Some(mut trial) = guess {
            if !trial.goal.is_scaled() {
                trial.normalise();
            }
            going.push(Iteration { index, trial, base: None, share: 1.0 });
        }
    }
    let law = going.first().map_or(Law::MinimumTime, |iteration| iteration.trial.goal.law());
    let dynamics = Dynamics { acceleration, law };
    let mut arcs = Vec::with_capacity(going.len());
    for _ in 0..precision.max_arcs {
        arcs.clear();
        arcs.extend(going.iter().map(|iteration| iteration.trial.arc(dynamics)));
        fly(dynamics, precision.stepping, &mut arcs);
        let mut flown = arcs.iter();
        going.retain_mut(|iteration| {
            match flown.next().map(|arc| iteration.advance(arc, dynamics, precision)) {
                Some(Progress::Going) => true,
                Some(Progress::Solved(shot)) => {
                    solved[iteration.index] = Some(shot).filter(|shot| shot.time > 0.0);
                    false
                }
                _ => false,
            }
        });
        if going.is_empty() {
            break;
        }
    }
    solved
}
