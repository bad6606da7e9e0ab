//! What a boundary-value problem minimises, and the two conditions that close it.

use super::dynamics::{Engine, Law};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Objective {
    Time,
    /// The integral of the thrust's square (equation 13). The costates' length sets the throttle.
    Energy,
    /// The thrust's level, which is then an unknown. The mass falls as the engine has it.
    Thrust,
}

/// What must hold besides reaching the target's five elements.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    /// The true longitude at departure is the guess's.
    Departure,
    /// So is that at arrival.
    Arrival,
    /// So is the time.
    Duration,
    /// So is λL at departure.
    PhaseCostate,
    /// Any point of the orbit will do, so λL ends at zero (equation 17).
    FreePhase,
    /// The body is met that has this mean longitude at departure, whose whole turns count (equation 19).
    Body(f64),
    /// The transfer ends when the spacecraft, left alone, would have had this mean longitude.
    Epoch(f64),
    /// The Δv is that of full thrust throughout.
    FullThrust,
}

impl Condition {
    /// To meet this body, or else to end anywhere on the orbit.
    pub fn phase(body: Option<f64>) -> Self {
        body.map_or(Self::FreePhase, Self::Body)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    pub objective: Objective,
    pub closing: [Condition; 2],
}

impl Goal {
    /// Least time to any point of the orbit.
    pub const FREE_PHASE: Self = Self::least_time(Condition::FreePhase);

    /// From the given departure.
    pub const fn least_time(end: Condition) -> Self {
        Self { objective: Objective::Time, closing: [Condition::Departure, end] }
    }

    /// Least time to this body.
    pub const fn meet(body: f64) -> Self {
        Self::least_time(Condition::Body(body))
    }

    /// In the given time, to this body or to any point of the orbit.
    pub fn timed(objective: Objective, body: Option<f64>) -> Self {
        Self { objective, closing: [Condition::phase(body), Condition::Duration] }
    }

    pub fn body(self) -> Option<f64> {
        self.closing
            .into_iter()
            .find_map(|end| if let Condition::Body(body) = end { Some(body) } else { None })
    }

    pub fn law(self, engine: Engine) -> Law {
        match self.objective {
            Objective::Energy => Law::MinimumEnergy,
            Objective::Time if engine.flow == 0.0 => Law::MinimumTime,
            Objective::Time | Objective::Thrust => Law::Scaled,
        }
    }

    pub fn has_given_time(self) -> bool {
        self.closing.contains(&Condition::Duration)
    }

    /// Whether the costates' length matters.
    pub fn is_scaled(self) -> bool {
        self.objective == Objective::Energy
    }
}
