//! Launch windows: rough figures for many flights of least fuel, and exact flights near the good ones.

use crate::direct::descent::Descent;
use crate::mission::{Mission, Posed};
use crate::search::coast::coast;
use crate::search::families::Shortfall;
use crate::search::finish::{Finish, finish};
use crate::search::neighbours::{carried, row};
use crate::search::solve::require_few_fuel_turns;
use crate::trajectory::{Scale, Trajectory};
use crate::{Result, Watch};

/// A rough path of least fuel. Those of like flights can start from it.
#[derive(Clone)]
pub struct Cell {
    scale: Scale,
    descent: Descent,
    /// The propellant, and that with a heavy price on any lack of thrust. They are shares of the first mass, or
    /// under a constant acceleration a Δv in km/s.
    pub propellant: f64,
    pub cost: f64,
    /// The Δv that the engine cannot give, in km/s.
    pub lack: f64,
}

impl Cell {
    fn new(posed: &Posed, descent: Descent) -> Self {
        let engine = posed.leg.engine;
        let flow = if engine.flow > 0.0 { engine.flow } else { engine.acceleration * posed.scale.speed() };
        let lack = descent.lack() * engine.acceleration * posed.scale.speed();
        Self {
            scale: posed.scale,
            propellant: descent.spent() * flow,
            cost: descent.priced() * flow,
            lack,
            descent,
        }
    }

    /// The cell of a like mission that takes so many seconds, and its exact flight if it lacks no thrust.
    /// The dry mass is left to the caller.
    pub fn moved(
        &self,
        mission: &Mission,
        seconds: f64,
        watch: &Watch,
    ) -> Result<Option<(Self, Option<Trajectory>)>> {
        let posed = Posed::in_frame(&mission.at_arrival()?, Some(self.scale))?;
        let leg = posed.fuel_leg(seconds, 0);
        if let Some(flight) = coast(&leg, false, watch)? {
            let cell = Self { propellant: 0.0, cost: 0.0, lack: 0.0, ..self.clone() };
            return Ok(Some((cell, Some(posed.trajectory(flight, seconds)))));
        }
        let Some(descent) = carried(&leg, &self.descent, watch)? else { return Ok(None) };
        let mut cell = Self::new(&posed, descent);
        let path = match finish(&leg, cell.descent.clone(), f64::INFINITY, watch)? {
            Finish::Flown(flight) => Some(posed.trajectory(flight, seconds)),
            _ => None,
        };
        if let Some(path) = &path {
            cell.propellant = if leg.engine.flow > 0.0 { 1.0 - path.mass_share() } else { path.delta_v() };
            (cell.cost, cell.lack) = (cell.propellant, 0.0);
        }
        Ok(Some((cell, path)))
    }
}

/// The cells of missions that leave together, and take these ever longer times in seconds.
pub fn survey(
    missions: &[Mission],
    seconds: &[f64],
    watch: &Watch,
) -> Result<Vec<std::result::Result<Cell, Shortfall>>> {
    let mut posed: Vec<Posed> = Vec::new();
    for mission in missions {
        posed.push(Posed::in_frame(&mission.at_arrival()?, posed.first().map(|first| first.scale))?);
    }
    let legs: Vec<_> =
        posed.iter().zip(seconds).map(|(posed, &seconds)| posed.fuel_leg(seconds, 0)).collect();
    legs.last().map_or(Ok(()), require_few_fuel_turns)?;
    Ok(row(&legs, watch)?
        .into_iter()
        .zip(&posed)
        .map(|(found, posed)| found.map(|descent| Cell::new(posed, descent)))
        .collect())
}
