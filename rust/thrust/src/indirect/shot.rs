//! One boundary-value problem: its unknowns, its shooting function, and that function's Jacobian.

use std::f64::consts::TAU;

use super::dynamics::{COSTATES, Dynamics, LEVEL, PHASE_COSTATE, SIZE, SPENT, TIME};
use super::flow::{Arc, DIRECTIONS};
use super::goal::{Condition, Goal, Objective};
use crate::orbit::elements::{Elements, mean_longitude, mean_motion};

/// The six dual directions and the final longitude.
pub const UNKNOWNS: usize = DIRECTIONS + 1;

/// With more turns than this, averaging describes a transfer well enough to start it.
pub const SPIRAL_TURNS: f64 = 6.0;
/// A miss in the phase counts this much against one in the elements.
const PHASE_WEIGHT: f64 = 0.1;

/// A transfer to an ellipse: a guess, or an extremal once solved. Units are canonical.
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
    /// The thrust as a multiple of the engine's. Least energy estimates the least that would do.
    pub level: f64,
}

pub fn norm<const N: usize>(vector: &[f64; N]) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}

impl Shot {
    /// A guess.
    pub fn new(from: Elements, to: Elements, goal: Goal, longitudes: [f64; 2], costates: [f64; 6]) -> Self {
        Self { from, to, goal, longitudes, costates, time: 0.0, phase_costate: 0.0, level: 1.0 }
    }

    pub fn sweep(&self) -> f64 {
        self.longitudes[1] - self.longitudes[0]
    }

    pub fn is_spiral(&self) -> bool {
        self.sweep() > SPIRAL_TURNS * TAU
    }

    /// The mean longitude at departure of the body that this transfer meets.
    pub fn body(&self) -> f64 {
        mean_longitude(&self.to, self.longitudes[1]) - mean_motion(&self.to) * self.time
    }

    pub fn initial_state(&self) -> [f64; SIZE] {
        let mut state = [0.0; SIZE];
        state[..TIME].copy_from_slice(&self.from);
        state[COSTATES..SPENT].copy_from_slice(&self.costates);
        state[LEVEL] = match self.goal.objective {
            Objective::Energy => 0.0,
            Objective::Thrust => self.level,
            Objective::Time => 1.0,
        };
        state
    }

    /// How each of the dual directions moves the costates. In a minimum-time problem the first five
    /// are perpendicular to λ (a Householder reflection), and the sixth moves the departure or the thrust.
    pub fn costate_directions(&self) -> [[f64; DIRECTIONS]; 6] {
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

    pub fn arc(&self, dynamics: Dynamics) -> Arc {
        let mut arc = Arc {
            longitudes: self.longitudes,
            duration: self.time,
            state: self.initial_state(),
            slopes: [[0.0; DIRECTIONS]; SIZE],
            arrived: false,
        };
        arc.slopes[COSTATES..SPENT].copy_from_slice(&self.costate_directions());
        if self.goal.objective == Objective::Thrust {
            arc.slopes[LEVEL][5] = self.level;
        }
        if let [Condition::Epoch(_), _] = self.goal.closing {
            // To start later in the same state is to start now in the state that would lead to it.
            for (slopes, rate) in arc.slopes.iter_mut().zip(dynamics.slope(self.longitudes[0], &arc.state)) {
                slopes[5] = -rate;
            }
        }
        arc
    }

    pub fn moved(&self, step: &[f64; UNKNOWNS], share: f64) -> Self {
        let mut moved = *self;
        for (costate, directions) in moved.costates.iter_mut().zip(self.costate_directions()) {
            *costate += share * directions.iter().zip(step).map(|(a, b)| a * b).sum::<f64>();
        }
        moved.longitudes[1] += share * step[6];
        match self.goal.objective {
            Objective::Thrust => moved.level *= (share * step[5]).exp(),
            Objective::Energy => return moved,
            Objective::Time => moved.longitudes[0] += share * step[5],
        }
        moved.normalise();
        moved
    }

    pub fn normalise(&mut self) {
        let scale = 1.0 / norm(&self.costates);
        self.costates = self.costates.map(|costate| costate * scale);
    }
}

/// The shooting function and its Jacobian at the end of an arc.
pub struct Linearised {
    pub misses: [f64; UNKNOWNS],
    pub jacobian: [[f64; UNKNOWNS]; UNKNOWNS],
    pub time_row: [f64; UNKNOWNS],
    pub phase_row: [f64; UNKNOWNS],
}

/// The derivative of the mean longitude by the true one.
fn mean_by_true(elements: &Elements, longitude: f64) -> f64 {
    let [_, f, g, ..] = *elements;
    let (sin, cos) = longitude.sin_cos();
    (1.0 - f * f - g * g).powf(1.5) / (1.0 + f * cos + g * sin).powi(2)
}

pub fn linearise(shot: &Shot, arc: &Arc, dynamics: Dynamics) -> Linearised {
    use std::array::from_fn;
    let final_slope = dynamics.slope(shot.longitudes[1], &arc.state);
    let row = |i: usize| -> [f64; UNKNOWNS] {
        from_fn(|j| if j < DIRECTIONS { arc.slopes[i][j] } else { final_slope[i] })
    };
    let only = |unknown: usize| -> [f64; UNKNOWNS] { from_fn(|j| f64::from(j == unknown)) };
    let time = arc.state[TIME];
    let time_row = row(TIME);
    let phase_row = row(PHASE_COSTATE);
    let rate = mean_motion(&shot.to);
    // The miss and the row of a phase that moves with one longitude and with the time.
    let phase = |miss: f64, unknown: usize, by_longitude: f64, by_time: f64| {
        let slope = |j: usize| only(unknown)[j] * by_longitude + by_time * time_row[j];
        (PHASE_WEIGHT * miss, from_fn(|j| PHASE_WEIGHT * slope(j)))
    };
    let closing = shot.goal.closing.map(|condition| match condition {
        Condition::Departure => (0.0, only(5)),
        Condition::Arrival => (0.0, only(6)),
        Condition::Duration => phase(rate * (time - shot.time), 6, 0.0, rate),
        Condition::PhaseCostate => {
            let directions = shot.costate_directions()[5];
            (0.0, from_fn(|j| if j < DIRECTIONS { directions[j] } else { 0.0 }))
        }
        Condition::FreePhase => (arc.state[PHASE_COSTATE], phase_row),
        Condition::Body(body) => {
            let miss = mean_longitude(&shot.to, shot.longitudes[1]) - rate * time - body;
            phase(miss, 6, mean_by_true(&shot.to, shot.longitudes[1]), -rate)
        }
        Condition::Epoch(mean) => {
            let own_rate = mean_motion(&shot.from);
            let miss = mean_longitude(&shot.from, shot.longitudes[0]) + own_rate * time - mean;
            phase(miss, 5, mean_by_true(&shot.from, shot.longitudes[0]), own_rate)
        }
        Condition::FullThrust => {
            let (spent, thrust) = (row(SPENT), dynamics.engine.acceleration);
            (arc.state[SPENT] - thrust * time, from_fn(|j| spent[j] - thrust * time_row[j]))
        }
    });
    Linearised {
        misses: from_fn(|i| if i < 5 { arc.state[i] - shot.to[i] } else { closing[i - 5].0 }),
        jacobian: from_fn(|i| if i < 5 { row(i) } else { closing[i - 5].1 }),
        time_row,
        phase_row,
    }
}
