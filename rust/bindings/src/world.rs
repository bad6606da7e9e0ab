//! The rules and the catalogue together, and tours and transfers as Python holds them.

use gtoc11_core::math::Vector;
use gtoc11_core::orbit::ephemeris::Body;
use gtoc11_core::rules::Rules;
use gtoc11_core::thrust::Transfer;
use gtoc11_core::tour::{Target, Waypoint, route};
use pyo3::prelude::*;

use crate::belt::Belt;
use crate::runtime::require;

/// Target (an id, -1 for the launch, 0 for a deep-space impulse), epoch, and the impulse's position.
pub type PyWaypoint = (i64, f64, Option<[f64; 3]>);
/// Asteroid id, station (from 1), departure, arrival, sweep, costates.
pub type PyTransfer = (i64, u32, f64, f64, f64, (f64, f64, f64, f64, f64, f64));

#[pyclass(frozen, module = "gtoc11._core")]
pub struct World {
    pub rules: Rules,
    belt: Py<Belt>,
}

#[pymethods]
impl World {
    /// `problem` is a `gtoc11.Problem`, which has checked its own values.
    #[new]
    fn new(problem: &Bound<'_, PyAny>, belt: Py<Belt>) -> PyResult<Self> {
        let number = |name: &str| problem.getattr(name)?.extract::<f64>();
        let count = |name: &str| problem.getattr(name)?.extract::<usize>();
        let rules = Rules {
            ships: count("ships")?,
            stations: count("stations")?,
            start: number("start")?,
            end: number("end")?,
            earth: Body::new(&problem.getattr("earth")?.extract()?),
            launch_speed: number("launch_speed_km_s")?,
            flyby_speed: number("flyby_speed_km_s")?,
            flyby_distance_km: number("flyby_distance_km")?,
            impulses_per_leg: count("impulses_per_leg")?,
            wait_days: number("wait_days")?,
            gap_days: number("gap_days")?,
            thrust_m_s2: number("thrust_m_s2")?,
            mass_loss_per_s: number("mass_loss_per_s")?,
            min_ring_au: number("min_ring_au")?,
            min_sun_distance_au: number("min_sun_distance_au")?,
            delta_v_scale: number("delta_v_scale_km_s")?,
            score_per_kg: number("score_per_kg")?,
            position_tolerance_km: number("position_tolerance_km")?,
            velocity_tolerance_m_s: number("velocity_tolerance_m_s")?,
            mass_tolerance_kg: number("mass_tolerance_kg")?,
            max_step_days: number("max_step_days")?,
        };
        Ok(Self { rules, belt })
    }

    /// J for the lightest station's mass, the ring's radius and each used ship's Δv.
    fn score(&self, lightest_kg: f64, ring_au: f64, delta_v: Vec<f64>) -> f64 {
        self.rules.score(lightest_kg, ring_au, &delta_v)
    }
}

impl World {
    pub fn belt(&self) -> &Belt {
        self.belt.get()
    }

    pub fn core(&self) -> route::World<'_> {
        route::World { rules: &self.rules, bodies: &self.belt().bodies }
    }

    pub fn tour(&self, waypoints: &[PyWaypoint]) -> PyResult<Vec<Waypoint>> {
        let waypoint = |(place, &(target, epoch, position)): (usize, &PyWaypoint)| {
            require((target == -1) == (place == 0), || {
                "a tour starts with its launch, and has only one".into()
            })?;
            let target = match (target, position) {
                (-1, _) => Target::Earth,
                (0, Some(position)) => Target::Point(Vector(position)),
                (id, _) => Target::Asteroid(self.belt().index(id)?),
            };
            Ok(Waypoint { epoch, target })
        };
        waypoints.iter().enumerate().map(waypoint).collect()
    }

    pub fn tours(&self, tours: &[Vec<PyWaypoint>]) -> PyResult<Vec<Vec<Waypoint>>> {
        tours.iter().map(|tour| self.tour(tour)).collect()
    }

    pub fn py_tours(&self, tours: &[Vec<Waypoint>]) -> Vec<Vec<PyWaypoint>> {
        let waypoint = |waypoint: &Waypoint| match waypoint.target {
            Target::Earth => (-1, waypoint.epoch, None),
            Target::Point(position) => (0, waypoint.epoch, Some(position.0)),
            Target::Asteroid(index) => (self.belt().id(index), waypoint.epoch, None),
        };
        tours.iter().map(|tour| tour.iter().map(waypoint).collect()).collect()
    }

    /// A station's number, from zero.
    pub fn station(&self, number: u32) -> PyResult<u32> {
        let stations = self.rules.stations as u32;
        require((1..=stations).contains(&number), || {
            format!("station {number} is not one of 1 to {stations}")
        })?;
        Ok(number - 1)
    }

    pub fn transfer(
        &self,
        &(id, station, departure, arrival, sweep, costates): &PyTransfer,
    ) -> PyResult<Transfer> {
        Ok(Transfer {
            asteroid: self.belt().index(id)?,
            station: self.station(station)?,
            departure,
            arrival,
            sweep,
            costates: costates.into(),
        })
    }

    pub fn py_transfer(&self, transfer: &Transfer) -> PyTransfer {
        let Transfer { asteroid, station, departure, arrival, sweep, costates } = *transfer;
        (self.belt().id(asteroid), station + 1, departure, arrival, sweep, costates.into())
    }
}
