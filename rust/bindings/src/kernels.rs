//! The array kernels. Each fills arrays that the caller gives it, and borrows its inputs.
//!
//! An input with one row stands for every row. A row that fails is set to zero and cleared in
//! `good`, if that is given; otherwise the first such row raises.

use gtoc11_dyson::math::Vector;
use gtoc11_dyson::orbit::batch::{self, Row};
use gtoc11_dyson::orbit::lambert::{Way, explain};
use gtoc11_dyson::orbit::{State, elements, kepler};
use gtoc11_dyson::thrust::indirect::dynamics::{COSTATES, Dynamics, Law, SIZE, SPENT, TIME};
use gtoc11_dyson::thrust::indirect::flow::{self, DIRECTIONS};
use gtoc11_dyson::thrust::model::integrator::Accuracy;
use gtoc11_dyson::tour::flyby;
use gtoc11_dyson::{Context, Error, Result, parallel};
use numpy::{PyReadonlyArrayDyn, PyReadwriteArray1, PyReadwriteArrayDyn};
use pyo3::prelude::*;

use crate::runtime::{raise, require, run};

pub type Input<'py> = PyReadonlyArrayDyn<'py, f64>;
pub type Output<'py> = PyReadwriteArrayDyn<'py, f64>;
type Good<'py> = Option<PyReadwriteArray1<'py, bool>>;

/// Rows for one thread at a time. Fewer than this are not worth waking the pool for.
const CHUNK: usize = 4096;

pub fn rows<'a, const N: usize>(array: &'a Input, count: usize) -> PyResult<&'a [[f64; N]]> {
    let (rows, rest) = array.as_slice()?.as_chunks();
    require(rest.is_empty() && (rows.len() == count || rows.len() == 1), || {
        format!("expected 1 or {count} rows of {N}")
    })?;
    Ok(rows)
}

pub fn rows_mut<'a, const N: usize>(array: &'a mut Output) -> PyResult<&'a mut [[f64; N]]> {
    Ok(array.as_slice_mut()?.as_chunks_mut().0)
}

/// The rows from `first` on, or the one row that stands for all.
pub fn tail<T>(rows: &[T], first: usize) -> &[T] {
    &rows[first.min(rows.len() - 1)..]
}

/// Calls `kernel` on each chunk of the outputs, with its first row's number. Returns whether every
/// call returned true.
pub fn in_chunks<A: Send, B: Send>(
    py: Python<'_>,
    first: &mut [A],
    second: &mut [B],
    kernel: impl Fn(usize, &mut [A], &mut [B]) -> bool + Sync,
) -> PyResult<bool> {
    require(first.len() == second.len(), || "the outputs differ in length".into())?;
    if first.len() <= CHUNK {
        return Ok(first.is_empty() || kernel(0, first, second));
    }
    run(py, None, |watch| {
        let chunks = first.chunks_mut(CHUNK).zip(second.chunks_mut(CHUNK)).enumerate();
        let fill = |(chunk, (a, b))| watch.check().map(|()| kernel(chunk * CHUNK, a, b));
        Ok(!parallel::try_map(chunks, fill)?.contains(&false))
    })
}

/// Deals with the rows that a kernel marked with NaN.
fn report_failures<const A: usize, const B: usize>(
    first: &mut [[f64; A]],
    second: &mut [[f64; B]],
    mut good: Good,
    why: impl Fn(usize) -> Error,
) -> PyResult<()> {
    let count = first.len();
    for (row, (a, b)) in first.iter_mut().zip(second).enumerate().filter(|(_, (a, _))| a[0].is_nan()) {
        match good.as_mut().and_then(|good| good.get_mut(row)) {
            Some(flag) => {
                *flag = false;
                *a = [0.0; A];
                *b = [0.0; B];
            }
            None if count == 1 => return Err(raise(why(row))),
            None => return Err(raise(why(row).within(Context::Row(row)))),
        }
    }
    Ok(())
}

