//! Launch windows of low-thrust transfers.

use gtoc11_dyson::parallel;
use gtoc11_dyson::thrust::search::families::Shortfall;
use gtoc11_dyson::thrust::window;
use pyo3::prelude::*;

use crate::lowthrust::{Column, Rows, Trajectory, missions};
use crate::runtime::{Watch, require, run};

/// See [`window::Cell`].
#[pyclass(frozen, module = "gtoc11._core")]
pub struct Cell(window::Cell);

#[pymethods]
impl Cell {
    #[getter]
    fn cost(&self) -> f64 {
        self.0.cost
    }

    #[getter]
    fn lack_km_s(&self) -> f64 {
        self.0.lack
    }
}

/// A cell's propellant, cost and lack; and the cell itself if it is no dearer than those beside it in its row.
type Surveyed = (f64, f64, f64, Option<Cell>);

fn surveyed(row: Vec<Result<window::Cell, Shortfall>>) -> Vec<Surveyed> {
    let costs: Vec<f64> =
        row.iter().map(|cell| cell.as_ref().map_or(f64::INFINITY, |cell| cell.cost)).collect();
    let is_least = |index: usize| {
        costs[index.saturating_sub(1)..costs.len().min(index + 2)].iter().all(|&cost| cost >= costs[index])
    };
    let figures = |(index, cell): (usize, Result<window::Cell, Shortfall>)| match cell {
        Ok(cell) => {
            (cell.propellant, cell.cost, cell.lack, (index == 0 || is_least(index)).then_some(Cell(cell)))
        }
        Err(shortfall) => {
            (0.0, f64::INFINITY, if shortfall == Shortfall::Unknown { 0.0 } else { f64::INFINITY }, None)
        }
    };
    row.into_iter().enumerate().map(figures).collect()
}

/// The missions are rows of as many as there are `seconds`, and those of a row leave together.
#[pyfunction]
pub fn survey(
    starts: Rows,
    ends: Rows,
    craft: Rows,
    limits: Rows,
    seconds: Column,
    watch: Option<&Watch>,
) -> PyResult<Vec<Vec<Surveyed>>> {
    let (missions, times) = (missions(&starts, &ends, &craft, &limits)?, seconds.as_slice()?);
    require(!times.is_empty() && missions.len() % times.len() == 0, || "the rows must be whole".into())?;
    run(limits.py(), watch, |watch| {
        parallel::try_map(0..missions.len() / times.len(), |index| {
            let row = window::survey(&missions[index * times.len()..][..times.len()], times, watch)?;
            watch.advance(1).map(|()| surveyed(row))
        })
    })
}

type Moved = Option<(Cell, Option<Trajectory>)>;

/// Solves each mission from its own cell, as [`window::Cell::moved`] does.
#[pyfunction]
pub fn move_cells(
    starts: Rows,
    ends: Rows,
    craft: Rows,
    limits: Rows,
    seconds: Column,
    cells: Vec<Py<Cell>>,
) -> PyResult<Vec<Moved>> {
    let (missions, times) = (missions(&starts, &ends, &craft, &limits)?, seconds.as_slice()?);
    require([times.len(), cells.len()] == [missions.len(); 2], || {
        "the arrays must have one row for each transfer".into()
    })?;
    run(limits.py(), None, |watch| {
        parallel::try_map(0..missions.len(), |row| {
            let moved = cells[row].get().0.moved(&missions[row], times[row], watch)?;
            Ok(moved.map(|(cell, path)| (Cell(cell), path.map(Trajectory))))
        })
    })
}
