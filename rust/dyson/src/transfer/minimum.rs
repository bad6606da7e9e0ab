//! The least time from an asteroid to the ring, or to one station, from no guess.

use super::{Destination, Transfer, time_unit};
use crate::orbit::ephemeris::Body;
use crate::thrust::ends::{self, End, Meeting};
use crate::thrust::indirect::dynamics::COSTATES;
use crate::thrust::leg::{Leg, Limits, Objective};
use crate::thrust::search::solve::{is_very_bent, least_time, released};
use crate::{Error, Result, Watch, parallel};

/// An asteroid, its departure epoch, and a station (from zero) unless the phase is free.
pub type Question = (u32, f64, Option<u32>);

/// The exact minimum-time transfer for each question, with its least distance from the Sun in AU.
/// A question without one has the reason instead.
///
/// ```
/// use gtoc11_dyson::{Watch, example, transfer::minimum::solve};
///
/// let (ring, bodies) = (example::destination(&example::rules()), example::cluster(1, 0).bodies);
/// let (transfer, _) = solve(&ring, &bodies, &[(0, 97000.0, None)], &Watch::default())?.remove(0)?;
/// // Edelbaum averages over many turns, and this transfer makes only about two.
/// assert!((1.0..1.3).contains(&(transfer.days() / ring.edelbaum_days(&bodies[0].elements))));
/// # Ok::<(), gtoc11_astro::Error>(())
/// ```
pub fn solve(
    destination: &Destination,
    bodies: &[Body],
    questions: &[Question],
    watch: &Watch,
) -> Result<Vec<Result<(Transfer, f64)>>> {
    parallel::try_map(questions, |&question| {
        let answer = quickest(destination, &bodies[question.0 as usize], question, watch);
        watch.advance(1).map(|()| answer)
    })
}

/// The answer to one question.
pub fn quickest(
    destination: &Destination,
    body: &Body,
    (asteroid, departure, station): Question,
    watch: &Watch,
) -> Result<(Transfer, f64)> {
    let origin = ends::Body::at(body.elements, body.true_longitude(departure), 0.0);
    let leg = |station: Option<u32>| {
        let phase = station.map_or(0.0, |station| destination.station_longitude(station, departure));
        let meeting = if station.is_some() { Meeting::Rendezvous } else { Meeting::Orbit };
        Leg {
            engine: destination.acceleration.into(),
            objective: Objective::Time,
            departure: End::new(origin, Meeting::Rendezvous, [0.0; 2]),
            arrival: End::new(
                ends::Body { elements: destination.elements, phase },
                meeting,
                [0.0, f64::INFINITY],
            ),
            limits: Limits::NONE,
        }
    };
    // A transfer is stored as its costates, so only an extremal will do.
    let extremal = |station: Option<u32>| {
        let flight = least_time(&leg(station), watch)?.ok();
        Ok(flight.filter(|flight| flight.arcs.iter().all(|arc| arc.steering.is_none())))
    };
    let mut flight = extremal(station)?;
    // A free phase leaves many optima. Where the search may miss the best, the way to each station is a start too.
    if station.is_none() && flight.as_ref().is_none_or(|flight| is_very_bent(&leg(None), flight)) {
        for rival in parallel::try_map((0..destination.rules.stations as u32).map(Some), extremal)?
            .into_iter()
            .flatten()
        {
            if flight.as_ref().is_none_or(|flight| rival.end_time < flight.end_time) {
                flight = Some(released(&leg(None), rival, watch)?);
            }
        }
    }
    let flight = flight.ok_or(Error::NoExtremal)?;
    let costates: [f64; 6] = std::array::from_fn(|i| flight.arcs[0].start[COSTATES + i]);
    let length = costates.iter().map(|costate| costate * costate).sum::<f64>().sqrt();
    let transfer = Transfer {
        asteroid,
        station: station.unwrap_or(0),
        departure,
        arrival: departure + flight.end_time * time_unit(),
        sweep: flight.sweep(),
        costates: costates.map(|costate| costate / length),
    };
    Ok((transfer, flight.least_distance()?))
}
