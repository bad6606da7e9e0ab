//! Exact rendezvous from interpolated guesses (the paper's section 5.1), within limits on the epochs.

use super::precision::{is_strong, lasting};
use super::rows::nearest_approach;
use super::{Destination, GROUP, Transfer, minimum, time_unit};
use crate::orbit::ephemeris::Body;
use crate::thrust::indirect::goal::{Condition, Objective};
use crate::thrust::indirect::shooting::{Goal, Precision, Shot, shoot};
use crate::{Result, Watch, parallel};

/// As a multiple of the least distance from the Sun.
const FAR_FROM_LIMIT: f64 = 2.5;

#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub guess: Transfer,
    pub earliest_departure: f64,
    /// The earliest and the latest arrival.
    pub window: [f64; 2],
}

/// How far a transfer is converged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Finish {
    /// To a few hundredths of a day, which is enough to choose by and takes a tenth of the time. Under a
    /// strong thrust that cannot be relied on, so those transfers are exact all the same.
    Rough,
    Exact,
}

fn converge(destination: &Destination, finish: Finish, guesses: Vec<Option<Shot>>) -> Vec<Option<Shot>> {
    let solve = |precision, shots: Vec<Option<Shot>>| {
        shoot(destination.acceleration, lasting(precision, shots.iter().flatten().copied()), shots)
    };
    let mut rough = solve(Precision::SURVEY, guesses);
    let goes_on = |shot: &mut Shot| finish == Finish::Exact || is_strong(destination, &shot.from);
    let exact = solve(Precision::EXACT, rough.iter_mut().map(|shot| shot.take_if(goes_on)).collect());
    exact.into_iter().zip(rough).map(|(exact, rough)| exact.or(rough)).collect()
}

/// The least time to the station from the guess's departure, found without its costates.
fn afresh(destination: &Destination, bodies: &[Body], guess: &Transfer) -> Option<Shot> {
    let question = (guess.asteroid, guess.departure, Some(guess.station));
    let (transfer, _) =
        minimum::quickest(destination, &bodies[question.0 as usize], question, &Watch::default()).ok()?;
    Some(destination.shot(&bodies[guess.asteroid as usize], &transfer))
}

/// The check costs as much as a rough solve. So a gentle spiral between orbits that are far from the limit
/// is checked only when it is made exact.
fn keeps_from_sun(destination: &Destination, shot: &Shot, finish: Finish) -> bool {
    let least_au = destination.rules.min_sun_distance_au;
    let [p, f, g, ..] = shot.from;
    let lower_end_au = (p / (1.0 + f.hypot(g))).min(destination.ring.radius_au);
    let can_wait = finish == Finish::Rough
        && lower_end_au > FAR_FROM_LIMIT * least_au
        && !is_strong(destination, &shot.from);
    can_wait || nearest_approach(destination.acceleration, shot).is_some_and(|au| au > 1.001 * least_au)
}

fn refine_group(
    destination: &Destination,
    bodies: &[Body],
    requests: &[Request],
    finish: Finish,
) -> Vec<Option<Transfer>> {
    let body = |transfer: &Transfer| &bodies[transfer.asteroid as usize];
    let adopt = |transfer: Transfer, shot: Shot| Transfer {
        sweep: shot.sweep(),
        costates: shot.costates,
        ..transfer
    };
    // First with the departure held.
    let held: Vec<Transfer> = requests
        .iter()
        .map(|request| Transfer {
            departure: request.guess.departure.max(request.earliest_departure),
            ..request.guess
        })
        .collect();
    let mut shots = converge(
        destination,
        finish,
        held.iter().map(|guess| Some(destination.shot(body(guess), guess))).collect(),
    );
    for (shot, guess) in shots.iter_mut().zip(&held) {
        // Where the thrust turns over sharply, interpolated costates may be too far off.
        if shot.is_none() && is_strong(destination, &body(guess).elements) {
            *shot = afresh(destination, bodies, guess);
        }
    }
    let mut found: Vec<Option<(Transfer, Shot)>> = (held.iter().zip(shots))
        .map(|(&guess, shot)| {
            shot.map(|shot| {
                (Transfer { arrival: guess.departure + shot.time * time_unit(), ..adopt(guess, shot) }, shot)
            })
        })
        .collect();

    // Where that fails or misses the window, with the arrival held and the departure free.
    let pinned: Vec<Option<Transfer>> = (requests.iter().zip(&found))
        .map(|(request, found)| {
            let near = found.map_or(request.guess, |(transfer, _)| transfer);
            let arrival = near.arrival.max(request.window[0]).min(request.window[1]);
            let sweep = near.sweep + destination.rate * (arrival - near.arrival);
            (found.is_none() || arrival != near.arrival).then_some(Transfer { arrival, sweep, ..near })
        })
        .collect();
    let arrive = |guess: &Transfer| Shot {
        goal: Goal {
            objective: Objective::Time,
            closing: [Condition::Epoch(body(guess).mean_longitude(guess.arrival)), Condition::Arrival],
        },
        ..destination.shot(body(guess), guess)
    };
    let shots =
        converge(destination, finish, pinned.iter().map(|guess| guess.as_ref().map(arrive)).collect());
    for ((found, guess), shot) in found.iter_mut().zip(pinned).zip(shots) {
        if let Some(guess) = guess {
            *found = shot.map(|shot| {
                (Transfer { departure: guess.arrival - shot.time * time_unit(), ..adopt(guess, shot) }, shot)
            });
        }
    }

    let rules = &destination.rules;
    let lawful = |(found, request): (Option<(Transfer, Shot)>, &Request)| {
        let (transfer, shot) = found?;
        (transfer.departure >= request.earliest_departure
            && rules.mass_fraction(transfer.days()) > 0.0
            && keeps_from_sun(destination, &shot, finish))
        .then_some(transfer)
    };
    found.into_iter().zip(requests).map(lawful).collect()
}

/// The transfer for each request; `None` where there is none within the limits and the rules.
pub fn refine(
    destination: &Destination,
    bodies: &[Body],
    requests: &[Request],
    finish: Finish,
    watch: &Watch,
) -> Result<Vec<Option<Transfer>>> {
    let group = |group: &[Request]| {
        watch.advance(group.len()).map(|()| refine_group(destination, bodies, group, finish))
    };
    Ok(parallel::try_map(requests.chunks(GROUP), group)?.concat())
}
