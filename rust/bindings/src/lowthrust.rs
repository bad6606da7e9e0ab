//! Optimal low-thrust transfers of any spacecraft.

use gtoc11_dyson::orbit::State;
use gtoc11_dyson::thrust::flight::Doubt;
use gtoc11_dyson::thrust::mission::{self, Mission, Spacecraft};
use gtoc11_dyson::thrust::trajectory;
use gtoc11_dyson::{Error, Result, parallel};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::runtime::{Watch, raise, require, run};

pub type Rows<'py> = PyReadonlyArray2<'py, f64>;
pub type Column<'py> = PyReadonlyArray1<'py, f64>;

#[pyclass(frozen, module = "gtoc11._core")]
pub struct Trajectory(pub trajectory::Trajectory);

#[pymethods]
impl Trajectory {
    #[new]
    fn new(numbers: Vec<f64>) -> PyResult<Self> {
        let found = trajectory::Trajectory::from_numbers(&numbers);
        found.map(Self).ok_or_else(|| raise(Error::NotFinite { quantities: "a stored trajectory's numbers" }))
    }

    fn __getnewargs__(&self) -> (Vec<f64>,) {
        (self.0.to_numbers(),)
    }

    #[getter]
    fn seconds(&self) -> f64 {
        self.0.seconds
    }

    #[getter]
    fn delta_v_km_s(&self) -> f64 {
        self.0.delta_v()
    }

    #[getter]
    fn mass_share(&self) -> f64 {
        self.0.mass_share()
    }

    #[getter]
    fn revolutions(&self) -> u32 {
        self.0.revolutions
    }

    #[getter]
    fn switch_seconds(&self) -> Vec<f64> {
        self.0.switch_seconds()
    }

    #[getter]
    fn doubt(&self) -> Option<&'static str> {
        self.0.flight.doubt.map(Doubt::text)
    }

    #[getter]
    fn costates(&self) -> [f64; 7] {
        self.0.cartesian_costates()
    }

    /// Flat: for each time, the position, the velocity, the mass's share, and as shares of the full thrust,
    /// the thrust and what is available.
    fn sample<'py>(&self, py: Python<'py>, seconds: Column<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let seconds = seconds.as_slice()?;
        let is_within = seconds.iter().all(|time| (0.0..=self.0.seconds).contains(time));
        require(is_within, || format!("the times must be from 0 to {} s", self.0.seconds))?;
        let samples = run(py, None, |watch| self.0.sample(seconds, watch))?;
        let numbers = |sample: &trajectory::Sample| {
            sample
                .state
                .to_array()
                .into_iter()
                .chain([sample.mass_share])
                .chain(sample.thrust.0)
                .chain([sample.available])
        };
        Ok(PyArray1::from_iter(py, samples.iter().flat_map(numbers)))
    }
}

/// From the first acceleration, the exhaust speed, the mass, the dry mass, and the two numbers of the power.
/// Without solar power, the array's is zero.
pub fn spacecraft(&[acceleration, exhaust_speed, mass, dry_mass, array, bus]: &[f64; 6]) -> Spacecraft {
    Spacecraft { acceleration, exhaust_speed, mass, dry_mass, power: (array > 0.0).then_some([array, bus]) }
}

/// A row of `limits` has μ, the speeds of the launch and of the arrival, and the least distance.
pub fn missions(starts: &Rows, ends: &Rows, craft: &Rows, limits: &Rows) -> PyResult<Vec<Mission>> {
    let starts = starts.as_slice()?.as_chunks::<6>().0;
    let ends = ends.as_slice()?.as_chunks::<6>().0;
    let craft = craft.as_slice()?.as_chunks().0;
    let limits = limits.as_slice()?.as_chunks().0;
    let is_even = [ends.len(), craft.len(), limits.len()] == [starts.len(); 3];
    require(is_even, || "the arrays must have one row for each transfer".into())?;
    let mission = |row: usize| {
        let [mu, launch, arrival, min_distance] = limits[row];
        let (start, end) = (State::from_slice(&starts[row]), State::from_slice(&ends[row]));
        Mission { start, end, craft: spacecraft(&craft[row]), mu, speeds: [launch, arrival], min_distance }
    };
    Ok((0..starts.len()).map(mission).collect())
}

/// For each row, its trajectory or the exception that says why it has none.
fn solve_each(
    py: Python<'_>,
    count: usize,
    watch: Option<&Watch>,
    solve: impl Fn(usize, &gtoc11_dyson::Watch) -> Result<trajectory::Trajectory> + Sync,
) -> PyResult<Vec<Py<PyAny>>> {
    let solved = run(py, watch, |watch| {
        parallel::try_map(0..count, |row| {
            watch.check()?;
            let solved = solve(row, watch);
            watch.advance(1).map(|()| solved)
        })
    })?;
    let converted = |solved| match solved {
        Ok(path) => Trajectory(path).into_py_any(py),
        Err(error) => raise(error).into_py_any(py),
    };
    solved.into_iter().map(converted).collect()
}

#[pyfunction]
pub fn min_time(
    py: Python<'_>,
    starts: Rows,
    ends: Rows,
    craft: Rows,
    limits: Rows,
    to_orbit: bool,
    watch: Option<&Watch>,
) -> PyResult<Vec<Py<PyAny>>> {
    let missions = missions(&starts, &ends, &craft, &limits)?;
    solve_each(py, missions.len(), watch, |row, watch| mission::min_time(&missions[row], to_orbit, watch))
}

#[pyfunction]
pub fn min_fuel(
    starts: Rows,
    ends: Rows,
    craft: Rows,
    limits: Rows,
    seconds: Column,
    revolutions: Column,
    watch: Option<&Watch>,
) -> PyResult<Vec<Py<PyAny>>> {
    let missions = missions(&starts, &ends, &craft, &limits)?;
    let times = seconds.as_slice()?;
    let counts = revolutions.as_slice()?;
    let is_even = times.len() == missions.len() && counts.len() == missions.len();
    require(is_even, || "the arrays must have one row for each transfer".into())?;
    solve_each(limits.py(), missions.len(), watch, |row, watch| {
        let count = Some(counts[row]).filter(|count| !count.is_nan()).map(|count| count as u32);
        mission::min_fuel(&missions[row], times[row], count, watch)
    })
}
