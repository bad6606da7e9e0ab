//! The catalogue. Python speaks of asteroids by id, and the core by index.

use gtoc11_core::orbit::batch;
use gtoc11_core::orbit::ephemeris::Body;
use pyo3::prelude::*;

use crate::kernels::{Input, Output, in_chunks, rows, rows_mut, tail};
use crate::runtime::{InputError, require};

#[pyclass(frozen, module = "gtoc11._core")]
pub struct Belt {
    /// Rising.
    pub ids: Vec<i64>,
    pub bodies: Vec<Body>,
    pub masses: Vec<f64>,
}

impl Belt {
    pub fn index(&self, id: i64) -> PyResult<u32> {
        // Most catalogues number their asteroids without gaps.
        let guess = id.wrapping_sub(self.ids.first().copied().unwrap_or(0)) as usize;
        let found = if self.ids.get(guess) == Some(&id) { Ok(guess) } else { self.ids.binary_search(&id) };
        found
            .map(|index| index as u32)
            .map_err(|_| InputError::new_err(format!("asteroid {id} is not in the catalogue")))
    }

    pub fn indices(&self, ids: &[i64]) -> PyResult<Vec<u32>> {
        ids.iter().map(|&id| self.index(id)).collect()
    }

    pub fn id(&self, index: u32) -> i64 {
        self.ids[index as usize]
    }
}

#[pymethods]
impl Belt {
    /// From the nine columns of a catalogue, sorted by id.
    #[new]
    fn new(table: Input) -> PyResult<Self> {
        let table: &[[f64; 9]] = table.as_slice()?.as_chunks().0;
        require(table.is_sorted_by(|a, b| a[0] < b[0]), || "the ids must rise".into())?;
        Ok(Self {
            ids: table.iter().map(|row| row[0] as i64).collect(),
            bodies: table.iter().map(|row| Body::new(&std::array::from_fn(|i| row[i + 1]))).collect(),
            masses: table.iter().map(|row| row[8]).collect(),
        })
    }

    fn states(
        &self,
        py: Python<'_>,
        ids: numpy::PyReadonlyArray1<i64>,
        epochs: Input,
        mut outputs: (Output, Output),
    ) -> PyResult<()> {
        let (positions, velocities) = (rows_mut::<3>(&mut outputs.0)?, rows_mut::<3>(&mut outputs.1)?);
        let (members, epochs) =
            (self.indices(ids.as_slice()?)?, rows::<1>(&epochs, positions.len())?.as_flattened());
        require(members.len() == 1 || members.len() == positions.len(), || {
            "ids and epochs differ in length".into()
        })?;
        in_chunks(py, positions, velocities, |row, a, b| {
            batch::states(&self.bodies, tail(&members, row), tail(epochs, row), [a, b]);
            true
        })
        .map(drop)
    }
}
