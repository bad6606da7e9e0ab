//! The opportunities of an atlas, schedules over them, and what they make asteroids worth.

use std::collections::HashMap;

use gtoc11_core::schedule::balance::{Assignment, Balance};
use gtoc11_core::schedule::prices::Masses;
use gtoc11_core::schedule::windows::{Annealing, Schedule, Visit};
use gtoc11_core::schedule::{market, worth};
use gtoc11_core::thrust::atlas::Layout;
use gtoc11_core::tour::Waypoint;
use numpy::{PyReadonlyArray2, PyReadonlyArrayDyn};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::runtime::{InputError, require, run};
use crate::tours::{PyTours, each_tour};
use crate::transfers::Transfers;
use crate::world::{PyTransfer, World};

/// Stations (from 1) in the order of building, the middles of the gaps (MJD), and the prices.
type PySchedule = (Vec<u32>, Vec<f64>, Vec<f64>);

fn py_schedule(Schedule { order, boundaries, prices }: Schedule) -> PySchedule {
    (order.iter().map(|&station| station as u32 + 1).collect(), boundaries, prices)
}

pub fn layout(points: usize, levels: Vec<f64>) -> PyResult<Layout> {
    require(points >= 4 && levels.is_sorted() && levels.contains(&0.0), || {
        "an atlas needs four points, and rising levels that hold zero".into()
    })?;
    Ok(Layout { points, levels })
}

#[pyclass(frozen, module = "gtoc11._core")]
pub struct Market {
    pub world: Py<World>,
    pub core: market::Market,
    /// Each member's place, by its index in the catalogue.
    places: HashMap<u32, u32>,
}

impl Market {
    fn visits(&self, flybys: &[(i64, f64)]) -> PyResult<Vec<Visit>> {
        let visit = |&(id, mjd): &(i64, f64)| match self.places.get(&self.world.get().belt().index(id)?) {
            Some(&member) => Ok((member, mjd)),
            None => Err(InputError::new_err(format!("asteroid {id} is not in the atlas"))),
        };
        flybys.iter().map(visit).collect()
    }

    fn schedule(&self, (order, boundaries, prices): PySchedule) -> PyResult<Schedule> {
        let (world, stations) = (self.world.get(), self.world.get().rules.stations);
        require([order.len(), boundaries.len() + 1, prices.len()] == [stations; 3], || {
            format!("the schedule is not one for {stations} stations")
        })?;
        let order =
            order.iter().map(|&number| Ok(world.station(number)? as usize)).collect::<PyResult<_>>()?;
        Ok(Schedule { order, boundaries, prices })
    }
}

#[pymethods]
impl Market {
    #[new]
    fn new(
        py: Python<'_>,
        ring: &Transfers,
        ids: Vec<i64>,
        points: usize,
        levels: Vec<f64>,
        charts: PyReadonlyArrayDyn<f32>,
    ) -> PyResult<Self> {
        let (belt, layout) = (ring.world.get().belt(), layout(points, levels)?);
        let (members, entries) = (belt.indices(&ids)?, charts.as_slice()?.as_chunks().0.to_vec());
        require(entries.len() == members.len() * layout.entries(), || {
            "the charts do not fit the asteroids".into()
        })?;
        let (places, masses) = (
            members.iter().copied().zip(0..).collect(),
            members.iter().map(|&index| belt.masses[index as usize]).collect(),
        );
        let core = run(py, None, |watch| {
            market::Market::new(
                ring.destination.clone(),
                &belt.bodies,
                members,
                masses,
                layout,
                entries,
                watch,
            )
        })?;
        Ok(Self { world: ring.world.clone_ref(py), core, places })
    }

    /// From each start and seed: the annealed schedule, and its lightest station before rounding.
    fn anneal(
        &self,
        py: Python<'_>,
        flybys: Vec<(i64, f64)>,
        starts: Vec<(PySchedule, u64)>,
        moves: usize,
        temperature: f64,
    ) -> PyResult<Vec<(PySchedule, f64)>> {
        let visits = self.visits(&flybys)?;
        let starts = starts
            .into_iter()
            .map(|(start, seed)| Ok((self.schedule(start)?, seed)))
            .collect::<PyResult<Vec<_>>>()?;
        run(py, None, |watch| {
            let anneal = |(start, seed): &(Schedule, u64)| {
                let (found, value) =
                    self.core.anneal(&visits, start, Annealing { moves, temperature, seed: *seed }, watch)?;
                Ok((py_schedule(found), value))
            };
            starts.par_iter().with_max_len(1).map(anneal).collect()
        })
    }

