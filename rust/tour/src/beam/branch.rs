//! The candidates for one frame: launches, other roots, and the children of earlier nodes.

use super::Problem;
use super::every_leg::Fans;
use super::node::{Level, NO_PARENT, Node};
use crate::budget::Tally;
use crate::flyby::Costs;
use crate::grid::{EARTH, FlownLeg, Leg, Vertex};
use crate::limits::SHORTEST_LEG_DAYS;
use crate::math::{Vec3, Vector};
use crate::neighbours::{Ship, Snapshot, double, single};
use crate::orbit::State;
use crate::orbit::batch::Legs;
use crate::{Result, Watch, World};

/// A node that could not spend this much (km/s) on the best of asteroids is given up.
const MIN_ALLOWANCE: f32 = 0.1;
/// The timing credit is at most this share of a leg's cost.
const MAX_CREDIT_SHARE: f64 = 0.3;
/// Nodes are extended this many at a time, so that the work stays in cache at any width.
const BLOCK: usize = 512;

/// The frame that is being filled.
pub struct Frame<'a> {
    pub problem: &'a Problem<'a>,
    pub number: usize,
    pub snapshot: &'a Snapshot,
    pub backward: bool,
    /// By slot: the value less the penalty, with the lookahead; and the lookahead alone.
    pub bonus: &'a [f32],
    pub lookahead: &'a [f32],
    pub top_bonus: f32,
    pub cutoff: f32,
}

/// What one thread reuses from block to block.
#[derive(Default)]
pub struct Scratch {
    /// The places in their level of the nodes that are tried.
    sources: Vec<usize>,
    ships: Vec<Ship>,
    /// Each a ship and a slot that it may reach.
    hits: Vec<(u32, u32)>,
    arcs: Legs,
    costs: Costs,
    fans: Fans,
}

