//! Tours with stays, other starts and finishes, or low thrust: flying them, and the search for them.

use std::collections::HashMap;

use gtoc11_dyson::parallel;
use gtoc11_dyson::thrust::model::engine::Engine;
use gtoc11_dyson::tour::legs::Legs;
use gtoc11_dyson::tour::legs::impulses::{Impulses, Passage};
use gtoc11_dyson::tour::legs::thrust::Thrust;
use gtoc11_dyson::tour::legs::thrust::flight::{self, Flown};
use gtoc11_dyson::tour::mission::{self, EARTH, Finish, Start, Stop, speed_unit};
use gtoc11_dyson::tour::sequence;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::lowthrust::{Trajectory, spacecraft};
use crate::records;
use crate::runtime::{Watch, raise, require, run};
use crate::tours::Tours;
use crate::values::Values;

#[derive(FromPyObject)]
pub struct Terms {
    stay_days: Option<f64>,
    start: Option<i64>,
    ends_in_rendezvous: bool,
    home_speed_km_s: Option<f64>,
    delta_v_km_s: f64,
    craft: Option<[f64; 6]>,
}

#[derive(FromPyObject)]
pub struct Order {
    width: usize,
    step_days: f64,
    leg_days: f64,
    longest_leg_days: f64,
    tour_value: f64,
    visit_value: f64,
    elasticity: f64,
    credit: f64,
    tolerance: f64,
    trust: f64,
    least_value: f64,
    seed: u64,
}

#[pyclass(frozen, module = "gtoc11._core")]
pub struct Mission {
    flights: Py<Tours>,
    values: Option<Py<Values>>,
    terms: Terms,
    start: Start,
    engine: Option<Engine>,
}

fn body_of(flights: &Tours, id: i64) -> PyResult<u32> {
    if id == -1 { Ok(EARTH) } else { flights.catalogue.get().0.index(id).map_err(raise) }
}

impl Mission {
    fn mission(&self) -> mission::Mission<'_> {
        let Terms { stay_days, ends_in_rendezvous, home_speed_km_s, delta_v_km_s, .. } = self.terms;
        let finish = if ends_in_rendezvous { Finish::Rendezvous } else { Finish::Anywhere };
        mission::Mission {
            world: self.flights.get().world(),
            values: self.values.as_ref().map(|values| &values.get().0),
            stay_days,
            start: self.start,
            finish: home_speed_km_s.map_or(finish, Finish::Earth),
            budget: delta_v_km_s / speed_unit(),
        }
    }

    fn legs(&self, trust: f64) -> Box<dyn Legs + '_> {
        let mission = self.mission();
        match self.engine {
            Some(engine) => Box::new(Thrust { mission, engine, trust }),
            None => Box::new(Impulses(mission)),
        }
    }

    fn stops(&self, tours: &records::Tours) -> PyResult<Vec<Vec<Stop>>> {
        let visit = |point: &records::Waypoint| {
            Ok((body_of(self.flights.get(), point.target)?, point.epoch, point.leave))
        };
        let stops = |tour: &Vec<records::Waypoint>| {
            require(tour.len() > 1, || "a tour has at least two waypoints".into())?;
            Ok(self.mission().stops(&tour.iter().map(visit).collect::<PyResult<Vec<_>>>()?))
        };
        tours.iter().map(stops).collect()
    }

    fn waypoints(&self, tour: &[Stop]) -> Vec<records::Waypoint> {
        let waypoint = |&Stop { body, epoch, leave, .. }: &Stop| records::Waypoint {
            target: if body == EARTH { -1 } else { self.flights.get().catalogue.get().0.id(body) },
            epoch,
            position: None,
            leave: (self.terms.stay_days.is_some() && body != EARTH).then_some(leave),
        };
        tour.iter().map(waypoint).collect()
    }
}

#[pymethods]
impl Mission {
    /// With `values`, no date moves to where its visit is worth less.
    #[new]
    fn new(flights: Py<Tours>, terms: Terms, values: Option<Py<Values>>) -> PyResult<Self> {
        let start = terms.start.map(|id| body_of(flights.get(), id)).transpose()?;
        let engine = terms
            .craft
            .map(|numbers| spacecraft(&numbers).engine(&flight::scale()))
            .transpose()
            .map_err(raise)?;
        Ok(Self { flights, values, terms, start: start.map_or(Start::AnyAsteroid, Start::At), engine })
    }