/// Runs a kernel that takes one row at a time.
fn row_by_row<const A: usize, const B: usize>(
    py: Python<'_>,
    (first, second): (&mut [[f64; A]], &mut [[f64; B]]),
    good: Good,
    kernel: impl Fn(usize) -> Result<([f64; A], [f64; B])> + Sync,
) -> PyResult<()> {
    in_chunks(py, first, second, |start, first, second| {
        for (row, (a, b)) in (start..).zip(first.iter_mut().zip(second)) {
            (*a, *b) = kernel(row).unwrap_or(([f64::NAN; A], [0.0; B]));
        }
        true
    })?;
    report_failures(first, second, good, |row| {
        kernel(row).err().unwrap_or(Error::OutOfRange { quantities: "the numbers" })
    })
}

#[derive(FromPyObject)]
pub struct PyWay {
    revolutions: u32,
    prograde: bool,
    right_branch: bool,
}

#[pyfunction]
pub fn lambert(
    py: Python<'_>,
    inputs: [Input; 3],
    mu: f64,
    way: PyWay,
    mut outputs: (Output, Output),
    good: Good,
) -> PyResult<()> {
    let departure = rows_mut::<3>(&mut outputs.0)?;
    let arrival = rows_mut::<3>(&mut outputs.1)?;
    let from = rows::<3>(&inputs[0], departure.len())?;
    let to = rows::<3>(&inputs[1], departure.len())?;
    let seconds = rows::<1>(&inputs[2], departure.len())?.as_flattened();
    let way = Way { revolutions: way.revolutions, prograde: way.prograde, right_branch: way.right_branch };
    let kernel = |row, a: &mut [Row], b: &mut [Row]| {
        batch::lambert(tail(from, row), tail(to, row), tail(seconds, row), mu, way, [a, b])
    };
    if in_chunks(py, departure, arrival, kernel)? {
        return Ok(());
    }
    report_failures(departure, arrival, good, |row| {
        explain(Vector(tail(from, row)[0]), Vector(tail(to, row)[0]), tail(seconds, row)[0], mu, way)
    })
}

#[pyfunction]
pub fn propagate(
    py: Python<'_>,
    inputs: [Input; 3],
    mu: f64,
    mut outputs: (Output, Output),
    good: Good,
) -> PyResult<()> {
    let positions = rows_mut::<3>(&mut outputs.0)?;
    let velocities = rows_mut::<3>(&mut outputs.1)?;
    let r = rows::<3>(&inputs[0], positions.len())?;
    let v = rows::<3>(&inputs[1], positions.len())?;
    let seconds = rows::<1>(&inputs[2], positions.len())?.as_flattened();
    let kernel = |row, a: &mut [Row], b: &mut [Row]| {
        batch::propagate(tail(r, row), tail(v, row), tail(seconds, row), mu, [a, b])
    };
    if in_chunks(py, positions, velocities, kernel)? {
        return Ok(());
    }
    report_failures(positions, velocities, good, |row| {
        let start = State { position: Vector(tail(r, row)[0]), velocity: Vector(tail(v, row)[0]) };
        kepler::explain(start, tail(seconds, row)[0])
    })
}

#[pyfunction]
pub fn transitions(
    py: Python<'_>,
    inputs: [Input; 3],
    mu: f64,
    mut output: Output,
    good: Good,
) -> PyResult<()> {
    let found = rows_mut::<36>(&mut output)?;
    let r = rows::<3>(&inputs[0], found.len())?;
    let v = rows::<3>(&inputs[1], found.len())?;
    let seconds = rows::<1>(&inputs[2], found.len())?;
    let mut nothing = vec![[]; found.len()];
    row_by_row(py, (found, &mut nothing), good, |row| {
        let start = State { position: Vector(tail(r, row)[0]), velocity: Vector(tail(v, row)[0]) };
        let matrix = kepler::transition(start, tail(seconds, row)[0][0], mu)?;
        Ok((std::array::from_fn(|entry| matrix[entry / 6][entry % 6]), []))
    })
}

