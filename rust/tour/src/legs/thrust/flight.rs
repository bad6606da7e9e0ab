//! A whole tour flown on its engine with the least propellant, by the direct method.

use std::f64::consts::TAU;

use gtoc11_thrust::direct::descent::Descent;
use gtoc11_thrust::direct::path::{Node, Path, Segment, TIME};
use gtoc11_thrust::direct::sketch::{Sketched, sketch};
use gtoc11_thrust::direct::start::Outline;
use gtoc11_thrust::ends::{Body, End, Meeting};
use gtoc11_thrust::flight::{Arc, Flight};
use gtoc11_thrust::leg::{Itinerary, Limits, Objective};
use gtoc11_thrust::search::finish::as_it_stands;
use gtoc11_thrust::trajectory::{Scale, Trajectory};

use super::Thrust;
use crate::constants::{AU, DAY};
use crate::legs::Legs;
use crate::legs::mean::{self, LONGITUDE};
use crate::limits::{DURATION_MARGIN, Earth};
use crate::math::{Vector, wrap};
use crate::mission::{EARTH, Stop, speed_unit, time_unit};
use crate::orbit::elements::{to_equinoctial, true_longitude};
use crate::world::SPEED_MARGIN;
use crate::{Result, Watch};

/// A leg has at least so many segments.
const LEAST_SEGMENTS: usize = 8;
/// The dates are free until the barrier has fallen to this.
const DATES_BARRIER: f64 = 1e-4;
/// The share of the propellant that the mesh may cost.
const MESH_LOSS: f64 = 2e-4;
/// A tour of rendezvous is flown again from its new dates at most so many times.
const RESTARTS: usize = 3;

/// The units of a tour, in the axes of its catalogue.
pub fn scale() -> Scale {
    let axes = [0, 1, 2].map(|axis| Vector([0, 1, 2].map(|i| f64::from(i == axis))));
    Scale { length: AU, time: time_unit() * DAY, axes }
}

/// How a flight has ended.
pub enum Flown {
    /// The stops have their final dates. The budget has not been looked at.
    Flight(Vec<Stop>, Box<Trajectory>),
    /// For each leg, the Δv in km/s that it needs beyond what the engine can give.
    Lacking(Vec<f64>),
    /// There is no path to judge by. This leg, from zero, needs about so many km/s more.
    FarBeyond(usize, f64),
    NotConverged,
}

