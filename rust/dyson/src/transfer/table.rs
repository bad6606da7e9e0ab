//! The paper's rendezvous table (section 3.2): every opportunity from each asteroid to each station.
//!
//! The priced method has its atlas in this table's place. Both match phases by `phase.rs`, but each
//! samples and interpolates for its own need. This table is exact to a tenth of a day, which a
//! dispatcher needs that packs arrivals right against the gaps; that precision takes about five
//! times as long a transfer, too long for a whole belt. The atlas is good to about a day, and holds
//! delayed arrivals, which the paper does not use and which are worth over 3% to the priced method.

use std::f64::consts::TAU;

use super::precision::lasting;
use super::{Destination, GROUP, Transfer, phase, time_unit};
use crate::math::spline::Spline;
use crate::orbit::ephemeris::Body;
use crate::thrust::indirect::continuation::{follow, later};
use crate::thrust::indirect::phase_free::{extremals, quickest};
use crate::thrust::indirect::shooting::{Precision, Shot};
use crate::thrust::search::solve::to_orbit;
use crate::{Result, Watch, parallel};

#[derive(Default)]
pub struct Table {
    pub opportunities: Vec<Transfer>,
    /// Departures for which no transfer was found.
    pub failed_solves: usize,
    /// Pairs of neighbouring departures on different families, between which nothing is interpolated.
    pub family_jumps: usize,
}

/// One orbit of phase-free transfers.
struct Primary {
    shots: Vec<Option<Shot>>,
    /// Whether each departure's family goes on to the next; the last one's next is the first.
    joined: Vec<bool>,
}

/// Section 3.2.1: each departure starts from the last, or afresh where that family ends.
fn primary_data(
    destination: &Destination,
    group: &[(&Body, f64)],
    departures: usize,
    watch: &Watch,
) -> Result<Vec<Primary>> {
    let start = |&(body, first): &(&Body, f64), k: usize| {
        (body.elements, body.true_longitude(first + body.period_days() * k as f64 / departures as f64))
    };
    let first = quickest(
        destination.acceleration,
        &destination.elements,
        &group.iter().map(|member| start(member, 0)).collect::<Vec<_>>(),
        to_orbit,
        watch,
    )?;
    let mut data: Vec<_> =
        first.into_iter().map(|shot| Primary { shots: vec![shot], joined: Vec::new() }).collect();
    for k in 1..=departures {
        let moves = data
            .iter()
            .zip(group)
            .map(|(data, member)| data.shots[k - 1].map(|last| later(&last, start(member, k).1)));
        let precision = lasting(Precision::SURVEY, data.iter().filter_map(|data| data.shots[k - 1]));
        let next = follow(destination.acceleration, precision, moves);
        if k == departures {
            for (data, around) in data.iter_mut().zip(next) {
                data.joined.push(
                    around.zip(data.shots[0]).is_some_and(|(a, b)| (a.sweep() - b.sweep()).abs() < 0.02),
                );
            }
            break;
        }
        let lost: Vec<_> = group
            .iter()
            .zip(&next)
            .filter(|(_, shot)| shot.is_none())
            .map(|(member, _)| start(member, k))
            .collect();
        let mut fresh =
            extremals(destination.acceleration, &destination.elements, &lost, to_orbit, watch)?.into_iter();
        for (data, shot) in data.iter_mut().zip(next) {
            data.joined.push(shot.is_some());
            data.shots.push(shot.or_else(|| fresh.next().flatten()));
        }
    }
    Ok(data)
}

/// One of the table's departures, and its phase-free transfer.
struct Departure {
    mjd: f64,
    /// The true longitude, which does not wrap.
    longitude: f64,
    shot: Shot,
}

