//! The best family of transfers for a leg, by the direct method.
//!
//! Each count of turns has at least one local optimum. The counts are searched first, from the plainest start.
//! Where the transfer is far from linear, the good counts then get starts of other shapes.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;

use super::finish::{Finish, STEPWISE_LOSS, cost, finish};
use super::starts::{Starts, problem};
use crate::direct::descent::Descent;
use crate::direct::path::{Path, SPENT};
use crate::direct::sketch::{Sketch, Sketched, sketch};
use crate::flight::{Doubt, Flight};
use crate::indirect::problem::{BENT, MANY_TURNS, VERY_BENT};
use crate::leg::{Itinerary, Leg, Objective};
use crate::{Result, Watch};

/// A leg has at least so many segments.
const LEAST_SEGMENTS: usize = 16;
/// Families are compared behind this barrier. Those within this share of the best are all made exact.
pub const RANKING_BARRIER: f64 = 8e-4;
const CLOSE: f64 = 0.02;
/// Least fuel is never below this share of the Δv of least energy.
const LEAST_SAVING: f64 = 0.6;
/// A sketch that needs this multiple of the engine's thrust is not worth a descent, once there is a flight.
const HOPELESS_LEVEL: f64 = 2.0;
/// One that needs less than this share of it takes far longer than the least time.
const SPARE_LEVEL: f64 = 0.5;
/// The search goes on past counts within this multiple of the best cost.
pub const PROMISING: f64 = 1.25;
/// Paths of about one cost are of one family if their sweeps agree to so many radians.
const SAME_SWEEP: f64 = 0.05;
/// A path that lacks less than this share of its thrust may lack it only because of its mesh.
const MESH_LACK: f64 = 0.02;

/// That of a transfer which spends so much; see [`crate::indirect::problem::Problem::bending`].
pub fn bending(leg: &Leg, spent: f64) -> f64 {
    problem(leg).bending(leg.engine.delta_v(spent.min(leg.engine.endurance())))
}

/// What is known of a leg for which no flight was found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shortfall {
    /// The path that came nearest needs so much Δv beyond the engine's; perhaps because its propellant runs out.
    By { delta_v: f64, is_dry: bool },
    /// No path came near.
    Far,
    /// The solver did not converge.
    Unknown,
}

pub struct Families<'a> {
    leg: &'a Leg,
    itinerary: Itinerary,
    watch: &'a Watch,
    starts: Starts,
    duration: f64,
    /// The least cost of each count and shape that was tried. A lack of thrust counts at its price.
    tried: BTreeMap<(i32, usize), f64>,
    /// The counts for which a start led nowhere, so that nothing is known of them.
    lost: BTreeSet<i32>,
    /// The least cost at which a descent was given up before it had settled.
    lost_cost: f64,
    found: Vec<Descent>,
    /// The least cost that is known to be feasible.
    rival: f64,
    /// The path that came nearest, of those that lack thrust.
    nearest_miss: Option<Descent>,
    /// Whether a start was given up because it needs far more Δv than there is.
    is_short: bool,
}

impl<'a> Families<'a> {
    /// The first paths take this duration. Only a cost below `rival` is of interest.
    pub fn new(leg: &'a Leg, duration: f64, rival: f64, watch: &'a Watch) -> Self {
        let starts = Starts::new(leg, duration);
        Self {
            leg,
            itinerary: leg.into(),
            watch,
            starts,
            duration,
            tried: BTreeMap::new(),
            lost: BTreeSet::new(),
            lost_cost: f64::INFINITY,
            found: Vec::new(),
            rival,
            nearest_miss: None,
            is_short: false,
        }
    }

    pub fn rival(&self) -> f64 {
        self.rival
    }

    /// Later starts take another time.
    pub fn retime(&mut self, duration: f64) {
        (self.starts, self.duration) = (Starts::new(self.leg, duration), duration);
        self.tried.clear();
        self.lost.clear();
    }

    /// Shortens the first paths' time while it outlasts the engine and the plainest of them needs far less thrust than
    /// there is. Gives the new time.
    pub fn hasten(&mut self) -> Result<f64> {
        while self.duration > self.leg.engine.endurance()
            && let Sketched::Settled(Sketch { level: level @ ..SPARE_LEVEL, .. }) =
                self.sketch(self.starts.natural, 0)?
        {
            self.retime(self.duration * level.sqrt().max(SPARE_LEVEL));
        }
        Ok(self.duration)
    }

