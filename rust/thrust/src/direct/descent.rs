//! From a sketch to a local optimum of the itinerary's own objective, behind a barrier that falls.

use super::newton::{Newton, violation};
use super::path::{Node, Path, SPENT, TIME, between};
use super::program::{Law, Program};
use super::segment;
use super::sketch::Sketch;
use crate::ends::End;
use crate::leg::{Itinerary, Objective};
use crate::model::engine::SolarPower;
use crate::model::integrator::Accuracy;
use crate::{Result, Watch};

/// The barrier's first weight, and the factor by which it falls.
const FIRST_BARRIER: f64 = 0.1;
const FALL: f64 = 0.2;
/// The price of extra thrust starts at the first. While a path leans on that thrust, it rises tenfold, to the last.
const FIRST_PRICE: f64 = 10.0;
const LAST_PRICE: f64 = 1e3;
/// For one weight of the barrier: Newton's steps, and the change of the cost that ends them, as a share of the weight.
const MAX_STEPS: usize = 40;
const TOLERANCE: f64 = 0.3;
/// A path that is to be flown as it stands has this barrier, and defects of at most this size.
const LAST_BARRIER: f64 = 1e-6;
const MAX_DEFECT: f64 = 1e-12;
/// Or of this size, once so many steps have failed to halve them.
const STALLED_DEFECT: f64 = 1e-10;
const PATIENCE: i32 = 4;

/// A path on its way to an optimum.
#[derive(Clone)]
pub struct Descent {
    pub path: Path,
    pub barrier: f64,
    /// About the objective's value.
    pub scale: f64,
    size: f64,
    price: f64,
    /// Whether the last barrier's optimum was reached.
    pub is_settled: bool,
}

impl Descent {
    /// Hands as much of the sketch's thrust to the engine as it can give.
    pub fn new(itinerary: &Itinerary, sketch: &Sketch) -> Self {
        let engine = itinerary.engine;
        let mut path = sketch.path.clone();
        let span = path.span();
        let burn = engine.time_for(sketch.delta_v).min(span);
        let scale = if itinerary.objective == Objective::Fuel { burn } else { span };
        let barrier = FIRST_BARRIER;
        let least = barrier * burn / span;
        let mut spent = 0.0;
        for index in 0..path.segments.len() {
            let mut middle = between(path.ends_of(index)[0], path.ends_of(index)[1], 0.5);
            middle[SPENT] = spent;
            let segment = &mut path.segments[index];
            if !segment.is_stop() {
                let capacity = segment::capacity(&engine, segment, &middle) / segment.weight;
                let is_empty = spent > 0.9 * itinerary.limits.propellant;
                segment.throttle =
                    (segment.extra / capacity).min(if is_empty { 0.0 } else { 0.9 }).max(least);
                segment.extra = (segment.extra - segment.throttle * capacity).max(least / FIRST_PRICE);
                let impulse = segment.throttle * capacity * segment.weight * engine.acceleration;
                spent += engine.mass(spent) * engine.time_for(impulse);
            }
            path.nodes[index + 1].state[SPENT] = spent;
        }
        // The primer is to be about as long as the threshold.
        path.rescale(sketch.scale / (scale * sketch.level.max(f64::MIN_POSITIVE)));
        if itinerary.objective == Objective::Fuel {
            path.segments.iter_mut().for_each(|segment| segment.costates[SPENT] = scale.recip());
        }
        Self { path, barrier, scale, size: sketch.delta_v, price: FIRST_PRICE, is_settled: false }
    }

    /// The same path of least fuel behind a higher barrier, as a start for a like problem.
    pub fn softened(&self) -> Self {
        let mut path = self.path.clone();
        let barrier = FIRST_BARRIER * FALL;
        let scale = (path.last()[SPENT] + path.lack()).max(0.5 * self.scale);
        let least = barrier * (scale / path.duration()).min(1.0);
        path.rescale(self.scale / scale * if self.is_lacking() { FIRST_PRICE / self.price } else { 1.0 });
        path.nodes.iter_mut().for_each(|node| node.bounds.clear());
        for index in 0..path.segments.len() {
            let (weight, segment) = (path.time_of(index), &mut path.segments[index]);
            if !segment.is_stop() {
                segment.extra = (segment.extra * segment.weight / weight).max(least / FIRST_PRICE);
                (segment.weight, segment.duals) = (weight, [0.0; 3]);
                segment.throttle = segment.throttle.clamp(least, 1.0 - barrier);
            }
        }
        Self {
            path,
            barrier,
            scale,
            size: self.size * scale / self.scale,
            price: FIRST_PRICE,
            is_settled: false,
        }
    }

