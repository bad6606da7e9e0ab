//! Solution files as text: writing one from a plan, and reading one for the verifier.

use gtoc11_core::thrust::{Transfer, rows, stepwise};
use gtoc11_core::tour::route;
use gtoc11_core::verify::findings::Finding;
use gtoc11_core::verify::parse::{self, Block};
use gtoc11_core::verify::verify;
use gtoc11_core::{Result, Watch};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray2};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rayon::prelude::*;

use crate::runtime::{require, run};
use crate::tours::PyTours;
use crate::transfers::Transfers;
use crate::world::{PyTransfer, World};

/// Line, rule, detail, and the value, limit and whether the limit is an upper one.
type PyFinding = (usize, &'static str, String, Option<(f64, f64, bool)>);
/// Score, ships' Δv, station masses, violations, how many more there are, and margins.
type PyVerdict = (f64, Vec<f64>, Vec<f64>, Vec<PyFinding>, usize, Vec<PyFinding>);
type PyBlocks<'py> = Vec<([i64; 3], Bound<'py, PyArray2<f64>>)>;

/// Appends a line of the shortest decimals that read back to the same doubles.
fn write_line(text: &mut Vec<u8>, values: &[f64]) {
    let mut buffer = ryu::Buffer::new();
    for &value in values {
        let digits = buffer.format(value + 0.0);
        text.extend_from_slice(digits.strip_suffix(".0").unwrap_or(digits).as_bytes());
        text.push(b' ');
    }
    text.pop();
    text.push(b'\n');
}

fn transfer_block(
    ring: &Transfers,
    transfer: &Transfer,
    window: Option<[f64; 2]>,
    watch: &Watch,
) -> Result<Vec<u8>> {
    watch.check()?;
    let (belt, rules, index) = (ring.world.get().belt(), &ring.destination.rules, transfer.asteroid as usize);
    let samples = match window {
        Some(window) => stepwise::stepwise(&ring.destination, &belt.bodies[index], transfer, window, watch),
        None => rows::continuous(&ring.destination, &belt.bodies[index], transfer),
    };
    let samples = samples.map_err(|error| error.within(format_args!("asteroid {}", belt.ids[index])))?;
    let mass = belt.masses[index] * rules.mass_fraction(samples[samples.len() - 1].0 - samples[0].0);
    let mut text = Vec::with_capacity(220 * samples.len());
    write_line(&mut text, &[belt.ids[index] as f64, f64::from(transfer.station + 1), samples.len() as f64]);
    for (epoch, state, direction) in samples {
        let ([x, y, z, u, v, w], [a, b, c]) = (state.to_array(), (direction * rules.thrust_m_s2).0);
        write_line(&mut text, &[epoch, x, y, z, u, v, w, a, b, c, mass]);
    }
    Ok(text)
}

fn arrays<'py>(py: Python<'py>, blocks: &[Block]) -> PyBlocks<'py> {
    let array = |block: &Block| {
        Array2::from_shape_fn((block.rows.len(), 11), |(row, column)| block.rows[row].values[column])
    };
    blocks.iter().map(|block| (block.header, array(block).into_pyarray(py))).collect()
}

#[pyclass(frozen, module = "gtoc11._core")]
pub struct Solution(parse::Solution);

#[pymethods]
impl Solution {
    #[new]
    fn new(py: Python<'_>, text: &str) -> PyResult<Self> {
        run(py, None, |watch| parse::Solution::parse(text, watch).map(Self))
    }

    /// The official format. With `windows`, one for each transfer's arrival, the thrust type is 0; else 1.
    #[staticmethod]
    fn render<'py>(
        py: Python<'py>,
        ring: &Transfers,
        tours: PyTours,
        transfers: Vec<PyTransfer>,
        windows: Option<Vec<[f64; 2]>>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let world = ring.world.get();
        let (tours, transfers) = (
            world.tours(&tours)?,
            transfers.iter().map(|transfer| world.transfer(transfer)).collect::<PyResult<Vec<_>>>()?,
        );
        require(windows.as_ref().is_none_or(|windows| windows.len() == transfers.len()), || {
            "each transfer needs one window".into()
        })?;
        let parts = run(py, None, |watch| {
            let mut head = Vec::new();
            for ship in 0..world.rules.ships.max(tours.len()) {
                let passages = world.core().fly(tours.get(ship).map_or(&[], Vec::as_slice))?;
                let rows = route::rows(&passages, |index| world.belt().id(index) as f64);
                let flybys = rows.iter().filter(|row| row[10] > 0.0).count();
                write_line(&mut head, &[ship + 1, rows.len() - flybys, flybys].map(|count| count as f64));
                rows.iter().for_each(|row| write_line(&mut head, row));
            }
            write_line(&mut head, &ring.ring);
            write_line(&mut head, &[f64::from(windows.is_none())]);
            let blocks = transfers.par_iter().enumerate().map(|(i, transfer)| {
                transfer_block(ring, transfer, windows.as_ref().map(|windows| windows[i]), watch)
            });
            rayon::iter::once(Ok(head)).chain(blocks).collect::<Result<Vec<_>>>()
        })?;
        PyBytes::new_with(py, parts.iter().map(Vec::len).sum(), |mut bytes| {
            parts.iter().try_for_each(|part| Ok(std::io::Write::write_all(&mut bytes, part)?))
        })
    }

    fn verify(&self, py: Python<'_>, world: &World) -> PyResult<PyVerdict> {
        let belt = world.belt();
        let verdict = run(py, None, |watch| {
            let asteroids =
                belt.ids.iter().copied().zip(belt.bodies.iter().zip(belt.masses.iter().copied())).collect();
            verify(&world.rules, &asteroids, &self.0, watch)
        })?;
        let finding = |Finding { line, rule, measure, detail }| {
            (line, rule, detail, measure.map(|measure| (measure.value, measure.limit, measure.is_upper)))
        };
        let list = |findings: Vec<Finding>| findings.into_iter().map(finding).collect();
        let findings = verdict.findings;
        Ok((
            verdict.score,
            verdict.delta_v,
            verdict.station_masses,
            list(findings.violations),
            findings.unlisted,
            list(findings.margins),
        ))
    }

    #[getter]
    fn ring(&self) -> Option<[f64; 4]> {
        self.0.ring.map(|ring| ring.1)
    }

    #[getter]
    fn transfer_count(&self) -> usize {
        self.0.transfers.len()
    }

    fn ships<'py>(&self, py: Python<'py>) -> PyBlocks<'py> {
        arrays(py, &self.0.ships)
    }

    fn transfers<'py>(&self, py: Python<'py>) -> PyBlocks<'py> {
        arrays(py, &self.0.transfers)
    }
}