    /// The most Δv that a transfer of interest has.
    fn budget(&self) -> f64 {
        self.leg.engine.delta_v((PROMISING * self.rival).min(self.duration).min(self.leg.limits.propellant))
    }

    fn sketch(&self, count: i32, shape: usize) -> Result<Sketched> {
        let outline = self.starts.outline(count, shape);
        let mut path = Path::default();
        outline.extend(&mut path, LEAST_SEGMENTS);
        let mut timed = self.itinerary.clone();
        timed.ends[1].times = [outline.times[1]; 2];
        // Until there is a flight, even a path that lacks thrust is of use: it shows how much.
        let most = self.budget() / LEAST_SAVING * if self.rival.is_finite() { 1.0 } else { 2.0 };
        sketch(&timed, path, most, self.watch)
    }

    fn descent(&mut self, count: i32, shape: usize) -> Result<Option<Descent>> {
        let found = self.sketch(count, shape)?;
        self.is_short |= matches!(found, Sketched::Beyond);
        if matches!(found, Sketched::Lost) {
            self.lost.insert(count);
        }
        let Sketched::Settled(mut sketch) = found else { return Ok(None) };
        let lightening = self.leg.engine.mass(0.5 * self.leg.engine.time_for(sketch.delta_v));
        if self.rival.is_finite() && sketch.level * lightening > HOPELESS_LEVEL {
            return Ok(None);
        }
        if self.leg.objective == Objective::Time {
            // The conditions on the time come last, and are others now.
            let count = sketch.path.segments.len();
            sketch.path.nodes[count].bounds.pop();
        }
        Ok(Some(Descent::new(&self.itinerary, &sketch)))
    }

    /// Takes a descent to its local optimum, keeps it if that is good, and gives its cost.
    fn follow(&mut self, mut descent: Descent) -> Result<f64> {
        let is_close =
            descent.sharpen(&self.itinerary, RANKING_BARRIER, self.rival * (1.0 + CLOSE), self.watch)?;
        let value = if descent.is_settled { descent.cost(&self.itinerary) } else { f64::INFINITY };
        if !is_close {
            if !descent.is_settled {
                self.lost_cost = self.lost_cost.min(descent.cost(&self.itinerary));
            }
            return Ok(value - descent.margin());
        }
        if !descent.is_lacking() {
            self.rival = self.rival.min(value);
        } else if self.nearest_miss.as_ref().is_none_or(|miss| descent.path.lack() < miss.path.lack()) {
            self.nearest_miss = Some(descent.clone());
        }
        let is_same = |other: &Descent| {
            (other.path.sweep() - descent.path.sweep()).abs() < SAME_SWEEP
                && (other.cost(&self.itinerary) / value - 1.0).abs() < RANKING_BARRIER
        };
        if descent.path.lack() < MESH_LACK * descent.scale && !self.found.iter().any(is_same) {
            self.found.push(descent);
        }
        Ok(value)
    }

    fn value(&mut self, count: i32, shape: usize) -> Result<f64> {
        if let Some(&value) = self.tried.get(&(count, shape)) {
            return Ok(value);
        }
        let is_possible =
            self.starts.might_meet(count, self.budget() * if self.rival.is_finite() { 1.0 } else { 2.0 });
        self.is_short |= !is_possible && self.tried.is_empty();
        let descent = if is_possible { self.descent(count, shape)? } else { None };
        let mut value = f64::INFINITY;
        if let Some(descent) = descent {
            value = self.follow(descent)?;
            self.lost.extend(value.is_infinite().then_some(count));
        }
        self.tried.insert((count, shape), value);
        Ok(value)
    }

    fn turns(&self) -> f64 {
        self.starts.sweep(self.starts.natural) / TAU
    }

    /// Goes from count to count while the cost falls, in strides that shrink to one, and a little further.
    fn walk(&mut self, mut best: i32) -> Result<()> {
        let mut least = self.value(best, 0)?;
        let mut stride = (self.turns() / MANY_TURNS).max(1.0) as i32;
        let patience = if self.turns() < MANY_TURNS { 3 } else { 1 };
        while stride > 0 {
            let from = best;
            for side in [-stride, stride] {
                let mut count = from;
                while (count - best).abs() < patience * stride
                    && (best == from || (best - from) * side > 0 || patience > 1)
                {
                    count += side;
                    let value = self.value(count, 0)?;
                    if value < least {
                        (best, least) = (count, value);
                    } else if value > PROMISING * least && self.rival.is_finite() {
                        break;
                    }
                }
            }
            stride /= 2;
        }
        Ok(())
    }

