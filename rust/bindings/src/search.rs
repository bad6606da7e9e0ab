//! The priced method's search: beams that find legs, and the network in which the fleet is chosen.

use gtoc11_core::Result;
use gtoc11_core::tour::fleet::{Negotiation, Router, Terms};
use gtoc11_core::tour::grid::{self, FlownLeg, Leg, distinct};
use gtoc11_core::tour::{epoch_beam, network, sky};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::market::{Market, Worth};
use crate::runtime::{Watch, raise, require, run};
use crate::tours::PyTours;
use crate::world::World;

type Legs<'py> = Bound<'py, PyArray1<u64>>;
type Routes = Vec<Vec<u64>>;
/// Gain, routes and tolls.
type Outcome<'py> = (f64, Routes, Bound<'py, PyArray1<f32>>);

/// The market's members on a grid of epochs. A leg is a number that only this grid can read.
#[pyclass(frozen, module = "gtoc11._core")]
pub struct Grid {
    world: Py<World>,
    core: grid::Grid,
}

impl Grid {
    fn legs(&self, numbers: &[u64]) -> PyResult<Vec<Leg>> {
        require(numbers.iter().all(|&number| self.core.holds(Leg(number))), || {
            "a leg is not on this grid".into()
        })?;
        Ok(numbers.iter().map(|&number| Leg(number)).collect())
    }

    fn tolls<'a>(&self, tolls: &'a [PyReadonlyArray1<f32>]) -> PyResult<Vec<&'a [f32]>> {
        let tolls = tolls.iter().map(|tolls| Ok(tolls.as_slice()?)).collect::<PyResult<Vec<_>>>()?;
        require(tolls.iter().all(|tolls| tolls.len() == self.core.members.len()), || {
            "each member needs one toll".into()
        })?;
        Ok(tolls)
    }

    /// The network of these legs, and the worth at each one's end.
    fn join(&self, legs: Vec<FlownLeg>, worth: &Worth) -> (network::Network, Vec<f32>) {
        let worth = legs
            .par_iter()
            .map(|flown| worth.core.at(flown.leg.to().member(), self.core.mjd(flown.leg.to().epoch())) as f32)
            .collect();
        (network::Network::new(&self.core.rules, legs), worth)
    }

    fn fly(&self, legs: &[Leg]) -> Vec<FlownLeg> {
        self.core.fly(&self.world.get().belt().bodies, legs)
    }
}

fn numbers<'py>(py: Python<'py>, legs: &[Leg]) -> Legs<'py> {
    PyArray1::from_iter(py, legs.iter().map(|leg| leg.0))
}

#[pymethods]
impl Grid {
    #[new]
    fn new(py: Python<'_>, market: &Market, step: f64, last_flyby: f64) -> PyResult<Self> {
        let core = grid::Grid::new(&market.world.get().rules, market.core.members.clone(), step, last_flyby)
            .map_err(raise)?;
        Ok(Self { world: market.world.clone_ref(py), core })
    }

    /// The members that a route visits, by their places in the market.
    fn members(&self, route: Vec<u64>) -> PyResult<Vec<u32>> {
        Ok(self.legs(&route)?.iter().map(|leg| leg.to().member()).collect())
    }

    fn tours(&self, routes: Routes) -> PyResult<PyTours> {
        let tours = routes
            .iter()
            .map(|route| Ok(self.core.tour(&self.legs(route)?)))
            .collect::<PyResult<Vec<_>>>()?;
        Ok(self.world.get().py_tours(&tours))
    }
}

#[pyclass(frozen, module = "gtoc11._core")]
pub struct Sky {
    grid: Py<Grid>,
    core: sky::Sky,
}

#[pymethods]
impl Sky {
    #[new]
    fn new(py: Python<'_>, grid: Py<Grid>, offset: usize, stride: usize) -> PyResult<Self> {
        require(stride > 0, || "the stride must be positive".into())?;
        let core = run(py, None, |watch| {
            sky::Sky::new(
                grid.get().core.clone(),
                offset,
                stride,
                &grid.get().world.get().belt().bodies,
                watch,
            )
        })?;
        Ok(Self { grid, core })
    }