/// Where `spline` passes `value` between point `first` and the next, by bisection.
fn passage(spline: &Spline, first: usize, value: f64) -> f64 {
    let mut low = first as f64;
    let mut high = low + 1.0;
    let rises = spline.at(low) < spline.at(high);
    for _ in 0..30 {
        let middle = 0.5 * (low + high);
        if (spline.at(middle) < value) == rises {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

/// Section 3.2.3: the opportunities along a run of departures of one family.
fn interpolate_run(destination: &Destination, asteroid: u32, run: &[Departure], out: &mut Vec<Transfer>) {
    if run.len() < 2 {
        return;
    }
    let spline = |value: &dyn Fn(&Departure) -> f64| Spline::through(run.iter().map(value).collect());
    let phases = spline(&|Departure { mjd, longitude, shot }| {
        destination.station_at(longitude + shot.sweep(), mjd + shot.time * time_unit())
    });
    let departures = spline(&|point| point.mjd);
    let flights = spline(&|point| point.shot.time * time_unit());
    let sweeps = spline(&|point| point.shot.sweep());
    let costates: [Spline; 6] = std::array::from_fn(|i| spline(&|point| point.shot.costates[i]));
    for k in 0..run.len() - 1 {
        for found in phase::matches(phases.at(k as f64), phases.at(k as f64 + 1.0)) {
            let position = passage(&phases, k, found.phase as f64);
            let departure = departures.at(position);
            let days = flights.at(position);
            if departure + days <= destination.rules.end && destination.rules.mass_fraction(days) > 0.0 {
                out.push(Transfer {
                    asteroid,
                    station: phase::station(found.phase, destination.rules.stations) as u32,
                    departure,
                    arrival: departure + days,
                    sweep: sweeps.at(position),
                    costates: std::array::from_fn(|i| costates[i].at(position)),
                });
            }
        }
    }
}

/// The table for asteroids flown by at the given epochs, from `departures` points of each orbit.
///
/// ```
/// use gtoc11_astro::Watch;
/// use gtoc11_dyson::{example, transfer::table};
///
/// let (ring, bodies) = (example::destination(&example::rules()), example::cluster(1, 0).bodies);
/// let table = table::build(&ring, &bodies, &[(0, 96100.0)], 16, &Watch::default())?;
/// assert!((0..12).all(|station| table.opportunities.iter().any(|row| row.station == station)));
/// # Ok::<(), gtoc11_astro::Error>(())
/// ```
pub fn build(
    destination: &Destination,
    bodies: &[Body],
    flybys: &[(u32, f64)],
    departures: usize,
    watch: &Watch,
) -> Result<Table> {
    let parts = parallel::try_map(flybys.chunks(GROUP), |flybys| {
        watch.check()?;
        let group: Vec<_> = flybys
            .iter()
            .map(|&(asteroid, mjd)| (&bodies[asteroid as usize], mjd + destination.rules.wait_days))
            .collect();
        let mut part = Table::default();
        for ((data, &(body, first)), &(asteroid, _)) in
            primary_data(destination, &group, departures, watch)?.iter().zip(&group).zip(flybys)
        {
            part.failed_solves += data.shots.iter().filter(|shot| shot.is_none()).count();
            part.family_jumps += data.joined.iter().filter(|&&joined| !joined).count();
            // Section 3.2.2: the geometry repeats each period.
            let interval = body.period_days() / departures as f64;
            let mut run = Vec::new();
            for k in 0..=((destination.rules.end - first) / interval).max(0.0) as usize {
                let (turns, point) = ((k / departures) as f64, k % departures);
                run.extend(data.shots[point].map(|shot| Departure {
                    mjd: first + interval * k as f64,
                    longitude: shot.longitudes[0] + TAU * turns,
                    shot,
                }));
                if !data.joined[point] {
                    interpolate_run(
                        destination,
                        asteroid,
                        &std::mem::take(&mut run),
                        &mut part.opportunities,
                    );
                }
            }
            interpolate_run(destination, asteroid, &run, &mut part.opportunities);
        }
        watch.advance(flybys.len())?;
        Ok(part)
    });
    let mut table = Table::default();
    for part in parts? {
        table.opportunities.extend(part.opportunities);
        table.failed_solves += part.failed_solves;
        table.family_jumps += part.family_jumps;
    }
    Ok(table)
}
