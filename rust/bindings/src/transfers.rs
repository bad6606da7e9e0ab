//! Transfers of asteroids to one ring.

use gtoc11_dyson::transfer::{Destination, Entry, Ring, atlas, minimum, refine, rows, table};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::records::{Flyby, Matches, Quickest, Rendezvous, RingElements, Window};
use crate::runtime::{Watch, require, run};
use crate::world::World;

#[derive(FromPyObject)]
pub struct Question {
    asteroid: i64,
    departure: f64,
    station: Option<u32>,
}

#[derive(FromPyObject)]
pub struct Request {
    guess: Rendezvous,
    earliest_departure: f64,
    window: Window,
}

#[derive(FromPyObject)]
pub struct Layout {
    points: usize,
    levels_rad: Vec<f64>,
}

impl Layout {
    pub fn checked(self) -> PyResult<atlas::Layout> {
        let Self { points, levels_rad: levels } = self;
        require(points >= 4 && levels.is_sorted() && levels.contains(&0.0), || {
            "an atlas needs four points, and rising levels that hold zero".into()
        })?;
        Ok(atlas::Layout { points, levels })
    }
}

#[pyclass(frozen, module = "gtoc11._core")]
pub struct Transfers {
    pub world: Py<World>,
    pub destination: Destination,
}

#[pymethods]
impl Transfers {
    #[new]
    fn new(world: Py<World>, ring: RingElements) -> Self {
        let RingElements { radius_au, inclination_deg, raan_deg, phase_deg } = ring;
        let ring = Ring { radius_au, inclination_deg, raan_deg, phase_deg };
        Self { destination: Destination::new(&world.get().rules, ring), world }
    }

    fn edelbaum_days<'py>(&self, py: Python<'py>, ids: Vec<i64>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let world = self.world.get();
        let days = |&index: &u32| self.destination.edelbaum_days(&world.bodies()[index as usize].elements);
        Ok(PyArray1::from_iter(py, world.indices(&ids)?.iter().map(days)))
    }

    /// For each question its answer, or `None` and the reason.
    fn minimum_time(
        &self,
        py: Python<'_>,
        questions: Vec<Question>,
    ) -> PyResult<(Vec<Option<Quickest>>, Vec<String>)> {
        let world = self.world.get();
        let question = |&Question { asteroid, departure, station }: &Question| {
            Ok((world.index(asteroid)?, departure, station.map(|number| world.station(number)).transpose()?))
        };
        let questions = questions.iter().map(question).collect::<PyResult<Vec<_>>>()?;
        let answers =
            run(py, None, |watch| minimum::solve(&self.destination, world.bodies(), &questions, watch))?;
        let record = |(transfer, min_sun_distance_au)| Quickest {
            transfer: world.py_transfer(&transfer),
            min_sun_distance_au,
        };
        Ok(answers
            .into_iter()
            .map(|answer| {
                answer.map_or_else(
                    |error| (None, error.to_string()),
                    |found| (Some(record(found)), String::new()),
                )
            })
            .unzip())
    }

    fn table(
        &self,
        py: Python<'_>,
        flybys: Vec<Flyby>,
        departures: usize,
        watch: Option<&Watch>,
    ) -> PyResult<Matches> {
        require(departures > 1, || "a table needs at least two departures an orbit".into())?;
        let world = self.world.get();
        let flybys = flybys
            .iter()
            .map(|flyby| Ok((world.index(flyby.asteroid)?, flyby.epoch)))
            .collect::<PyResult<Vec<_>>>()?;
        let table = run(py, watch, |watch| {
            table::build(&self.destination, world.bodies(), &flybys, departures, watch)
        })?;
        Ok(Matches {
            transfers: table.opportunities.iter().map(|transfer| world.py_transfer(transfer)).collect(),
            failed_solves: table.failed_solves,
            family_jumps: table.family_jumps,
        })
    }

    /// The asteroids' charts, flat: by asteroid, level and point, the days, the sweep and the costates.
    fn chart<'py>(
        &self,
        py: Python<'py>,
        ids: Vec<i64>,
        layout: Layout,
        watch: Option<&Watch>,
    ) -> PyResult<Bound<'py, PyArray1<f32>>> {
        let world = self.world.get();
        let layout = layout.checked()?;
        let members = world.indices(&ids)?;
        let entries = run(py, watch, |watch| {
            atlas::chart(&self.destination, world.bodies(), &members, &layout, watch)
        })?;
        let numbers: Vec<_> = entries.into_iter().map(Entry::to_array).collect();
        Ok(numbers.into_flattened().into_pyarray(py))
    }

    /// The transfer for each request, exact unless `rough`; `None` where there is none.
    #[pyo3(signature = (requests, rough = false))]
    fn refine(
        &self,
        py: Python<'_>,
        requests: Vec<Request>,
        rough: bool,
    ) -> PyResult<Vec<Option<Rendezvous>>> {
        let world = self.world.get();
        let request =
            |&Request { ref guess, earliest_departure, window: Window { open, close } }: &Request| {
                Ok(refine::Request {
                    guess: world.transfer(guess)?,
                    earliest_departure,
                    window: [open, close],
                })
            };
        let requests = requests.iter().map(request).collect::<PyResult<Vec<_>>>()?;
        let finish = if rough { refine::Finish::Rough } else { refine::Finish::Exact };
        let found = run(py, None, |watch| {
            refine::refine(&self.destination, world.bodies(), &requests, finish, watch)
        })?;
        Ok(found.iter().map(|found| found.map(|transfer| world.py_transfer(&transfer))).collect())
    }

    /// Position and velocity at each of these epochs, which rise from the departure; flat.
    fn states<'py>(
        &self,
        py: Python<'py>,
        transfer: Rendezvous,
        epochs: Vec<f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let transfer = self.world.get().transfer(&transfer)?;
        let body = &self.world.get().bodies()[transfer.asteroid as usize];
        let samples = run(py, None, |_| rows::sample_at(&self.destination, body, &transfer, &epochs))?;
        Ok(PyArray1::from_iter(py, samples.iter().flat_map(|(_, state, _)| state.to_array())))
    }
}
