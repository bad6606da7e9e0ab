//! The pool of tours, kept as a network of legs, so that tours splice wherever they cross.

use std::hint::select_unpredictable;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::flyby::Costs;
use crate::grid::{EARTH, FlownLeg, Leg};
use crate::neighbours::double;
use crate::{Limits, parallel};

pub const NO_LEG: u32 = u32::MAX;
/// The gain of a leg that no route reaches.
pub const UNREACHED: f32 = -1e30;

/// The members at the two ends of legs.
pub type Pairs = FxHashSet<(u32, u32)>;

#[derive(Clone, Copy)]
pub struct Link {
    /// The legs that end where this one starts.
    pub first_before: u32,
    pub count_before: u32,
    /// Where the flyby costs from those legs start.
    pub first_cost: u32,
    pub member: u32,
}

/// By leg, the best route through it.
pub struct Through {
    /// Its gain up to and with the leg's asteroid, and after that.
    pub up_to: Vec<f32>,
    pub after: Vec<f32>,
    previous: Vec<u32>,
    next: Vec<u32>,
}

pub struct Network {
    /// Sorted.
    pub legs: Vec<FlownLeg>,
    pub links: Vec<Link>,
    pub costs: Vec<f32>,
    /// The Δv for starting a route with each leg (infinite but for launches), and for ending it there.
    pub opening: Vec<f32>,
    pub closing: Vec<f32>,
}

impl Network {
    /// From legs in order, each once.
    pub fn new(limits: &Limits, legs: Vec<FlownLeg>) -> Self {
        let ends: Vec<u32> = legs.iter().map(|flown| flown.leg.to().0).collect();
        let epoch_starts: Vec<usize> = (0..legs.last().map_or(0, |last| last.leg.to().epoch() + 2))
            .map(|epoch| legs.partition_point(|flown| flown.leg.to().epoch() < epoch))
            .collect();
        let link = |flown: &FlownLeg| {
            let from = flown.leg.from();
            let (low, high) = (epoch_starts[from.epoch()], epoch_starts[from.epoch() + 1]);
            let first = low + ends[low..high].partition_point(|&end| end < from.0);
            let count = ends[first..high].iter().take_while(|&&end| end == from.0).count();
            Link {
                first_before: first as u32,
                count_before: count as u32,
                first_cost: 0,
                member: flown.leg.to().member(),
            }
        };
        let mut links: Vec<Link> = parallel::map_light(&legs, link);
        let mut total = 0;
        for link in &mut links {
            link.first_cost = total;
            total += link.count_before;
        }
        let mut costs = vec![0.0; total as usize];
        let mut rest = &mut costs[..];
        let parts = links.chunks(256).zip(legs.chunks(256)).map(|(links, own)| {
            let count = links.iter().map(|link| link.count_before as usize).sum();
            let part;
            (part, rest) = std::mem::take(&mut rest).split_at_mut(count);
            (links, own, part)
        });
        parallel::map(parts, |(links, own, part)| {
            let mut batch = Costs::default();
            let turns = || {
                links.iter().zip(own).flat_map(|(link, flown)| {
                    legs[link.first_before as usize..][..link.count_before as usize]
                        .iter()
                        .map(move |before| (before, flown))
                })
            };
            turns().for_each(|(before, flown)| batch.push(double(before.arrival), double(flown.departure)));
            // Going straight back is the commonest way to visit an asteroid twice.
            let cost = |((before, flown), &cost): ((&FlownLeg, &FlownLeg), &f64)| {
                if before.leg.from().member() == flown.leg.to().member() { -UNREACHED } else { cost as f32 }
            };
            turns().zip(batch.take(limits.flyby_speed)).map(cost).zip(part).for_each(|(cost, to)| *to = cost);
        });
        let beyond = |velocity, limit: f64| (double(velocity).norm() - limit).max(0.0) as f32;
        let opening = |flown: &FlownLeg| {
            if flown.leg.from().member() == EARTH {
                beyond(flown.departure, limits.launch_speed)
            } else {
                -UNREACHED
            }
        };
        Self {
            costs,
            opening: legs.iter().map(opening).collect(),
            closing: legs.iter().map(|flown| beyond(flown.arrival, limits.flyby_speed)).collect(),
            links,
            legs,
        }
    }