#[pyfunction]
pub fn to_equinoctial(
    py: Python<'_>,
    inputs: [Input; 2],
    mu: f64,
    mut output: Output,
    good: Good,
) -> PyResult<()> {
    let found = rows_mut::<6>(&mut output)?;
    let r = rows::<3>(&inputs[0], found.len())?;
    let v = rows::<3>(&inputs[1], found.len())?;
    let mut nothing = vec![[]; found.len()];
    row_by_row(py, (found, &mut nothing), good, |row| {
        let state = State { position: Vector(tail(r, row)[0]), velocity: Vector(tail(v, row)[0]) };
        Ok((elements::to_equinoctial(&state, mu)?, []))
    })
}

#[pyfunction]
pub fn from_equinoctial(
    py: Python<'_>,
    input: Input,
    mu: f64,
    mut outputs: (Output, Output),
    good: Good,
) -> PyResult<()> {
    let outputs = (rows_mut::<3>(&mut outputs.0)?, rows_mut::<3>(&mut outputs.1)?);
    let given = rows::<6>(&input, outputs.0.len())?;
    row_by_row(py, outputs, good, |row| {
        elements::from_equinoctial(&tail(given, row)[0], mu).map(|state| (state.position.0, state.velocity.0))
    })
}

#[pyfunction]
pub fn flyby_impulses(
    py: Python<'_>,
    inputs: [Input; 3],
    limit: f64,
    mut outputs: (Output, Output),
    good: Good,
) -> PyResult<()> {
    let outputs = (rows_mut::<3>(&mut outputs.0)?, rows_mut::<3>(&mut outputs.1)?);
    let count = outputs.0.len();
    let given = [rows::<3>(&inputs[0], count)?, rows::<3>(&inputs[1], count)?, rows::<3>(&inputs[2], count)?];
    row_by_row(py, outputs, good, |row| {
        let at = |rows: &[Row]| Vector(tail(rows, row)[0]);
        flyby::impulses(at(given[0]), at(given[1]), at(given[2]), limit)
            .map(|[before, after]| (before.0, after.0))
    })
}

/// For tests and benchmarks: minimum-time arcs in canonical units. An input row is p, f, g, h, k,
/// the starting true longitude, six costates and the final true longitude. An output row is the
/// final p, f, g, h, k, time and costates; its Jacobian is by the six initial costates.
#[pyfunction]
pub fn thrust_arcs(
    py: Python<'_>,
    input: Input,
    acceleration: f64,
    tolerance: f64,
    mut outputs: (Output, Output),
) -> PyResult<()> {
    let states = rows_mut::<SPENT>(&mut outputs.0)?;
    let jacobians = rows_mut::<{ SPENT * DIRECTIONS }>(&mut outputs.1)?;
    let starts = rows::<13>(&input, states.len())?;
    let arc = |start: &[f64; 13]| {
        let mut arc = flow::Arc {
            longitudes: [start[5], start[12]],
            duration: 0.0,
            state: [0.0; SIZE],
            slopes: [[0.0; DIRECTIONS]; SIZE],
            arrived: false,
        };
        arc.state[..SPENT].copy_from_slice(&start[..SPENT]);
        arc.state[TIME] = 0.0;
        (0..DIRECTIONS).for_each(|i| arc.slopes[COSTATES + i][i] = 1.0);
        arc
    };
    in_chunks(py, states, jacobians, |first, states, jacobians| {
        let mut arcs: Vec<_> = (first..first + states.len()).map(|row| arc(&tail(starts, row)[0])).collect();
        flow::fly(
            Dynamics::new(acceleration, Law::MinimumTime),
            flow::Stepping::Adaptive(Accuracy { tolerance, max_steps: 100_000 }),
            &mut arcs,
        );
        for ((arc, state), jacobian) in arcs.iter().zip(states).zip(jacobians) {
            state.copy_from_slice(if arc.arrived { &arc.state[..SPENT] } else { &[f64::NAN; SPENT] });
            jacobian.copy_from_slice(arc.slopes[..SPENT].as_flattened());
        }
        true
    })?;
    report_failures(states, jacobians, None, |row| Error::ArcStopped { longitude: tail(starts, row)[0][12] })
}