    /// One beam search for each set of tolls. Each gives the best routes through its `harvest`
    /// best pairs of asteroids, with their epochs refined to the grid's.
    fn search<'py>(
        &self,
        py: Python<'py>,
        worth: &Worth,
        tolls: Vec<PyReadonlyArray1<f32>>,
        width: usize,
        harvest: usize,
        watch: Option<&Watch>,
    ) -> PyResult<Vec<Legs<'py>>> {
        let grid = self.grid.get();
        let tolls = grid.tolls(&tolls)?;
        let found: Vec<Vec<Leg>> = run(py, watch, |watch| {
            let epochs: Vec<f64> = self.core.snapshots.iter().map(|snapshot| snapshot.epoch).collect();
            let table = worth.core.tabulate(&epochs);
            let search = |tolls: &&[f32]| {
                let mut legs = epoch_beam::search(&self.core, &table, tolls, width, watch)?;
                let mut shift = self.core.stride;
                loop {
                    let (network, worth) = grid.join(legs, worth);
                    // Finer epochs reorder the routes, so the coarser grids keep more of them.
                    let mut best = network.best_legs(&worth, tolls, harvest * shift.min(2));
                    // Those routes may repeat an asteroid; this one does not.
                    let lawful = Router::new(&network, &worth, tolls.len()).route(tolls);
                    best.extend(lawful.iter().map(|&leg| network.legs[leg as usize].leg));
                    if shift == 1 {
                        return watch.advance(1).map(|()| best);
                    }
                    watch.check()?;
                    shift = shift.div_ceil(2);
                    legs = grid.fly(&grid.core.shifted(&best, shift));
                }
            };
            tolls.par_iter().with_max_len(1).map(search).collect()
        })?;
        Ok(found.iter().map(|legs| numbers(py, legs)).collect())
    }
}

#[derive(FromPyObject)]
pub struct PyTerms {
    sweeps: usize,
    fines: [f32; 2],
    toll_step: f32,
    rebuilds: usize,
}

/// Legs, joined wherever they meet, with the worth at each one's end.
#[pyclass(frozen, module = "gtoc11._core")]
pub struct Network {
    grid: Py<Grid>,
    core: network::Network,
    worth: Vec<f32>,
}

impl Network {
    /// A route's numbers in this network, for as far as it has the legs and they join.
    fn route(&self, legs: &[u64]) -> Vec<u32> {
        let joined = |&(i, &leg): &(usize, &u64)| {
            if i == 0 {
                Leg(leg).from().member() == grid::EARTH
            } else {
                Leg(legs[i - 1]).to() == Leg(leg).from()
            }
        };
        legs.iter().enumerate().take_while(joined).map_while(|(_, &leg)| self.core.find(Leg(leg))).collect()
    }

    fn numbers(&self, legs: &[u32]) -> Vec<u64> {
        legs.iter().map(|&leg| self.core.legs[leg as usize].leg.0).collect()
    }
}

#[pymethods]
impl Network {
    /// The network of these legs, and of those whose ends are `shift` epochs earlier or later.
    #[new]
    fn new(
        py: Python<'_>,
        grid: Py<Grid>,
        legs: PyReadonlyArray1<u64>,
        shift: usize,
        worth: &Worth,
    ) -> PyResult<Self> {
        let (owner, legs) = (grid.get(), grid.get().legs(legs.as_slice()?)?);
        let (core, worth) = run(py, None, |_| {
            let legs = if shift > 0 { owner.core.shifted(&legs, shift) } else { distinct(legs) };
            Ok(owner.join(owner.fly(&legs), worth))
        })?;
        Ok(Self { grid, core, worth })
    }

    /// The legs of the best routes through so many of the best pairs of asteroids, at each set of tolls.
    fn best_legs<'py>(
        &self,
        py: Python<'py>,
        tolls: Vec<PyReadonlyArray1<f32>>,
        counts: Vec<usize>,
    ) -> PyResult<Legs<'py>> {
        let tolls = self.grid.get().tolls(&tolls)?;
        let found = run(py, None, |watch| {
            let best =
                |(tolls, count)| watch.check().map(|()| self.core.best_legs(&self.worth, tolls, count));
            let each = tolls.into_par_iter().zip(counts).with_max_len(1).map(best);
            Ok(distinct(each.collect::<Result<Vec<_>>>()?.concat()))
        })?;
        Ok(numbers(py, &found))
    }

    /// One negotiation for each set of terms and seed: its gain (km/s), routes that share no asteroid, and tolls.
    fn negotiate<'py>(
        &self,
        py: Python<'py>,
        routes: Routes,
        tolls: PyReadonlyArray1<f32>,
        attempts: Vec<(PyTerms, u64)>,
    ) -> PyResult<Vec<Outcome<'py>>> {
        let tolls = self.grid.get().tolls(std::slice::from_ref(&tolls))?[0];
        let routes: Vec<Vec<u32>> = routes.iter().map(|legs| self.route(legs)).collect();
        let found = run(py, None, |watch| {
            let negotiate = |&(PyTerms { sweeps, fines, toll_step, rebuilds }, seed): &(PyTerms, u64)| {
                let mut talks = Negotiation::new(
                    Router::new(&self.core, &self.worth, tolls.len()),
                    routes.clone(),
                    tolls.to_vec(),
                    seed,
                );
                talks.negotiate(Terms { sweeps, fines, toll_step, rebuilds }, watch)?;
                Ok((
                    talks.gain(),
                    talks.routes.iter().map(|route| self.numbers(route)).collect(),
                    talks.tolls,
                ))
            };
            attempts.par_iter().with_max_len(1).map(negotiate).collect::<Result<Vec<_>>>()
        })?;
        Ok(found.into_iter().map(|(gain, routes, tolls)| (gain, routes, tolls.into_pyarray(py))).collect())
    }
}