    /// For each impulsive tour, its Δv and its passages.
    fn passages(&self, tours: records::Tours) -> PyResult<Vec<(f64, Vec<records::Passage>)>> {
        let record = |Passage { state, impulses }| records::Passage {
            position_km: state.position.0.into(),
            leaving_km_s: state.velocity.0.into(),
            impulses_km_s: impulses.map(|impulse| impulse.0.into()).into(),
        };
        let fly = |tour: &Vec<Stop>| {
            let (passages, delta_v) = Impulses(self.mission()).fly(tour).map_err(raise)?;
            Ok((delta_v, passages.into_iter().map(record).collect()))
        };
        self.stops(&tours)?.iter().map(fly).collect()
    }

    /// Each impulsive tour at its best dates.
    fn polish(&self, py: Python<'_>, tours: records::Tours) -> PyResult<records::Tours> {
        let mut tours = self.stops(&tours)?;
        run(py, None, |watch| {
            parallel::try_map(&mut tours, |tour| Impulses(self.mission()).relax(tour, watch))
        })?;
        Ok(tours.iter().map(|tour| self.waypoints(tour)).collect())
    }

    /// For each tour on the engine: its waypoints with its trajectory; or a list of the km/s that each leg lacks; or a
    /// dict of a rough figure for one leg; or `None` if the solver did not converge.
    fn fly(
        &self,
        py: Python<'_>,
        tours: records::Tours,
        free_dates: bool,
        watch: Option<&Watch>,
    ) -> PyResult<Vec<Py<PyAny>>> {
        require(self.engine.is_some(), || "a flight needs a spacecraft".into())?;
        let legs = self.engine.map(|engine| Thrust { mission: self.mission(), engine, trust: 1.0 });
        let tours = self.stops(&tours)?;
        let pairs = legs.iter().flat_map(|legs| tours.iter().map(move |tour| (legs, tour)));
        let flown = run(py, watch, |watch| {
            parallel::try_map(pairs, |(legs, tour)| legs.fly(tour, free_dates, watch))
        })?;
        let converted = |flown| match flown {
            Flown::Flight(tour, path) => (self.waypoints(&tour), Trajectory(*path)).into_py_any(py),
            Flown::Lacking(km_s) => km_s.into_py_any(py),
            Flown::FarBeyond(leg, km_s) => HashMap::from([(leg, km_s)]).into_py_any(py),
            Flown::NotConverged => Ok(py.None()),
        };
        flown.into_iter().map(converted).collect()
    }
}

/// A beam's tours, each with the km/s that it seems to need; and its work.
type Surveyed = (Vec<(Vec<records::Waypoint>, f64)>, u64);

/// One beam among these asteroids for each mission and order.
#[pyfunction]
pub fn best_sequences(
    py: Python<'_>,
    ids: Vec<i64>,
    beams: Vec<(Py<Mission>, Order)>,
    watch: Option<&Watch>,
) -> PyResult<Vec<Surveyed>> {
    let members =
        beams.first().map_or(Ok(Vec::new()), |(mission, _)| mission.get().flights.get().indices(&ids))?;
    let is_usable = |(mission, order): &(Py<Mission>, Order)| {
        let values = mission.get().values.as_ref().map(|values| values.get().0.members());
        values == Some(ids.len()) && order.width > 0 && order.step_days > 0.0 && order.visit_value > 0.0
    };
    require(beams.iter().all(is_usable), || {
        "a beam needs a width, a step, and a value for each asteroid".into()
    })?;
    run(py, watch, |watch| {
        parallel::try_map(&beams, |(mission, order)| {
            let Order {
                width,
                step_days,
                leg_days,
                longest_leg_days,
                tour_value,
                visit_value,
                elasticity,
                credit,
                tolerance,
                trust,
                least_value,
                seed,
            } = *order;
            let order = sequence::Order {
                width,
                step_days,
                leg_days,
                longest_leg_days,
                tour_value,
                visit_value,
                elasticity,
                credit,
                tolerance,
                least_value,
                seed,
            };
            let (tours, work) = sequence::search(&*mission.get().legs(trust), &members, &order, watch)?;
            let record =
                |tour: &Vec<Stop>| (mission.get().waypoints(tour), tour[tour.len() - 1].spent * speed_unit());
            Ok((tours.iter().map(record).collect(), work))
        })
    })
}
