//! Costing, searching and refining the ships' tours.

use std::collections::HashMap;

use gtoc11_core::Result;
use gtoc11_core::tour::route::{self, Passage};
use gtoc11_core::tour::{Waypoint, depth_beam};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::kernels::Input;
use crate::runtime::{Watch, require, run};
use crate::world::{PyWaypoint, World};

pub type PyTours = Vec<Vec<PyWaypoint>>;

#[pyclass(frozen, module = "gtoc11._core")]
pub struct Tours(Py<World>);

#[derive(FromPyObject)]
pub struct BeamSettings {
    width: usize,
    first_leg_days: f64,
    leg_days: Vec<f64>,
    launch_interval_days: f64,
    max_leg_delta_v_km_s: f64,
    max_total_delta_v_km_s: f64,
    filtered: bool,
}

/// Applies `work` to each tour in parallel.
pub fn each_tour<T: Send>(
    py: Python<'_>,
    world: &World,
    tours: &PyTours,
    work: impl Fn(route::World, &[Waypoint]) -> Result<T> + Sync,
) -> PyResult<Vec<T>> {
    let tours = world.tours(tours)?;
    run(py, None, |watch| {
        let one = |(ship, tour): (usize, &Vec<Waypoint>)| {
            watch.check()?;
            work(world.core(), tour).map_err(|error| error.within(format_args!("ship {}", ship + 1)))
        };
        // Collected in two steps, so that the first ship's error is the one reported.
        tours.par_iter().enumerate().map(one).collect::<Vec<_>>().into_iter().collect()
    })
}

#[pymethods]
impl Tours {
    #[new]
    fn new(world: Py<World>) -> Self {
        Self(world)
    }

    fn delta_v(&self, py: Python<'_>, tours: PyTours) -> PyResult<Vec<f64>> {
        each_tour(py, self.0.get(), &tours, |world, tour| Ok(route::delta_v(&world.fly(tour)?)))
    }

    /// For each waypoint, the impulses before and after it; at a launch, the first is the excess velocity.
    fn impulses(&self, py: Python<'_>, tours: PyTours) -> PyResult<Vec<Vec<[[f64; 3]; 2]>>> {
        let pair = |passage: &Passage| {
            [(passage.between - passage.arriving).0, (passage.leaving - passage.between).0]
        };
        each_tour(py, self.0.get(), &tours, |world, tour| Ok(world.fly(tour)?.iter().map(pair).collect()))
    }

    fn simplified_delta_v<'py>(
        &self,
        py: Python<'py>,
        ids: Vec<i64>,
        epochs: Input,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (world, epochs) = (self.0.get(), epochs.as_slice()?);
        let asteroids = world.belt().indices(&ids)?;
        Ok(run(py, None, |_| Ok(world.core().simplified_delta_v(&asteroids, epochs)))?.into_pyarray(py))
    }

    fn beam_search(
        &self,
        py: Python<'_>,
        candidates: (Vec<i64>, Vec<f64>, Vec<f64>),
        settings: BeamSettings,
        watch: Option<&Watch>,
    ) -> PyResult<PyTours> {
        let (world, (ids, masses, deadlines)) = (self.0.get(), candidates);
        require(masses.len() == ids.len() && deadlines.len() == ids.len(), || {
            "the candidates' columns differ in length".into()
        })?;
        let asteroids = world.belt().indices(&ids)?;
        let candidates =
            depth_beam::Candidates { asteroids: &asteroids, masses: &masses, deadlines: &deadlines };
        let settings = depth_beam::Settings {
            width: settings.width,
            first_leg_days: settings.first_leg_days,
            leg_days: settings.leg_days,
            launch_interval_days: settings.launch_interval_days,
            max_leg_delta_v: settings.max_leg_delta_v_km_s,
            max_total_delta_v: settings.max_total_delta_v_km_s,
            filtered: settings.filtered,
        };
        Ok(world.py_tours(&run(py, watch, |watch| {
            depth_beam::search(world.core(), candidates, &settings, watch)
        })?))
    }

    /// The tours optimised, with deep-space impulses where they pay if `deep_space`. With
    /// `deadlines` (ids and latest flybys) the epochs are free; without, they are held.
    fn optimise(
        &self,
        py: Python<'_>,
        tours: PyTours,
        deadlines: Option<HashMap<i64, f64>>,
        deep_space: bool,
    ) -> PyResult<PyTours> {
        let owner = self.0.get();
        let limits = |waypoint: &Waypoint| match &deadlines {
            None => [waypoint.epoch; 2],
            Some(deadlines) => {
                let latest = waypoint.asteroid().and_then(|index| deadlines.get(&owner.belt().id(index)));
                [owner.rules.start, latest.copied().unwrap_or(owner.rules.end)]
            }
        };
        let found = each_tour(py, owner, &tours, |world, tour| {
            Ok(world.optimise(tour, &limits, deep_space)?.iter().map(|passage| passage.waypoint).collect())
        })?;
        Ok(owner.py_tours(&found))
    }

    /// The tours without the asteroids that are not `needed`, where skipping them saves Δv.
    fn skip(&self, py: Python<'_>, tours: PyTours, needed: Vec<i64>) -> PyResult<PyTours> {
        let needed = self.0.get().belt().indices(&needed)?;
        let found = each_tour(py, self.0.get(), &tours, |world, tour| {
            world.skip(tour, &|asteroid| needed.contains(&asteroid))
        })?;
        Ok(self.0.get().py_tours(&found))
    }
}