impl Thrust<'_> {
    /// The ellipse of a stop's body. The real Earth keeps to it only for a moment.
    fn ellipse(&self, stop: &Stop, origin: f64) -> Result<Body> {
        let [p, f, g, h, k, longitude] = to_equinoctial(&self.mission.state(stop.body, stop.epoch), 1.0)?;
        Ok(Body::at([p, f, g, h, k], longitude, (stop.epoch - origin) / time_unit()))
    }

    /// Times count from the MJD `origin`. The path begins after the first stay, and ends before the last.
    fn itinerary(&self, tour: &[Stop], origin: f64) -> Result<Itinerary> {
        let stay = |stop: &Stop| (stop.leave - stop.epoch) / time_unit();
        let end = |(index, stop): (usize, &Stop)| {
            let delay = if index == 0 { stay(stop) } else { 0.0 };
            let times = stop.span.map(|mjd| (mjd - origin) / time_unit() + delay);
            let meeting = Meeting::within(stop.speed - SPEED_MARGIN / speed_unit());
            Ok(End { stay: stay(stop), ..End::new(self.ellipse(stop, origin)?, meeting, times) })
        };
        let (first, last, limits) = (&tour[0], &tour[tour.len() - 1], self.mission.world.limits);
        let days = if last.span[1] + (last.leave - last.epoch) - first.span[0] > limits.days {
            limits.days
        } else {
            f64::INFINITY
        };
        let longest = (days - DURATION_MARGIN) / time_unit() - stay(first) - stay(last);
        Ok(Itinerary {
            engine: self.engine,
            objective: Objective::Fuel,
            ends: tour.iter().enumerate().map(end).collect::<Result<_>>()?,
            limits: Limits {
                min_distance: limits.min_sun_distance_au,
                propellant: self.engine.endurance(),
                duration: [f64::NEG_INFINITY, longest],
                ..Limits::NONE
            },
        })
    }

    fn first_path(&self, tour: &[Stop], origin: f64) -> Option<Path> {
        let mut path = Path::default();
        let mut longitude = self.elements(&tour[0], tour[0].leave)?[LONGITUDE];
        for pair in tour.windows(2) {
            let ends = [self.elements(&pair[0], pair[0].leave)?, self.elements(&pair[1], pair[1].epoch)?];
            let times = [pair[0].leave, pair[1].epoch].map(|mjd| (mjd - origin) / time_unit());
            let near = longitude + pair[1].sweep;
            let longitudes = [longitude, near + wrap(ends[1][LONGITUDE] - near)];
            let orbits = ends.each_ref().map(mean::equinoctial);
            let [from, to] = [0, 1].map(|end| true_longitude(&orbits[end], longitudes[end]));
            (to > from).then_some(())?;
            Outline::new(orbits, [from, to], times).extend(&mut path, LEAST_SEGMENTS);
            longitude = longitudes[1] + ends[1][0].powi(3) * (pair[1].leave - pair[1].epoch) / time_unit();
        }
        Some(path)
    }

    /// The stops at the dates of a path.
    fn dated(tour: &[Stop], path: &Path, origin: f64) -> Vec<Stop> {
        let dated = |node: &Node| {
            let index = node.end?;
            let (stop, mjd) = (&tour[index], origin + node.state[TIME] * time_unit());
            let epoch = if index == 0 { mjd - (stop.leave - stop.epoch) } else { mjd };
            Some(stop.moved(epoch.clamp(stop.span[0], stop.span[1])))
        };
        path.nodes.iter().filter_map(dated).collect()
    }

    fn lacking(&self, descent: &Descent) -> Flown {
        if !descent.is_lacking() {
            return Flown::NotConverged;
        }
        let lack = |leg: &[Segment]| {
            leg.iter().map(|segment| segment.extra * segment.weight).sum::<f64>()
                * self.engine.acceleration
                * speed_unit()
        };
        Flown::Lacking(descent.path.segments.split(|segment| segment.is_stop()).map(lack).collect())
    }

    /// With the coasts of the first and the last stay.
    fn trajectory(&self, tour: &[Stop], mut flight: Flight, origin: f64) -> Result<Trajectory> {
        let (first, last) = (&tour[0], &tour[tour.len() - 1]);
        if first.leave > first.epoch {
            let (mut start, body) = (flight.arcs[0].start, self.ellipse(first, origin)?);
            let time = flight.arcs[0].time - (first.leave - first.epoch) / time_unit();
            start[LONGITUDE] += body.longitude(time) - body.longitude(flight.arcs[0].time);
            flight.arcs.insert(0, Arc::coast(time, start));
        }
        if last.leave > last.epoch {
            let (coast, time) =
                (Arc::coast(flight.end_time, flight.end), (last.leave - last.epoch) / time_unit());
            coast.advance(&self.engine, &mut flight.end, time)?;
            flight.arcs.push(coast);
            flight.end_time += time;
        }
        let (seconds, revolutions) = ((last.leave - first.epoch) * DAY, (flight.sweep() / TAU) as u32);
        Ok(Trajectory { scale: scale(), flight, seconds, revolutions })
    }

    /// From stops of which only the bodies and the dates are known. With `free_dates`, each may move within its span.
    pub fn fly(&self, tour: &[Stop], free_dates: bool, watch: &Watch) -> Result<Flown> {
        let mut best = self.fly_from(tour, free_dates, watch)?;
        // The dates of rendezvous move far, and the new ones may lead on to a better optimum.
        for _ in 0..if free_dates && self.mission.meets() { RESTARTS } else { 0 } {
            let Flown::Flight(stops, path) = &best else { break };
            let dated: Vec<Stop> =
                tour.iter().zip(stops).map(|(stop, flown)| stop.moved(flown.epoch)).collect();
            let bar = (1.0 - MESH_LOSS) * path.delta_v();
            match self.fly_from(&dated, true, watch)? {
                Flown::Flight(stops, path) if path.delta_v() < bar => best = Flown::Flight(stops, path),
                _ => break,
            }
        }
        Ok(best)
    }

    fn fly_from(&self, tour: &[Stop], free_dates: bool, watch: &Watch) -> Result<Flown> {
        let held = |stop: &Stop| Stop { span: [stop.epoch; 2], ..*stop };
        let mut threaded: Vec<Stop> = tour.iter().map(held).collect();
        let beyond = self.thread(&mut threaded, watch)?;
        if free_dates {
            threaded.iter_mut().zip(tour).for_each(|(stop, given)| stop.span = given.span);
        }
        let mut relaxed = threaded.clone();
        self.relax(&mut relaxed, watch)?;
        for start in [relaxed, threaded] {
            match self.descend(&start, watch)? {
                Flown::NotConverged => {}
                flown => return Ok(flown),
            }
        }
        Ok(beyond.map_or(Flown::NotConverged, |(leg, lack)| Flown::FarBeyond(leg, lack * speed_unit())))
    }

    fn descend(&self, tour: &[Stop], watch: &Watch) -> Result<Flown> {
        let origin = tour[0].epoch;
        let mut itinerary = self.itinerary(tour, origin)?;
        let Some(path) = self.first_path(tour, origin) else { return Ok(Flown::NotConverged) };
        let Sketched::Settled(sketch) = sketch(&itinerary, path, f64::INFINITY, watch)? else {
            return Ok(Flown::NotConverged);
        };
        let mut descent = Descent::new(&itinerary, &sketch);
        descent.sharpen(&itinerary, DATES_BARRIER, f64::INFINITY, watch)?;
        let mut tour = tour.to_vec();
        if matches!(self.mission.world.limits.earth, Earth::Daily { .. }) {
            let dated = Self::dated(&tour, &descent.path, origin);
            for (stop, dated) in tour.iter_mut().zip(dated).filter(|(stop, _)| stop.body == EARTH) {
                *stop = Stop { span: [dated.epoch; 2], ..dated };
            }
            itinerary = self.itinerary(&tour, origin)?;
            descent.renew_dates(&itinerary);
            descent.sharpen(&itinerary, DATES_BARRIER, f64::INFINITY, watch)?;
        }
        // The mesh is refined only once. Where a lighter ship would fly better, a finer one would let the thrust zigzag.
        let mut finer = descent.clone();
        if finer.refine(MESH_LOSS) && finer.sharpen(&itinerary, DATES_BARRIER, f64::INFINITY, watch)? {
            descent = finer;
        }
        let flown = as_it_stands(&itinerary, &mut descent, watch)?;
        let Some(flight) = flown else { return Ok(self.lacking(&descent)) };
        let mut tour = Self::dated(&tour, &descent.path, origin);
        tour.last_mut().into_iter().for_each(|last| last.spent = self.engine.delta_v(flight.spent()));
        let path = self.trajectory(&tour, flight, origin)?;
        Ok(Flown::Flight(tour, Box::new(path)))
    }
}