    pub fn find(&self, leg: Leg) -> Option<u32> {
        self.legs.binary_search_by_key(&leg, |flown| flown.leg).ok().map(|index| index as u32)
    }

    /// The legs before `link`, and the cost of the flyby from each.
    #[inline(always)]
    pub fn before(&self, link: &Link) -> (std::ops::Range<usize>, &[f32]) {
        let (first, count) = (link.first_before as usize, link.count_before as usize);
        (first..first + count, &self.costs[link.first_cost as usize..][..count])
    }

    /// The value less the Δv of a route.
    pub fn gain(&self, route: &[u32], values: &[f32]) -> f64 {
        let (Some(&first), Some(&last)) = (route.first(), route.last()) else { return 0.0 };
        let flyby = |pair: &[u32]| {
            let link = &self.links[pair[1] as usize];
            f64::from(self.before(link).1[(pair[0] - link.first_before) as usize])
        };
        route.iter().map(|&leg| f64::from(values[leg as usize])).sum::<f64>()
            - route.windows(2).map(flyby).sum::<f64>()
            - f64::from(self.opening[first as usize] + self.closing[last as usize])
    }

    /// The best route through each leg. Routes may repeat asteroids here.
    pub fn through(&self, values: &[f32], penalties: &[f32]) -> Through {
        let net = |leg: usize| values[leg] - penalties[self.links[leg].member as usize];
        let mut up_to = vec![0.0; self.legs.len()];
        let mut previous = vec![NO_LEG; self.legs.len()];
        for (leg, link) in self.links.iter().enumerate() {
            let (before, costs) = self.before(link);
            let mut best = (-self.opening[leg], NO_LEG);
            for (other, cost) in before.zip(costs) {
                let gain = up_to[other] - cost;
                best = select_unpredictable(gain > best.0, (gain, other as u32), best);
            }
            up_to[leg] = best.0 + net(leg);
            previous[leg] = best.1;
        }
        let mut after: Vec<f32> = self.closing.iter().map(|cost| -cost).collect();
        let mut next = vec![NO_LEG; self.legs.len()];
        for (leg, link) in self.links.iter().enumerate().rev() {
            let (before, costs) = self.before(link);
            let onward = after[leg] + net(leg);
            for (other, cost) in before.zip(costs) {
                let gain = onward - cost;
                let known = (after[other], next[other]);
                (after[other], next[other]) = select_unpredictable(gain > known.0, (gain, leg as u32), known);
            }
        }
        Through { up_to, after, previous, next }
    }

    /// The legs of the best route through each of the `count` best pairs of asteroids that are not
    /// `known`. Counting pairs keeps one route's many timings from crowding out the other routes.
    pub fn best_legs(&self, values: &[f32], penalties: &[f32], count: usize, known: &Pairs) -> Vec<Leg> {
        let Through { up_to: mut through, after, previous, next } = self.through(values, penalties);
        through.iter_mut().zip(after).for_each(|(gain, after)| *gain += after);
        let mut pairs: FxHashMap<(u32, u32), u32> = FxHashMap::default();
        for (leg, flown) in self.legs.iter().enumerate().filter(|&(leg, _)| through[leg] > 0.5 * UNREACHED) {
            let best =
                pairs.entry((flown.leg.from().member(), flown.leg.to().member())).or_insert(leg as u32);
            *best = select_unpredictable(through[leg] > through[*best as usize], leg as u32, *best);
        }
        let mut chosen: Vec<u32> =
            pairs.into_iter().filter(|(pair, _)| !known.contains(pair)).map(|(_, leg)| leg).collect();
        if count < chosen.len() {
            chosen.select_nth_unstable_by(count, |&a, &b| {
                through[b as usize].total_cmp(&through[a as usize]).then(a.cmp(&b))
            });
            chosen.truncate(count);
        }
        let mut marks = vec![0_u8; self.legs.len()];
        for (side, next) in [previous, next].iter().enumerate() {
            for mut leg in chosen.iter().map(|&leg| leg as usize) {
                while let Some(mark) = marks.get_mut(leg).filter(|mark| **mark >> side & 1 == 0) {
                    *mark |= 1 << side;
                    leg = next[leg] as usize;
                }
            }
        }
        self.legs.iter().zip(marks).filter(|&(_, mark)| mark != 0).map(|(flown, _)| flown.leg).collect()
    }
}
