//! The best flight for a leg, by whichever method suits it.

use std::f64::consts::{PI, TAU};

use super::coast::coast;
use super::families::{Families, Shortfall, bending};
use super::starts::problem;
use crate::ends::{Body, End, Meeting};
use crate::flight::{Arc, Doubt, Flight};
use crate::indirect::arrivals::rough_time;
use crate::indirect::dynamics::{COSTATES, LEVEL, TIME};
use crate::indirect::least_time;
use crate::indirect::problem::{BENT, MANY_TURNS, Problem, VERY_BENT, exact_tolerance};
use crate::indirect::shooting::{Goal, Shot, solve};
use crate::indirect::shot::norm;
use crate::leg::{Leg, Limits, Objective};
use crate::orbit::elements::{semi_major_axis, state_on};
use crate::{Error, Result, Watch};

/// The direct method's work and memory grow with the turns, and it takes no more than these.
pub const MAX_DIRECT_TURNS: f64 = 2000.0;
/// On fresh problems, single shooting misses the quickest family only where its own answer sweeps more than so many
/// radians, and from a [`bending`] of [`BENT`] on to an orbit, or [`VERY_BENT`] to a body.
const LEAST_RIVAL_SWEEP: f64 = 2.5;
/// A very bent transfer of up to so many turns may have a quicker rival that swings far out, in a few.
const VERY_BENT_TURNS: f64 = 2.0 * MANY_TURNS;
/// An eccentricity, and the tangent of half the angle between two planes.
const ROUND: f64 = 0.28;
const FLAT: f64 = 0.2;
/// Until a flight of least time is found, the first paths' time grows by this factor, so many times.
const LENGTHENING: f64 = 1.5;
const LENGTHENINGS: usize = 7;
/// With a speed at either end, the first paths also take these shares of the time that is needed without it.
const SOONER: [f64; 7] = [0.03, 0.055, 0.1, 0.18, 0.3, 0.45, 0.67];
/// As a share of the orbital speed.
const SLOW_LAUNCH: f64 = 0.1;
/// Under a strong thrust the quickest path may all but stop turning, where the elements fail. So its semi-latus rectum
/// is kept above the first share of the ends', and above the second if that leaves a family unsolved.
const P_FLOORS: [f64; 2] = [0.03, 0.3];
/// Flown again, an extremal ends within this share of its distance and of its speed, times one more than its turns.
const MAX_MISS: f64 = 1e-8;

pub type Outcome = std::result::Result<Flight, Shortfall>;

fn body_of(leg: &Leg) -> Option<f64> {
    (leg.arrival.meeting != Meeting::Orbit).then_some(leg.arrival.body.phase)
}

fn require_few_direct_turns(sweep: f64) -> Result<()> {
    let turns = sweep / TAU;
    if turns <= MAX_DIRECT_TURNS {
        Ok(())
    } else {
        Err(Error::TooManyTurns { turns, limit: MAX_DIRECT_TURNS })
    }
}

/// Refuses a leg of least fuel whose time holds too many turns.
pub fn require_few_fuel_turns(leg: &Leg) -> Result<()> {
    require_few_direct_turns(problem(leg).rough_sweep(leg.arrival.times[1]))
}

/// The least time by single shooting, which knows neither speeds at the ends, nor solar power, nor limits.
fn shot(leg: &Leg, watch: &Watch) -> Result<Flight> {
    flown(leg, least_time::least_time(&problem(leg), body_of(leg), watch)?, watch)
}

/// Whether the counts of turns of a transfer this long have so many optima that the search may miss the best.
pub fn is_very_bent(leg: &Leg, flight: &Flight) -> bool {
    bending(leg, flight.end_time) >= VERY_BENT && flight.sweep() <= VERY_BENT_TURNS * TAU
}

/// The extremal to any point of the orbit that single shooting finds from this flight's costates.
fn phase_free(problem: &Problem, flight: &Flight, watch: &Watch) -> Result<Option<Shot>> {
    let costates = std::array::from_fn(|i| flight.arcs[0].start[COSTATES + i]);
    let guess = problem.shot(Goal::FREE_PHASE, flight.end[TIME], costates.map(|each| each / norm(&costates)));
    Ok(solve(problem.engine, problem.exact(guess.sweep()), &[Some(guess)], watch)?[0]
        .map(|solved| solved.shot))
}

