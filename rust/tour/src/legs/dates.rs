//! The best dates of an impulsive tour that may have stays, by dynamic programming over ever smaller moves.
//!
//! In each round every arrival and every departure may move a step either way. That needs no derivatives, so a leg
//! may change its count of revolutions on the way.

use super::passages::{Impulses, Relative, turn};
use crate::limits::SHORTEST_LEG_DAYS;
use crate::mission::{EARTH, Stop};
use crate::{Result, Watch};

/// The first step is this share of a leg's mean time, and the last so many days.
const FIRST_STEP: f64 = 0.1;
const LAST_STEP_DAYS: f64 = 2e-3;
/// A step is halved once a round saves less than this share, or after so many rounds.
const LEAST_SAVING: f64 = 1e-5;
const MAX_ROUNDS: usize = 30;
const MOVES: [f64; 3] = [0.0, -1.0, 1.0];
/// A stay is kept so many days longer than it must be, so that no rounding makes it too short.
const STAY_MARGIN: f64 = 1e-9;

/// One way to fly a leg.
struct Way {
    leave: f64,
    epoch: f64,
    arc: Relative,
}

fn ways(legs: &Impulses, from: &Stop, to: &Stop, step: f64) -> Vec<Way> {
    let pairs = MOVES
        .iter()
        .flat_map(|first| MOVES.map(|second| (from.leave + first * step, to.epoch + second * step)));
    let way = |(leave, epoch): (f64, f64)| {
        (epoch - leave >= SHORTEST_LEG_DAYS && (to.span[0]..=to.span[1]).contains(&epoch)).then_some(())?;
        Some(Way { leave, epoch, arc: legs.arc(&Stop { leave, ..*from }, &to.moved(epoch))? })
    };
    pairs.filter_map(way).collect()
}

/// The cheapest way for each leg, with the Δv, if the tour starts at this epoch.
fn cheapest(legs: &Impulses, tour: &[Stop], ways: &[Vec<Way>], start: f64) -> Option<(f64, Vec<usize>)> {
    let mission = &legs.0;
    let may_leave =
        |stop: &Stop, epoch: f64, leave: f64| match mission.stay_days.filter(|_| stop.body != EARTH) {
            Some(days) => leave - epoch >= days - STAY_MARGIN,
            None => leave == epoch,
        };
    let least = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0);
    const NONE: (f64, usize) = (f64::INFINITY, 0);
    let first = |way: &Way| {
        if may_leave(&tour[0], start, way.leave) {
            (turn(&tour[0], None, Some(way.arc[0])).1, 0)
        } else {
            NONE
        }
    };
    // For each way of each leg: the Δv up to its departure, and the way before.
    let mut table: Vec<Vec<(f64, usize)>> = vec![ways[0].iter().map(first).collect()];
    for leg in 1..ways.len() {
        let best = |way: &Way| {
            let earlier = ways[leg - 1]
                .iter()
                .enumerate()
                .filter(|(_, before)| may_leave(&tour[leg], before.epoch, way.leave));
            let cost = |(index, before): (usize, &Way)| {
                (table[leg - 1][index].0 + turn(&tour[leg], Some(before.arc[1]), Some(way.arc[0])).1, index)
            };
            earlier.map(cost).min_by(least).unwrap_or(NONE)
        };
        let row = ways[leg].iter().map(best).collect();
        table.push(row);
    }
    let (last, leg) = (&tour[ways.len()], ways.len() - 1);
    let in_time = ways[leg]
        .iter()
        .enumerate()
        .filter(|(_, way)| way.epoch + mission.stay(last.body) <= mission.deadline(start));
    let whole =
        |(index, way): (usize, &Way)| (table[leg][index].0 + turn(last, Some(way.arc[1]), None).1, index);
    let (cost, mut index) = in_time.map(whole).min_by(least).filter(|best| best.0.is_finite())?;
    let mut chosen = vec![0; table.len()];
    for (leg, row) in table.iter().enumerate().rev() {
        (chosen[leg], index) = (index, row[index].1);
    }
    Some((cost, chosen))
}

/// Moves the dates, and sets the last stop's `spent`. Says whether the tour keeps to its limits on the dates.
pub fn polish(legs: &Impulses, tour: &mut [Stop], watch: &Watch) -> Result<bool> {
    let last = tour.len() - 1;
    if last == 0 {
        return Ok(true);
    }
    let mut step = FIRST_STEP * (tour[last].epoch - tour[0].epoch) / last as f64;
    let (mut least, mut rounds) = (f64::INFINITY, 0);
    while step > LAST_STEP_DAYS {
        watch.check()?;
        let ways: Vec<Vec<Way>> = tour.windows(2).map(|pair| ways(legs, &pair[0], &pair[1], step)).collect();
        let starts = MOVES.map(|shift| tour[0].epoch + shift * step);
        let best = (starts.into_iter().filter(|start| (tour[0].span[0]..=tour[0].span[1]).contains(start)))
            .filter_map(|start| Some((cheapest(legs, tour, &ways, start)?, start)))
            .min_by(|a, b| a.0.0.total_cmp(&b.0.0));
        let before = least;
        if let Some(((cost, chosen), start)) = best {
            (least, tour[0].epoch) = (cost, start);
            for (leg, index) in chosen.into_iter().enumerate() {
                (tour[leg].leave, tour[leg + 1].epoch) = (ways[leg][index].leave, ways[leg][index].epoch);
            }
            tour[last].leave = tour[last].epoch + legs.0.stay(tour[last].body);
            tour[last].spent = cost;
        }
        rounds += 1;
        if !(least < before * (1.0 - LEAST_SAVING)) || rounds == MAX_ROUNDS {
            (step, rounds) = (0.5 * step, 0);
        }
    }
    Ok(least.is_finite())
}