    /// Goes on under an itinerary whose ends have other limits on their dates.
    pub fn renew_dates(&mut self, itinerary: &Itinerary) {
        for node in &mut self.path.nodes {
            let Some(end) = node.end.map(|end| End { times: End::ANY_TIME, ..itinerary.ends[end] }) else {
                continue;
            };
            let mut kept = Vec::new();
            end.conditions(&node.state, node.state[TIME], &mut kept);
            node.bounds.truncate(kept.len());
        }
        self.is_settled = false;
    }

    /// The extra thrust that the path leans on; see [`Path::lack`].
    pub fn lack(&self) -> f64 {
        if self.is_lacking() { self.path.lack() } else { 0.0 }
    }

    /// The propellant that the path would need without the barrier.
    pub fn spent(&self) -> f64 {
        (self.path.last()[SPENT] - self.barrier * self.scale).max(0.0)
    }

    /// That, with the lack at its first price. It compares paths that may lack thrust.
    pub fn priced(&self) -> f64 {
        self.spent() + FIRST_PRICE * self.lack()
    }

    fn program<'a>(&self, itinerary: &'a Itinerary) -> Program<'a> {
        let mut engine = itinerary.engine;
        if let Some(power) = &mut engine.power {
            power.rounding = SolarPower::ROUNDING.max(self.barrier.min(0.01) * 10.0);
        }
        let Self { barrier, scale, size, price, .. } = *self;
        Program { itinerary, engine, law: Law::Barrier(barrier), scale, size, span: self.path.span(), price }
    }

    /// The objective, with the price of any extra thrust.
    pub fn cost(&self, itinerary: &Itinerary) -> f64 {
        self.program(itinerary).objective(&self.path) * self.scale
    }

    /// The objective without the barrier. A lack of thrust may be the mesh's, so it counts as plain thrust here.
    pub fn hope(&self, itinerary: &Itinerary) -> f64 {
        let own = match itinerary.objective {
            Objective::Fuel => self.path.last()[SPENT],
            Objective::Time => self.path.duration(),
        };
        own + self.path.lack() - 2.0 * self.barrier * self.scale
    }

    /// What the cost may yet fall by.
    pub fn margin(&self) -> f64 {
        3.0 * self.barrier * self.scale
    }

    /// Whether the path leans on extra thrust, more than the barrier makes it.
    pub fn is_lacking(&self) -> bool {
        self.price.is_finite() && self.path.lack() * self.price > 2.0 * self.barrier * self.scale
    }

    /// Makes the defects those of an exact integration, as they are at this iterate.
    fn correct(&mut self, itinerary: &Itinerary, tolerance: f64) {
        let engine = self.program(itinerary).engine;
        for index in 0..self.path.segments.len() {
            let segment = &self.path.segments[index];
            if !segment.is_stop() {
                let found = segment::correction(
                    &engine,
                    segment,
                    self.path.ends_of(index),
                    Accuracy { tolerance, max_steps: 200 },
                );
                self.path.segments[index].correction = found.unwrap_or_default();
            }
        }
    }

    fn settle(&mut self, itinerary: &Itinerary, watch: &Watch) -> Result<()> {
        if self.barrier < FIRST_BARRIER {
            self.correct(itinerary, 1e-6);
        }
        let program = self.program(itinerary);
        self.is_settled =
            Newton::new(watch).descend(&program, &mut self.path, TOLERANCE * self.barrier, MAX_STEPS)?;
        Ok(())
    }

    /// Lowers the barrier to this weight. Gives up, and says so, once the cost cannot come below `rival`.
    pub fn sharpen(
        &mut self,
        itinerary: &Itinerary,
        barrier: f64,
        rival: f64,
        watch: &Watch,
    ) -> Result<bool> {
        let mut failures = 0;
        loop {
            if !self.is_settled {
                self.settle(itinerary, watch)?;
            }
            failures += usize::from(!self.is_settled);
            if failures > 2
                || self.path.is_stalling()
                || (self.is_settled && self.cost(itinerary) - self.margin() > rival)
            {
                return Ok(false);
            }
            let is_dearer = self.is_lacking()
                && self.price < LAST_PRICE
                && self.barrier <= barrier.max(FIRST_BARRIER * FALL * FALL);
            if failures == 1 && !self.is_settled {
                continue;
            } else if is_dearer {
                self.price *= 10.0;
                self.path.segments.iter_mut().for_each(|segment| segment.duals[2] *= 10.0);
            } else if self.barrier <= barrier {
                return Ok(true);
            } else {
                self.barrier = barrier.max(self.barrier * FALL);
            }
            self.is_settled = false;
        }
    }

    /// Cuts the segments in which a constant throttle and direction cost more than this share of the objective
    /// would allow, and says whether there were any. Steering that is off by up to an angle θ / 2 loses θ² / 24.
    pub fn refine(&mut self, loss: f64) -> bool {
        let angle = (24.0 * loss).sqrt();
        let throttles: Vec<f64> =
            (0..self.path.segments.len()).map(|index| self.sharp_throttle(index)).collect();
        let is_floored =
            |node: &Node| node.end.is_none() && node.bounds.first().is_some_and(|bound| bound.slack < 0.01);
        let parts = |path: &Path, index: usize| {
            let (own, throttle) = (&path.segments[index], throttles[index]);
            let beside = || {
                [index.wrapping_sub(1), index + 1]
                    .into_iter()
                    .filter(|&other| path.segments.get(other).is_some_and(|other| !other.is_stop()))
            };
            let turn = beside()
                .map(|other| (path.segments[other].direction - own.direction).norm())
                .fold(0.0, f64::max);
            let is_switching =
                (0.0 < throttle && throttle < 1.0) || beside().any(|other| throttles[other] != throttle);
            let spread = match is_switching || path.nodes[index..=index + 1].iter().any(is_floored) {
                true => turn.max(path.extent(index)),
                false => turn * throttle,
            };
            (spread / angle).round().clamp(1.0, 4.0) as usize
        };
        let is_cut = self.path.split(parts);
        self.is_settled &= !is_cut;
        is_cut
    }

    /// The segment's throttle, or the bound to which it would fall without the barrier.
    pub fn sharp_throttle(&self, index: usize) -> f64 {
        let segment = &self.path.segments[index];
        // A gap times its dual is the barrier's weight, so one of the two is far the smaller.
        let dual = |bound: usize| segment.duals[bound] * self.scale / segment.weight;
        let duty = (self.scale / self.path.span()).min(1.0);
        match segment.throttle {
            throttle if throttle < 0.5 && throttle < dual(0) * duty => 0.0,
            throttle if throttle > 0.5 && 1.0 - throttle < dual(1) => 1.0,
            throttle => throttle,
        }
    }

    /// Takes away the extra thrust and the last defects, so that the path can be flown as it stands.
    pub fn make_flyable(&mut self, itinerary: &Itinerary, watch: &Watch) -> Result<bool> {
        // Where the barrier cannot fall all the way, the last one that settled will do.
        self.sharpen(itinerary, self.barrier, f64::INFINITY, watch)?;
        while self.barrier > LAST_BARRIER {
            let mut sharper = self.clone();
            sharper.sharpen(itinerary, LAST_BARRIER.max(FALL * self.barrier), f64::INFINITY, watch)?;
            if !sharper.is_settled && (self.is_settled || sharper.barrier >= self.barrier) {
                break;
            }
            *self = sharper;
        }
        if self.is_lacking() {
            return Ok(false);
        }
        self.price = f64::INFINITY;
        self.path.segments.iter_mut().for_each(|segment| segment.extra = 0.0);
        let mut held = self.clone();
        for index in 0..self.path.segments.len() {
            let (throttle, segment) = (self.sharp_throttle(index), &mut held.path.segments[index]);
            (segment.throttle, segment.is_held) = (throttle, throttle == 0.0 || throttle == 1.0);
        }
        // Held throttles give true coasts, but may leave too little freedom to meet the ends.
        if held.close_defects(itinerary, watch)? {
            *self = held;
            return Ok(true);
        }
        self.close_defects(itinerary, watch)
    }

    fn close_defects(&mut self, itinerary: &Itinerary, watch: &Watch) -> Result<bool> {
        let (mut before, mut stalled) = (f64::INFINITY, 0);
        for _ in 0..MAX_STEPS {
            self.correct(itinerary, 0.1 * MAX_DEFECT);
            let program = self.program(itinerary);
            program.furnish(&mut self.path);
            let left = violation(&program, &self.path);
            // Far from a circle, rounding keeps the defects from falling so far.
            let is_stalled = left > 0.5 * std::mem::replace(&mut before, left);
            let allowed = if is_stalled && stalled >= PATIENCE { STALLED_DEFECT } else { MAX_DEFECT };
            stalled += i32::from(is_stalled);
            if left < allowed * self.path.nodes.len() as f64 {
                return Ok(true);
            }
            Newton::restoring(watch, self.size, stalled).descend(
                &program,
                &mut self.path,
                self.barrier,
                1,
            )?;
        }
        Ok(false)
    }
}