/// The quickest extremal to an orbit by every method, for a problem on which single shooting alone has failed.
pub fn to_orbit(problem: &Problem, watch: &Watch) -> Result<Option<Shot>> {
    let leg = Leg {
        engine: problem.engine,
        objective: Objective::Time,
        departure: End::new(Body::at(problem.from, problem.longitude, 0.0), Meeting::Rendezvous, [0.0; 2]),
        arrival: End::new(Body::at(problem.to, 0.0, 0.0), Meeting::Orbit, [0.0, f64::INFINITY]),
        limits: Limits::NONE,
    };
    least_time(&leg, watch)?.map_or(Ok(None), |flight| phase_free(problem, &flight, watch))
}

/// The quickest extremal to this leg's orbit that is near one to a body on it; or else that one itself.
pub fn released(leg: &Leg, to_body: Flight, watch: &Watch) -> Result<Flight> {
    let shot = phase_free(&problem(leg), &to_body, watch)?.filter(|shot| shot.time < to_body.end_time);
    match shot.map(|shot| flown(leg, shot, watch)) {
        None | Some(Err(Error::NoExtremal)) => Ok(to_body),
        Some(flight) => flight,
    }
}

/// The flight of a shot, if it meets its target when it is flown again.
fn flown(leg: &Leg, shot: Shot, watch: &Watch) -> Result<Flight> {
    let problem = problem(leg);
    let mut start = shot.initial_state();
    start[TIME] = problem.longitude;
    let mut flight = Flight::of_arc(
        leg.engine,
        Arc { time: 0.0, start, throttle: 1.0, steering: None },
        shot.time,
        exact_tolerance(shot.sweep()),
        watch,
    )?;
    // The final mass is free, so its costate ends at zero. What it starts with falls with the mass.
    flight.arcs[0].start[LEVEL] -= flight.end[LEVEL] / leg.engine.mass(flight.spent());

    let longitude = body_of(leg).map_or(flight.end[TIME], |body| {
        problem.meeting(body + TAU * ((shot.body() - body) / TAU).round(), shot.time).longitude
    });
    let (reached, target) = (
        state_on(&std::array::from_fn(|i| flight.end[i]), flight.end[TIME], 1.0),
        state_on(&problem.to, longitude, 1.0),
    );
    let misses = [(reached.position, target.position), (reached.velocity, target.velocity)];
    let allowed = MAX_MISS * (1.0 + shot.sweep() / TAU);
    let is_met = misses.iter().all(|&(own, aim)| (own - aim).norm() < allowed * aim.norm());
    if is_met { Ok(flight) } else { Err(Error::NoExtremal) }
}

fn is_within_limits(leg: &Leg, flight: &Flight) -> Result<bool> {
    let floor = leg.limits.min_distance;
    Ok(flight.spent() <= leg.limits.propellant && (floor == 0.0 || flight.least_distance()? >= floor))
}

/// Whether a quicker family than this extremal's is too unlikely to look for.
fn has_no_rival(leg: &Leg, flight: &Flight) -> bool {
    // Between near circles, the only rivals of a few turns are the other counts, which single shooting compares.
    // That holds only near one plane, since a large turn of the plane is cheaper far out.
    let ([.., h, k], [.., to_h, to_k]) = (leg.departure.body.elements, leg.arrival.body.elements);
    let is_flat = (to_h - h).hypot(to_k - k) < FLAT;
    let is_round = flight.sweep() > 1.5 * TAU && problem(leg).eccentricity() < ROUND && is_flat;
    let bent = if flight.sweep() < LEAST_RIVAL_SWEEP || is_round {
        2.0 * VERY_BENT
    } else if body_of(leg).is_some() && is_flat {
        VERY_BENT
    } else {
        BENT
    };
    bending(leg, flight.end_time) < bent || (flight.sweep() > MANY_TURNS * TAU && !is_very_bent(leg, flight))
}

