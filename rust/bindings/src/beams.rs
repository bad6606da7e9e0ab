//! Beams by epochs: those that find legs for a pool, and those that find whole tours.

use gtoc11_dyson::parallel;
use gtoc11_dyson::tour::{beam, frames, launches, new_legs};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::grid::{Grid, numbers};
use crate::pool::{Pool, Shortlist};
use crate::records;
use crate::runtime::{Watch, require, run};
use crate::values::Values;

#[derive(FromPyObject)]
pub struct Spacing {
    offset: usize,
    stride: usize,
}

impl Spacing {
    fn checked(&self, keeps_snapshots: bool) -> PyResult<frames::Spacing> {
        require(self.offset < self.stride, || "the offset must be less than the stride".into())?;
        Ok(frames::Spacing { offset: self.offset, stride: self.stride, keeps_snapshots })
    }
}

#[derive(FromPyObject)]
pub struct FirstLegs {
    last_launch: f64,
    days: [f64; 2],
    stride: usize,
    spacing: f64,
    one_in: usize,
    max_delta_v_km_s: f64,
    cone: Option<[f64; 3]>,
    one_date_each: bool,
}

impl FirstLegs {
    fn checked(&self) -> PyResult<launches::FirstLegs> {
        let Self {
            last_launch,
            days,
            stride,
            spacing,
            one_in,
            max_delta_v_km_s: max_delta_v,
            cone,
            one_date_each,
        } = *self;
        require(stride.min(one_in) > 0, || "the strides must be positive".into())?;
        Ok(launches::FirstLegs {
            last_launch,
            days,
            stride,
            spacing,
            one_in,
            max_delta_v,
            cone,
            one_date_each,
        })
    }
}

#[derive(FromPyObject)]
pub struct Beam {
    width: usize,
    longest_leg_days: f64,
    long_leg_days: f64,
    max_allowance_km_s: f32,
    timing_credit_km_s: f64,
    rare_value: usize,
    max_delta_v_km_s: f32,
    day_value_km_s: f32,
    scale: f32,
    filters: bool,
    nodes_a_set: usize,
}

impl Beam {
    fn settings(&self) -> beam::Settings {
        beam::Settings {
            width: self.width,
            longest_leg_days: self.longest_leg_days,
            long_leg_days: self.long_leg_days,
            max_allowance: self.max_allowance_km_s,
            max_delta_v: self.max_delta_v_km_s,
            timing_credit: self.timing_credit_km_s,
            day_value: self.day_value_km_s,
            scale: self.scale,
            rare_value: self.rare_value,
            filters: self.filters,
            nodes_a_set: self.nodes_a_set,
        }
    }
}

/// Every few epochs of a grid, with the launches that arrive at each.
#[pyclass(frozen, module = "gtoc11._core")]
pub struct Frames {
    grid: Py<Grid>,
    core: frames::Frames,
}

#[pymethods]
impl Frames {
    #[new]
    fn new(
        py: Python<'_>,
        grid: Py<Grid>,
        spacing: Spacing,
        first_legs: FirstLegs,
        keeps_snapshots: bool,
    ) -> PyResult<Self> {
        let spacing = spacing.checked(keeps_snapshots)?;
        let first_legs = first_legs.checked()?;
        let owner = grid.get();
        let core = run(py, None, |watch| {
            frames::Frames::new(owner.core.clone(), owner.bodies(), spacing, &first_legs, watch)
        })?;
        Ok(Self { grid, core })
    }

    /// One search for each set of penalties. Each gives the legs of the best routes through so many new
    /// `pairs` of asteroids.
    #[expect(clippy::too_many_arguments, reason = "Python gives them by name")]
    fn new_legs<'py>(
        &self,
        py: Python<'py>,
        values: &Values,
        known: &Pool,
        penalties: Vec<PyReadonlyArray1<f32>>,
        beam: Beam,
        pairs: usize,
        watch: Option<&Watch>,
    ) -> PyResult<Vec<Bound<'py, PyArray1<u64>>>> {
        let grid = self.grid.get();
        let penalties = grid.each_penalties(&penalties)?;
        let search = new_legs::Search {
            frames: &self.core,
            bodies: grid.bodies(),
            values: grid.values(values)?,
            known: &known.core,
            beam: beam.settings(),
            pairs,
        };
        let found = run(py, watch, |watch| search.run(&penalties, watch))?;
        Ok(found.iter().map(|legs| numbers(legs).into_pyarray(py)).collect())
    }
}

#[derive(FromPyObject)]
pub struct Survey<'py> {
    grid: Bound<'py, Grid>,
    spacing: Spacing,
    first_legs: FirstLegs,
    values: Bound<'py, Values>,
    beam: Beam,
    shortlist: Shortlist,
}

/// For each survey, the shortlisted tours of one forward beam, and its count of coasts and Lambert solves.
#[pyfunction]
pub fn best_tours(
    py: Python<'_>,
    surveys: Vec<Survey>,
    watch: &Watch,
) -> PyResult<Vec<(records::Tours, u64)>> {
    let mut jobs = Vec::new();
    for Survey { grid, spacing, first_legs, values, beam, shortlist } in &surveys {
        let grid = grid.get();
        let spacing = spacing.checked(false)?;
        let first_legs = first_legs.checked()?;
        let values = grid.values(values.get())?;
        jobs.push(move |watch: &gtoc11_dyson::Watch| {
            let frames = frames::Frames::new(grid.core.clone(), grid.bodies(), spacing, &first_legs, watch)?;
            let (routes, work) =
                beam::best_routes(&frames, grid.bodies(), values, beam.settings(), shortlist.core(), watch)?;
            watch.advance(1).map(|()| (grid.py_tours(&routes), work))
        });
    }
    run(py, Some(watch), |watch| parallel::try_map(&jobs, |job| job(watch)))
}