    /// For each seed: the lightest station, the schedule, and each flyby's place in its order.
    /// `annealing` is the number of moves, the heat (up to one), and whether the gaps may move.
    fn balance(
        &self,
        py: Python<'_>,
        flybys: Vec<(i64, f64)>,
        start: (PySchedule, Assignment),
        factors: PyReadonlyArray2<f64>,
        annealing: (usize, f64, bool),
        seeds: Vec<u64>,
    ) -> PyResult<Vec<(f64, PySchedule, Assignment)>> {
        let (visits, schedule, places) = (self.visits(&flybys)?, self.schedule(start.0)?, start.1);
        let factors = Masses { stations: schedule.order.len(), values: factors.as_slice()?.to_vec() };
        let fits = factors.values.len() == visits.len() * factors.stations
            && places.len() == visits.len()
            && places.iter().flatten().all(|&place| place < factors.stations);
        require(fits, || "the assignment does not fit the flybys".into())?;
        run(py, None, |watch| {
            let anneal = |&seed: &u64| {
                let balance =
                    Balance::new(&self.core, &visits, &factors, schedule.clone(), places.clone(), seed);
                let (lightest, schedule, places) =
                    balance.anneal(annealing.0, annealing.1, annealing.2, watch)?;
                Ok((lightest, py_schedule(schedule), places))
            };
            seeds.par_iter().with_max_len(1).map(anneal).collect()
        })
    }

    /// Each flyby's best transfer to each station that it can reach within the schedule.
    fn guesses(&self, flybys: Vec<(i64, f64)>, schedule: PySchedule) -> PyResult<Vec<PyTransfer>> {
        let (world, schedule, mut guesses) = (self.world.get(), self.schedule(schedule)?, Vec::new());
        for (member, flyby) in self.visits(&flybys)? {
            for (place, &station) in schedule.order.iter().enumerate() {
                let choice = self.core.best(
                    member,
                    station,
                    self.core.earliest_departure(flyby),
                    schedule.window(&world.rules, place),
                );
                let guess =
                    choice.map(|choice| self.core.guess(&world.belt().bodies, member, station, &choice));
                guesses.extend(
                    guess
                        .filter(|guess| (guess.sweep + guess.costates[0]).is_finite())
                        .map(|guess| world.py_transfer(&guess)),
                );
            }
        }
        Ok(guesses)
    }
}

#[pyclass(frozen, module = "gtoc11._core")]
pub struct Worth {
    market: Py<Market>,
    pub core: worth::Worth,
}

impl Worth {
    fn stair(&self, waypoint: &Waypoint) -> Option<(f64, f64)> {
        self.core.stair(*self.market.get().places.get(&waypoint.asteroid()?)?, waypoint.epoch)
    }

    fn of(&self, waypoint: &Waypoint) -> f64 {
        self.stair(waypoint).map_or(0.0, |stair| stair.0)
    }
}

#[pymethods]
impl Worth {
    #[new]
    fn new(py: Python<'_>, market: Py<Market>, schedule: PySchedule, kg_per_km_s: f64) -> PyResult<Self> {
        let schedule = market.get().schedule(schedule)?;
        Ok(Self {
            core: run(py, None, |_| Ok(worth::Worth::new(&market.get().core, &schedule, kg_per_km_s)))?,
            market,
        })
    }

    /// Each tour's worth less its Δv, in km/s.
    fn gains(&self, py: Python<'_>, tours: PyTours) -> PyResult<Vec<f64>> {
        each_tour(py, self.market.get().world.get(), &tours, |world, tour| {
            Ok(tour.iter().map(|waypoint| self.of(waypoint)).sum::<f64>()
                - gtoc11_core::tour::route::delta_v(&world.fly(tour)?))
        })
    }

    /// The tours with their epochs polished from a grid of `step` days, then optimised with or
    /// without deep-space impulses. No flyby moves past an opportunity that gives it its worth.
    fn polish(&self, py: Python<'_>, tours: PyTours, step: f64, deep_space: bool) -> PyResult<PyTours> {
        let owner = self.market.get().world.get();
        let found = each_tour(py, owner, &tours, |world, tour| {
            let tour = world.polish(tour, step, &|waypoint| self.of(waypoint));
            let latest = |waypoint: &Waypoint| {
                tour.iter()
                    .find(|own| own.target == waypoint.target)
                    .and_then(|own| self.stair(own))
                    .map_or(world.rules.end, |stair| stair.1)
            };
            let passages =
                world.optimise(&tour, &|waypoint| [world.rules.start, latest(waypoint)], deep_space)?;
            Ok(passages.iter().map(|passage| passage.waypoint).collect())
        })?;
        Ok(owner.py_tours(&found))
    }
}
