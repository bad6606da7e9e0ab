//! Rough answers to a row of like legs of least fuel, each of which starts from its neighbours' paths.

use std::f64::consts::PI;

use super::families::{Families, PROMISING, RANKING_BARRIER, Shortfall};
use crate::direct::descent::Descent;
use crate::leg::{Itinerary, Leg};
use crate::{Result, Watch};

/// One leg in so many is also searched afresh, so that a new count of turns can enter the row.
const FRESH_EVERY: usize = 5;
/// A path that lacks more than this share of its burns is no start for a neighbour.
const MOST_LACK: f64 = 0.5;

/// The optimum of this leg that is near the path of a like one.
pub fn carried(leg: &Leg, from: &Descent, watch: &Watch) -> Result<Option<Descent>> {
    let mut descent = from.softened();
    let is_near = descent.sharpen(&Itinerary::from(leg), RANKING_BARRIER, f64::INFINITY, watch)?;
    Ok((is_near && descent.is_settled).then_some(descent))
}

/// One leg's families, the cheapest first, and the sweeps of those that have been tried.
#[derive(Default)]
struct Known {
    found: Vec<Descent>,
    tried: Vec<f64>,
    shortfall: Option<Shortfall>,
}

impl Known {
    fn keep(&mut self, descents: impl IntoIterator<Item = Descent>) {
        self.found.extend(descents);
        self.tried.extend(self.found.iter().map(|descent| descent.path.sweep()));
        self.found.sort_by(|a, b| a.priced().total_cmp(&b.priced()));
        let bar = self.found.first().map_or(0.0, |best| PROMISING * best.priced());
        self.found.retain(|descent| descent.priced() <= bar);
    }

    fn search(&mut self, leg: &Leg, watch: &Watch) -> Result<()> {
        let mut families = Families::new(leg, leg.arrival.times[1], f64::INFINITY, watch);
        families.try_counts(false)?;
        self.shortfall = Some(families.shortfall());
        self.keep(families.into_descents());
        Ok(())
    }
}

/// For each leg, the cheapest path that was found, which may lack thrust. The legs must share their units and axes.
pub fn row(legs: &[Leg], watch: &Watch) -> Result<Vec<std::result::Result<Descent, Shortfall>>> {
    let mut known: Vec<Known> = legs.iter().map(|_| Known::default()).collect();
    for index in (0..legs.len()).filter(|index| index % FRESH_EVERY == 0 || index + 1 == legs.len()) {
        known[index].search(&legs[index], watch)?;
    }
    let downwards = (1..legs.len()).rev().map(|index| (index, index - 1));
    for (from, to) in downwards.chain((1..legs.len()).map(|index| (index - 1, index))) {
        for start in known[from].found.clone() {
            if known[to].tried.iter().any(|sweep| (sweep - start.path.sweep()).abs() < PI) {
                continue;
            }
            if start.path.lack() > MOST_LACK * start.scale {
                known[to].shortfall.get_or_insert(Shortfall::Far);
                continue;
            }
            known[to].tried.push(start.path.sweep());
            known[to].keep(carried(&legs[to], &start, watch)?);
        }
        if known[from].found.is_empty() && known[from].shortfall == Some(Shortfall::Far) {
            known[to].shortfall.get_or_insert(Shortfall::Far);
        }
        let has_failed = known[to]
            .shortfall
            .is_none_or(|shortfall| shortfall == Shortfall::Far && !known[to].tried.is_empty());
        if to > from && known[to].found.is_empty() && has_failed && to % FRESH_EVERY > 0 {
            known[to].search(&legs[to], watch)?;
        }
    }
    let best = |own: Known| own.found.into_iter().next().ok_or(own.shortfall.unwrap_or(Shortfall::Unknown));
    Ok(known.into_iter().map(best).collect())
}
