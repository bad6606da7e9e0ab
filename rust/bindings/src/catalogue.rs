//! The catalogue. Python speaks of asteroids by id, and the core by index.

use gtoc11_dyson::catalogue;
use gtoc11_dyson::math::Vector;
use gtoc11_dyson::orbit::batch;
use gtoc11_dyson::tour::{Target, Waypoint};
use pyo3::prelude::*;

use crate::kernels::{Input, Output, in_chunks, rows, rows_mut, tail};
use crate::records;
use crate::runtime::{raise, require};

#[pyclass(frozen, module = "gtoc11._core")]
pub struct Catalogue(pub catalogue::Catalogue);

impl Catalogue {
    pub fn tours(&self, tours: &records::Tours) -> PyResult<Vec<Vec<Waypoint>>> {
        let waypoint = |(index, given): (usize, &records::Waypoint)| {
            require((given.target == -1) == (index == 0), || {
                "a tour starts with its launch, and has only one".into()
            })?;
            let target = match (given.target, given.position) {
                (-1, _) => Target::Earth,
                (0, Some(position)) => Target::Point(Vector(position.into())),
                (id, _) => Target::Asteroid(self.0.index(id).map_err(raise)?),
            };
            Ok(Waypoint { epoch: given.epoch, target })
        };
        tours.iter().map(|tour| tour.iter().enumerate().map(waypoint).collect()).collect()
    }

    pub fn py_tours(&self, tours: &[Vec<Waypoint>]) -> records::Tours {
        let waypoint = |&Waypoint { epoch, target }: &Waypoint| {
            let (target, position) = match target {
                Target::Earth => (-1, None),
                Target::Point(position) => (0, Some(position.0.into())),
                Target::Asteroid(index) => (self.0.id(index), None),
            };
            records::Waypoint { target, epoch, position, leave: None }
        };
        tours.iter().map(|tour| tour.iter().map(waypoint).collect()).collect()
    }
}

#[pymethods]
impl Catalogue {
    /// From the nine columns of a catalogue, sorted by id.
    #[new]
    fn new(table: Input) -> PyResult<Self> {
        let catalogue = catalogue::Catalogue::new(table.as_slice()?.as_chunks().0);
        require(catalogue.ids.is_sorted_by(|a, b| a < b), || "the ids must rise".into())?;
        Ok(Self(catalogue))
    }

    fn states(
        &self,
        py: Python<'_>,
        ids: numpy::PyReadonlyArray1<i64>,
        epochs: Input,
        mut outputs: (Output, Output),
    ) -> PyResult<()> {
        let positions = rows_mut::<3>(&mut outputs.0)?;
        let velocities = rows_mut::<3>(&mut outputs.1)?;
        let members = self.0.indices(ids.as_slice()?).map_err(raise)?;
        let epochs = rows::<1>(&epochs, positions.len())?.as_flattened();
        require(members.len() == 1 || members.len() == positions.len(), || {
            "ids and epochs differ in length".into()
        })?;
        in_chunks(py, positions, velocities, |row, a, b| {
            batch::states(&self.0.bodies, tail(&members, row), tail(epochs, row), [a, b]);
            true
        })
        .map(drop)
    }
}