/// Single shooting comes first, since it is the quickest and takes any number of turns. The direct method follows
/// where that fails, where it may have missed a quicker family, and where the leg has limits that it does not know.
pub fn least_time(leg: &Leg, watch: &Watch) -> Result<Outcome> {
    let problem = problem(leg);
    let is_plain =
        leg.engine.power.is_none() && leg.departure.meeting.speed() + leg.arrival.meeting.speed() == 0.0;
    let mut duration = rough_time(&problem, body_of(leg));
    let mut known = None;
    match shot(leg, watch) {
        Ok(flight) => {
            duration = flight.end_time;
            let is_valid = (leg.engine.power.is_none() || duration == 0.0) && is_within_limits(leg, &flight)?;
            let is_sure = has_no_rival(leg, &flight);
            if is_valid && (duration == 0.0 || (is_plain && is_sure)) {
                return Ok(Ok(flight));
            }
            known = is_valid.then_some(flight);
        }
        Err(error @ (Error::Cancelled | Error::TooManyTurns { .. })) => return Err(error),
        Err(error) if is_plain && problem.rough_sweep(duration) > MAX_DIRECT_TURNS * TAU => {
            return Err(error);
        }
        // The rough time leaves out the distance, so a good part of Hohmann's time is allowed for that.
        _ => {
            duration = duration.max(
                0.6 * PI * (0.5 * (semi_major_axis(&problem.from) + semi_major_axis(&problem.to))).powf(1.5),
            )
        }
    }
    require_few_direct_turns(problem.rough_sweep(duration))?;
    let mut outcome = known.ok_or(Shortfall::Unknown);
    for share in P_FLOORS {
        let limits = Limits { min_p: share * problem.from[0].min(problem.to[0]), ..leg.limits };
        outcome = descend_in_time(&Leg { limits, ..*leg }, duration, outcome.ok(), watch)?;
        if outcome.as_ref().map_or_else(
            |shortfall| *shortfall != Shortfall::Unknown,
            |flight| flight.doubt != Some(Doubt::LostRival),
        ) {
            break;
        }
    }
    let speed = leg.departure.meeting.speed();
    if speed > SLOW_LAUNCH && outcome.as_ref().is_ok_and(|flight| flight.doubt == Some(Doubt::LostRival)) {
        // A flight that leaves more slowly is one of this leg's too, and is easier to find.
        let departure = End { meeting: Meeting::Within(0.5 * speed), ..leg.departure };
        if let (Ok(slower), Ok(own)) = (least_time(&Leg { departure, ..*leg }, watch)?, &mut outcome)
            && slower.end_time < own.end_time
        {
            *own = Flight { doubt: own.doubt, ..slower };
        }
    }
    Ok(outcome)
}

/// The quickest flight that the direct method finds from first paths of this duration, or else the known one.
fn descend_in_time(leg: &Leg, mut duration: f64, known: Option<Flight>, watch: &Watch) -> Result<Outcome> {
    let rival = known.as_ref().map_or(f64::INFINITY, |flight| flight.end_time);
    let mut families = Families::new(leg, duration, rival, watch);
    duration = families.hasten()?;
    if leg.departure.meeting.speed() + leg.arrival.meeting.speed() > 0.0 {
        // A body that is passed cannot be followed, so a quicker family need not be feasible at any later time.
        // And a launch may do nearly all the work, in a small part of the engine's time.
        for share in SOONER {
            if share * duration > families.rival() * LENGTHENING {
                break;
            }
            families.retime(share * duration);
            families.try_counts(false)?;
        }
        duration = duration.min(families.rival());
        families.retime(duration);
    }
    for _ in 0..LENGTHENINGS {
        families.try_counts(false)?;
        // A count of turns that is quicker than the best is also feasible in the best's time.
        let next = if families.rival().is_finite() { families.rival() } else { LENGTHENING * duration };
        if (next / duration - 1.0).abs() < 0.1 || problem(leg).rough_sweep(next) > MAX_DIRECT_TURNS * TAU {
            break;
        }
        duration = next;
        families.retime(duration);
    }
    families.try_shapes()?;
    Ok(families.best(known)?.ok_or_else(|| families.shortfall()))
}

/// With `is_count_given`, only the whole turns of the arrival's body will do. If the plainest starts give no flight,
/// `before_more` may end the search with an error.
pub fn least_fuel(
    leg: &Leg,
    is_count_given: bool,
    before_more: impl FnOnce() -> Result<()>,
    watch: &Watch,
) -> Result<Outcome> {
    let (problem, time) = (problem(leg), leg.arrival.times[1]);
    let own = if is_count_given { leg.arrival.body.longitude(time) - problem.longitude } else { 0.0 };
    require_few_direct_turns(own)?;
    require_few_fuel_turns(leg)?;
    if let Some(flight) = coast(leg, is_count_given, watch)? {
        return Ok(Ok(flight));
    }
    let mut families = Families::new(leg, time, f64::INFINITY, watch);
    families.try_counts(is_count_given)?;
    if families.rival().is_infinite() {
        before_more()?;
    }
    families.try_shapes()?;
    Ok(families.best(None)?.ok_or_else(|| families.shortfall()))
}