impl Frame<'_> {
    fn epoch(&self) -> usize {
        self.problem.frames.epoch(self.number)
    }

    /// From a `gain` that includes the slot's whole bonus, and the `tally` before a leg of this `cost`.
    fn node(&self, flown: FlownLeg, slot: u32, parent: u32, gain: f32, tally: Tally, cost: f32) -> Node {
        let braking = (double(flown.arrival).norm() - self.problem.frames.grid.limits.flyby_speed).max(0.0);
        let rank = gain - braking as f32;
        let lookahead = self.lookahead[slot as usize];
        let tally = tally.after(flown.leg.to().member(), self.bonus[slot as usize] - lookahead, cost);
        Node { flown, slot, parent, gain: gain - lookahead, net: rank - lookahead, rank, tally }
    }

    pub fn launches(&self) -> impl Iterator<Item = Node> {
        let Problem { frames, settings, .. } = self.problem;
        frames.launches[self.number].iter().map(move |launch| {
            let start = launch.flown.leg.from().epoch();
            let days_saved = (frames.grid.step * start as f64) as f32;
            let gain = self.bonus[launch.slot as usize] - launch.cost + settings.day_value * days_saved;
            let tally = Tally { start: start as u32, ..Tally::default() };
            self.node(launch.flown, launch.slot, NO_PARENT, gain, tally, launch.cost)
        })
    }

    /// A node that no leg of this beam leads to. Its leg takes no time, and is not reported.
    pub fn root(&self, slot: u32, arrival: [f32; 3], gain: f32) -> Node {
        let vertex = |member| Vertex::new(self.epoch(), member);
        let leg = Leg::new(vertex(EARTH), vertex(self.snapshot.members[slot as usize]));
        let flown = FlownLeg { leg, departure: [0.0; 3], arrival };
        let tally = Tally { start: self.epoch() as u32, ..Tally::default() };
        self.node(flown, slot, NO_PARENT, gain + self.bonus[slot as usize], tally, 0.0)
    }

    /// A backward beam starts wherever a tour may end.
    pub fn last_flybys(&self) -> impl Iterator<Item = Node> {
        let is_worthwhile = |&slot: &u32| self.bonus[slot as usize] > self.cutoff.max(0.0);
        let slots = 0..self.snapshot.members.len() as u32;
        slots.filter(is_worthwhile).map(|slot| self.root(slot, [0.0; 3], 0.0))
    }

    fn days_from(&self, level: &Level) -> f64 {
        (self.snapshot.epoch - level.ships[0].epoch).abs()
    }

    /// Gives up the nodes that can no longer make the beam. Returns whether any is left.
    pub fn cull(&self, level: &mut Level) -> bool {
        let settings = &self.problem.settings;
        let least = MIN_ALLOWANCE * settings.scale;
        let hopeful = level.nodes.partition_point(|node| node.rank - self.cutoff + self.top_bonus > least);
        level.nodes.truncate(hopeful);
        hopeful > 0 && self.days_from(level) <= settings.longest_leg_days
    }

    /// Finds the level's children that beat the cut-off.
    pub fn extend(&self, level: &mut Level, scratch: &mut Scratch, watch: &Watch) -> Result<()> {
        let Problem { frames, settings, .. } = self.problem;
        let days = self.days_from(level);
        if days < SHORTEST_LEG_DAYS {
            return Ok(());
        }
        let stride = 1 + (days / settings.long_leg_days) as usize;
        let mut due = ((level.first + self.number) % stride..level.nodes.len()).step_by(stride);
        if !settings.filters {
            let starts =
                due.clone().map(|index| (level.nodes[index].slot, level.ships[index].state.position));
            let solve = |ends: &mut dyn Iterator<Item = _>, arcs: &mut Legs| self.solve(level, ends, arcs);
            scratch.fans.fill(starts, self.snapshot, frames.grid.limits.flyby_speed, solve);
            level.work += scratch.fans.arcs.departure.len() as u64;
        }
        while due.len() > 0 {
            watch.check()?;
            let is_in_time = |&index: &usize| {
                let epochs = self.epoch().abs_diff(level.nodes[index].tally.start as usize);
                frames.grid.step * epochs as f64 <= frames.grid.limits.days
            };
            scratch.sources.clear();
            scratch.sources.extend(due.by_ref().take(BLOCK).filter(is_in_time));
            self.find_hits(level, scratch);
            self.find_arcs(level, scratch);
            self.add_children(level, scratch);
            level.work += (scratch.sources.len() + scratch.hits.len()) as u64;
        }
        Ok(())
    }

    /// The asteroids that each of the sources may be able to afford.
    fn find_hits(&self, level: &Level, Scratch { sources, ships, hits, fans, .. }: &mut Scratch) {
        let Problem { frames, settings, .. } = self.problem;
        let ship = |&index: &usize| {
            let node = &level.nodes[index];
            let most = settings.max_allowance.min(settings.max_delta_v - node.tally.delta_v);
            Ship { allowance: f64::from((node.net - self.cutoff).min(most)), ..level.ships[index] }
        };
        ships.clear();
        ships.extend(sources.iter().map(ship));
        hits.clear();
        if settings.filters {
            self.snapshot.reach(ships, self.bonus, self.top_bonus, frames.grid.limits.flyby_speed, hits);
        } else {
            let credit = self.credit(level) as f32;
            let words = self.snapshot.members.len().div_ceil(64);
            for (number, (ship, &index)) in (0..).zip(ships.iter().zip(sources.iter())) {
                let node = &level.nodes[index];
                let limits = [node.gain - self.cutoff, settings.max_delta_v - node.tally.delta_v];
                let velocity = ship.state.velocity - ship.braking;
                let slots =
                    fans.affordable(node.slot, velocity, limits.map(|limit| limit + credit), self.bonus);
                // Among few asteroids, most of a long tour's cheap legs would lead back to one of its own.
                let visited = &level.visited[index * words..];
                let is_new = |&slot: &u32| {
                    let member = self.snapshot.members[slot as usize] as usize;
                    visited[member / 64] >> (member % 64) & 1 == 0
                };
                hits.extend(slots.filter(is_new).map(|slot| (number, slot)));
            }
        }
        let own = |ship: u32| level.nodes[sources[ship as usize]].flown.leg.to().member();
        hits.retain(|&(ship, slot)| own(ship) != self.snapshot.members[slot as usize]);
    }

    /// The arcs from positions of the level to slots. A departure is the end at the level, also backwards.
    fn solve(&self, level: &Level, ends: impl Iterator<Item = (Vec3, u32)>, arcs: &mut Legs) {
        let days = self.days_from(level);
        arcs.clear();
        for (Vector(here), slot) in ends {
            let there = self.snapshot.position(slot).0;
            if self.backward { arcs.push(there, here, days) } else { arcs.push(here, there, days) }
        }
        arcs.solve();
        if self.backward {
            std::mem::swap(&mut arcs.departure, &mut arcs.arrival);
        }
    }

    /// Each hit's arc.
    fn find_arcs(&self, level: &Level, Scratch { sources, ships, hits, arcs, fans, .. }: &mut Scratch) {
        if self.problem.settings.filters {
            let ends = hits.iter().map(|&(ship, slot)| (ships[ship as usize].state.position, slot));
            return self.solve(level, ends, arcs);
        }
        let arc = |&(ship, slot): &(u32, u32)| fans.arc(level.nodes[sources[ship as usize]].slot, slot);
        arcs.departure.clear();
        arcs.departure.extend(hits.iter().map(|hit| fans.arcs.departure[arc(hit)]));
        arcs.arrival.clear();
        arcs.arrival.extend(hits.iter().map(|hit| fans.arcs.arrival[arc(hit)]));
    }

    /// What finer epochs will save on a leg from the level, at most.
    fn credit(&self, level: &Level) -> f64 {
        let Problem { frames, settings, .. } = self.problem;
        settings.timing_credit * (frames.grid.step * frames.spacing.stride as f64) / self.days_from(level)
    }

    fn add_children(
        &self,
        level: &mut Level,
        Scratch { sources, ships, hits, arcs, costs, .. }: &mut Scratch,
    ) {
        let Problem { frames, bodies, settings, .. } = self.problem;
        let world = World { limits: &frames.grid.limits, bodies };
        let parent = |ship: u32| &level.nodes[sources[ship as usize]];
        let departure = |i: usize, ship: u32| {
            let Ship { state, braking, .. } = ships[ship as usize];
            Vector(arcs.departure[i]) - (state.velocity - braking - double(parent(ship).flown.arrival))
        };
        let keeps_from_sun = |i: usize, ship: u32, slot: u32| {
            let here = State { velocity: Vector(arcs.departure[i]), ..ships[ship as usize].state };
            let there = State { position: self.snapshot.position(slot), velocity: Vector(arcs.arrival[i]) };
            if self.backward {
                world.keeps_from_sun(&there, &here)
            } else {
                world.keeps_from_sun(&here, &there)
            }
        };
        for (i, &(ship, _)) in hits.iter().enumerate() {
            costs.push(double(parent(ship).flown.arrival), departure(i, ship));
        }
        let credit = self.credit(level);
        for (i, (&(ship, slot), &cost)) in hits.iter().zip(costs.take(world.limits.flyby_speed)).enumerate() {
            let from = parent(ship);
            let cost = (cost - credit.min(MAX_CREDIT_SHARE * cost)) as f32;
            let gain = from.gain - cost + self.bonus[slot as usize];
            if gain > self.cutoff && from.tally.delta_v + cost <= settings.max_delta_v {
                let end = Vertex::new(self.epoch(), self.snapshot.members[slot as usize]);
                let flown = FlownLeg {
                    leg: Leg::new(from.flown.leg.to(), end),
                    departure: single(departure(i, ship).0),
                    arrival: single((Vector(arcs.arrival[i]) - self.snapshot.velocity(slot)).0),
                };
                let number = (level.first + sources[ship as usize]) as u32;
                let child = self.node(flown, slot, number, gain, from.tally, cost);
                if child.rank > self.cutoff && keeps_from_sun(i, ship, slot) {
                    level.children.push(child);
                }
            }
        }
    }
}