    /// How many shapes the leg deserves: more, the further its transfer is from a linear one.
    fn shapes(&self) -> usize {
        let spent = self.found.iter().map(|descent| descent.path.last()[SPENT]).fold(self.rival, f64::min);
        match bending(self.leg, spent) / if self.leg.objective == Objective::Time { VERY_BENT } else { BENT }
        {
            _ if self.turns() > MANY_TURNS => 1,
            _ if self.rival.is_infinite() => 6,
            ..1.0 => 1,
            ..2.0 => 3,
            _ => 6,
        }
    }

    /// Searches every count of turns, or only the body's own, from the plainest start.
    pub fn try_counts(&mut self, is_count_given: bool) -> Result<()> {
        if is_count_given { self.value(0, 0).map(drop) } else { self.walk(self.starts.natural) }
    }

    /// Tries the good counts from other starts.
    pub fn try_shapes(&mut self) -> Result<()> {
        let mut shape = 1;
        while shape < self.shapes() {
            let mut ranked: Vec<(f64, i32)> = self.tried.iter().map(|(key, &value)| (value, key.0)).collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            let bar = (1.0 + 3.0 * CLOSE) * self.rival;
            // Fewer turns leave less room, and are lost more often.
            let best = ranked.first().filter(|best| best.0.is_finite()).map_or(i32::MAX, |best| best.1);
            let lost = self.lost.clone().into_iter().filter(|&count| count <= best);
            for count in ranked.into_iter().filter(|each| each.0 <= bar).map(|each| each.1).chain(lost) {
                self.value(count, shape)?;
            }
            shape += 1;
        }
        Ok(())
    }

    /// The local optima that were found, and the nearest miss.
    pub fn into_descents(self) -> impl Iterator<Item = Descent> {
        self.found.into_iter().chain(self.nearest_miss)
    }

    /// Why there is no flight.
    pub fn shortfall(&self) -> Shortfall {
        let Some(miss) = &self.nearest_miss else {
            return if self.is_short { Shortfall::Far } else { Shortfall::Unknown };
        };
        let is_dry = miss.path.last()[SPENT] > (1.0 - CLOSE) * self.leg.limits.propellant;
        Shortfall::By { delta_v: miss.path.lack() * self.leg.engine.acceleration, is_dry }
    }

    /// Makes the best families exact, and gives the best of them and of `known`.
    pub fn best(&mut self, mut known: Option<Flight>) -> Result<Option<Flight>> {
        let objective = self.leg.objective;
        let hope = |descent: &Descent| descent.hope(&self.itinerary);
        let mut found = std::mem::take(&mut self.found);
        found.sort_by(|a, b| hope(a).total_cmp(&hope(b)));
        let mut lost = self.lost_cost;
        for (rank, descent) in found.into_iter().enumerate() {
            let least = known.as_ref().map_or(f64::INFINITY, |flight| cost(objective, flight));
            let (hope, is_sure) = (hope(&descent), !descent.is_lacking());
            if hope > least * (1.0 + CLOSE) || (rank > 0 && known.is_some() && self.turns() > MANY_TURNS) {
                break;
            }
            let is_twin = |flight: &Flight| {
                (flight.sweep() - descent.path.sweep()).abs() < SAME_SWEEP
                    && (hope / least - 1.0).abs() < 0.25 * CLOSE
            };
            if objective == Objective::Time
                && known.as_ref().is_some_and(|flight| flight.doubt.is_none() && is_twin(flight))
                && hope > least * (1.0 - 2.0 * RANKING_BARRIER)
            {
                continue;
            }
            match finish(self.leg, descent, least, self.watch)? {
                // Steps must be clearly better than an extremal to take its place.
                Finish::Flown(flight)
                    if cost(objective, &flight)
                        < least * (1.0 - flight.doubt.map_or(1e-9, |_| STEPWISE_LOSS)) =>
                {
                    known = Some(flight)
                }
                Finish::Lost if is_sure => lost = lost.min(hope),
                _ => {}
            }
        }
        if let Some(flight) =
            known.as_mut().filter(|flight| lost < (1.0 - 2.0 * RANKING_BARRIER) * cost(objective, flight))
        {
            flight.doubt = Some(Doubt::LostRival);
        }
        Ok(known)
    }
}
