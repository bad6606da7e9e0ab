//! Transfers of asteroids to one ring.

use gtoc11_core::thrust::guess::edelbaum_delta_v;
use gtoc11_core::thrust::refine::{Request, refine};
use gtoc11_core::thrust::{Destination, atlas, minimum, table, time_unit};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::runtime::{Watch, require, run};
use crate::world::{PyTransfer, World};

#[pyclass(frozen, module = "gtoc11._core")]
pub struct Transfers {
    pub world: Py<World>,
    pub ring: [f64; 4],
    pub destination: Destination,
}

#[pymethods]
impl Transfers {
    /// `ring` is the radius (AU), inclination, node and phase (degrees).
    #[new]
    fn new(world: Py<World>, ring: [f64; 4]) -> Self {
        Self { destination: Destination::new(&world.get().rules, ring), ring, world }
    }

    fn edelbaum_days<'py>(&self, py: Python<'py>, ids: Vec<i64>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (belt, Destination { shape, acceleration, .. }) = (self.world.get().belt(), &self.destination);
        let days = |&index: &u32| {
            edelbaum_delta_v(&belt.bodies[index as usize].shape, shape) / acceleration * time_unit()
        };
        Ok(belt.indices(&ids)?.iter().map(days).collect::<Vec<_>>().into_pyarray(py))
    }

    /// For each asteroid, departure and optional station: the transfer and its least distance from
    /// the Sun (AU), or `None` if none was found.
    fn minimum_time(
        &self,
        py: Python<'_>,
        questions: Vec<(i64, f64, Option<u32>)>,
    ) -> PyResult<Vec<Option<(PyTransfer, f64)>>> {
        let world = self.world.get();
        let question = |&(id, mjd, station): &(i64, f64, Option<u32>)| {
            Ok((world.belt().index(id)?, mjd, station.map(|number| world.station(number)).transpose()?))
        };
        let questions = questions.iter().map(question).collect::<PyResult<Vec<_>>>()?;
        let answers = run(py, None, |watch| {
            minimum::solve(&self.destination, &world.belt().bodies, &questions, watch)
        })?;
        Ok(answers
            .into_iter()
            .map(|answer| answer.map(|(transfer, nearest)| (world.py_transfer(&transfer), nearest)))
            .collect())
    }

    /// The opportunities after each (asteroid, epoch), the failed solves and the family jumps.
    fn table(
        &self,
        py: Python<'_>,
        flybys: Vec<(i64, f64)>,
        departures: usize,
    ) -> PyResult<(Vec<PyTransfer>, usize, usize)> {
        require(departures > 1, || "a table needs at least two departures an orbit".into())?;
        let world = self.world.get();
        let flybys = flybys
            .iter()
            .map(|&(id, mjd)| Ok((world.belt().index(id)?, mjd)))
            .collect::<PyResult<Vec<_>>>()?;
        let table = run(py, None, |watch| {
            table::build(&self.destination, &world.belt().bodies, &flybys, departures, watch)
        })?;
        Ok((
            table.opportunities.iter().map(|transfer| world.py_transfer(transfer)).collect(),
            table.failed_solves,
            table.family_jumps,
        ))
    }

    /// The asteroids' charts, flat: by asteroid, level and point, the days, the sweep and the costates.
    fn chart<'py>(
        &self,
        py: Python<'py>,
        ids: Vec<i64>,
        points: usize,
        levels: Vec<f64>,
        watch: Option<&Watch>,
    ) -> PyResult<Bound<'py, PyArray1<f32>>> {
        let (belt, layout) = (self.world.get().belt(), crate::market::layout(points, levels)?);
        let members = belt.indices(&ids)?;
        let entries =
            run(py, watch, |watch| atlas::chart(&self.destination, &belt.bodies, &members, &layout, watch))?;
        Ok(entries.into_flattened().into_pyarray(py))
    }

    /// The exact transfer for each guess, earliest departure and window of arrival.
    fn refine(
        &self,
        py: Python<'_>,
        requests: Vec<(PyTransfer, f64, [f64; 2])>,
    ) -> PyResult<Vec<Option<PyTransfer>>> {
        let world = self.world.get();
        let request = |(guess, earliest, window): &(PyTransfer, f64, [f64; 2])| {
            Ok(Request { guess: world.transfer(guess)?, earliest_departure: *earliest, window: *window })
        };
        let requests = requests.iter().map(request).collect::<PyResult<Vec<_>>>()?;
        let found = run(py, None, |watch| refine(&self.destination, &world.belt().bodies, &requests, watch))?;
        Ok(found.iter().map(|found| found.map(|transfer| world.py_transfer(&transfer))).collect())
    }
}
