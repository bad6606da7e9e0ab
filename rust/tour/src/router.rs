//! One ship's best route through a network, by dynamic programming.

use crate::network::{Link, NO_LEG, Network, UNREACHED};

/// The penalty that bars an asteroid, in km/s.
pub const BARRED: f32 = 1e3;

/// A route that still repeats an asteroid after so many sweeps is cut short there.
const MAX_ATTEMPTS: usize = 40;

/// The numbers of a ship's legs in a network.
pub type Route = Vec<u32>;

/// Finds best routes that visit no asteroid twice.
///
/// Only the asteroids that a best route has tried to repeat are tracked, each by one bit.
pub struct Router<'a> {
    network: &'a Network,
    values: &'a [f32],
    /// The legs, in the order of a sweep.
    order: Vec<u32>,
    gains: Vec<f32>,
    parents: Vec<u32>,
    visited: Vec<u128>,
    /// By member; zero if it is not tracked.
    bits: Vec<u8>,
    tracked: std::collections::VecDeque<u32>,
    /// Routes that ended before a repeated asteroid, because no whole one was found.
    pub cut_short: usize,
}

impl<'a> Router<'a> {
    pub fn new(network: &'a Network, values: &'a [f32], members: usize) -> Self {
        let count = network.legs.len();
        Self {
            network,
            values,
            order: (0..count as u32).collect(),
            gains: vec![0.0; count],
            parents: vec![0; count],
            visited: vec![0; count],
            bits: vec![0; members],
            tracked: Default::default(),
            cut_short: 0,
        }
    }

    /// Makes later sweeps quicker, at the cost of about two. Among legs that cannot follow each other, those
    /// with as many legs before them then come together, so the processor can predict the inner loop.
    pub fn for_many_routes(mut self) -> Self {
        let links = &self.network.links;
        let mut first = 0;
        while first < links.len() {
            let is_independent = |link: &&Link| (link.first_before + link.count_before) as usize <= first;
            let end = first + 1 + links[first + 1..].iter().take_while(is_independent).count();
            self.order[first..end].sort_by_key(|&leg| links[leg as usize].count_before);
            first = end;
        }
        self
    }

    pub fn members<'r>(&self, route: &'r [u32]) -> impl Iterator<Item = usize> + use<'r, 'a> {
        let links = &self.network.links;
        route.iter().map(move |&leg| links[leg as usize].member as usize)
    }

    /// The value less the Δv of a route.
    pub fn gain(&self, route: &[u32]) -> f64 {
        self.network.gain(route, self.values)
    }

    fn sweep(&mut self, penalties: &[f32]) -> Route {
        let network = self.network;
        for &leg in &self.order {
            let leg = leg as usize;
            let link = &network.links[leg];
            let (before, costs) = network.before(link);
            let bit = self.bits[link.member as usize];
            let mask = if bit == 0 { 0 } else { 1_u128 << bit };
            let mut best = -network.opening[leg];
            let mut parent = NO_LEG;
            for ((other, gain), cost) in before.clone().zip(&self.gains[before]).zip(costs) {
                let better = (gain - cost > best) & (bit == 0 || self.visited[other] & mask == 0);
                best = std::hint::select_unpredictable(better, gain - cost, best);
                parent = std::hint::select_unpredictable(better, other as u32, parent);
            }
            self.gains[leg] = best + self.values[leg] - penalties[link.member as usize];
            self.parents[leg] = parent;
            self.visited[leg] = self.visited.get(parent as usize).unwrap_or(&0) | mask;
        }
        let mut end = (0.5 * UNREACHED, NO_LEG);
        for (leg, (gain, closing)) in self.gains.iter().zip(&network.closing).enumerate() {
            if gain - closing > end.0 {
                end = (gain - closing, leg as u32);
            }
        }
        let real = |leg: u32| (leg != NO_LEG).then_some(leg);
        let mut route: Route =
            std::iter::successors(real(end.1), |&leg| real(self.parents[leg as usize])).collect();
        route.reverse();
        route
    }

    /// The best route at these penalties; empty if every route needs a barred asteroid.
    pub fn route(&mut self, penalties: &[f32]) -> Route {
        for attempt in 0.. {
            let mut route = self.sweep(penalties);
            let members: Vec<usize> = self.members(&route).collect();
            let repeats: Vec<usize> =
                (0..members.len()).filter(|&i| members[..i].contains(&members[i])).collect();
            if repeats.is_empty() || attempt == MAX_ATTEMPTS {
                let lawful = (0..members.len())
                    .take_while(|i| !repeats.contains(i) && penalties[members[*i]] < 0.5 * BARRED)
                    .count();
                self.cut_short += usize::from(!repeats.is_empty());
                route.truncate(lawful);
                return route;
            }
            for member in repeats.into_iter().map(|i| members[i]) {
                if self.bits[member] == 0 {
                    let oldest = if self.tracked.len() == 127 { self.tracked.pop_front() } else { None };
                    self.bits[member] = oldest.map_or(self.tracked.len() as u8 + 1, |oldest| {
                        std::mem::take(&mut self.bits[oldest as usize])
                    });
                    self.tracked.push_back(member as u32);
                }
            }
        }
        unreachable!("the loop returns at its last attempt")
    }
}
