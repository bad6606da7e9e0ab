//! A network of legs with their values: what the fleet is chosen from.

use crate::grid::{EARTH, FlownLeg, Grid, Leg, distinct};
use crate::negotiation::{self, Negotiation};
use crate::network::{Network, Pairs};
use crate::orbit::ephemeris::Body;
use crate::router::{Route, Router};
use crate::{Result, Values, Watch, budget, parallel};

pub struct Pool {
    pub network: Network,
    /// At each leg's end, in km/s.
    pub values: Vec<f32>,
}

/// How a negotiation ended.
pub struct Choice {
    /// Value less Δv of all the routes, in km/s.
    pub gain: f64,
    /// They share no asteroid.
    pub routes: Vec<Vec<Leg>>,
    pub multipliers: Vec<f32>,
    /// See [`Router::cut_short`].
    pub cut_short: usize,
}

impl Pool {
    /// From flown legs in order, each once.
    pub fn of_flown(grid: &Grid, legs: Vec<FlownLeg>, values: &Values) -> Self {
        let at_end = |flown: &FlownLeg| values.at(flown.leg.to().member(), grid.mjd(flown.leg.to().epoch()));
        Self { values: parallel::map_light(&legs, at_end), network: Network::new(&grid.limits, legs) }
    }

    /// From these legs, and those whose ends are `shift` epochs earlier or later.
    pub fn new(grid: &Grid, bodies: &[Body], legs: Vec<Leg>, shift: usize, values: &Values) -> Self {
        let legs = if shift > 0 { grid.shifted(&legs, shift) } else { distinct(legs) };
        Self::of_flown(grid, grid.fly(bodies, &legs), values)
    }

    /// A route's numbers in the network, for as far as that has its legs and they join.
    fn numbers(&self, legs: &[Leg]) -> Route {
        let joined = |&(i, leg): &(usize, &Leg)| match i {
            0 => leg.from().member() == EARTH,
            _ => legs[i - 1].to() == leg.from(),
        };
        legs.iter().enumerate().take_while(joined).map_while(|(_, &leg)| self.network.find(leg)).collect()
    }

    fn legs(&self, route: &[u32]) -> Vec<Leg> {
        route.iter().map(|&number| self.network.legs[number as usize].leg).collect()
    }

    /// The best route at these penalties that visits no asteroid twice.
    pub fn best_route(&self, penalties: &[f32]) -> Vec<Leg> {
        self.legs(&Router::new(&self.network, &self.values, penalties.len()).route(penalties))
    }

    /// For each set of penalties and its count, the legs of the best routes through that many of the best
    /// pairs of asteroids. Sorted, and each once.
    pub fn best_legs(&self, requests: &[(&[f32], usize)], watch: &Watch) -> Result<Vec<Leg>> {
        let best = |&(penalties, count): &(&[f32], usize)| {
            watch.check().map(|()| self.network.best_legs(&self.values, penalties, count, &Pairs::default()))
        };
        Ok(distinct(parallel::try_map(requests, best)?.concat()))
    }

    /// The routes of most value whose Δv is near the budget or below it. See [`budget::Shortlist`].
    pub fn routes_within(
        &self,
        penalties: &[f32],
        shortlist: budget::Shortlist,
        watch: &Watch,
    ) -> Result<Vec<Vec<Leg>>> {
        let routes = budget::routes(&self.network, &self.values, penalties, shortlist, watch)?;
        Ok(routes.iter().map(|route| self.legs(route)).collect())
    }

    /// One negotiation, from these routes and multipliers.
    pub fn negotiate(
        &self,
        routes: &[Vec<Leg>],
        multipliers: &[f32],
        settings: negotiation::Settings,
        seed: u64,
        watch: &Watch,
    ) -> Result<Choice> {
        let router = Router::new(&self.network, &self.values, multipliers.len()).for_many_routes();
        let routes = routes.iter().map(|legs| self.numbers(legs)).collect();
        let mut negotiation = Negotiation::new(router, routes, multipliers.to_vec(), seed);
        negotiation.negotiate(settings, watch)?;
        let routes = negotiation.routes.iter().map(|route| self.legs(route)).collect();
        Ok(Choice {
            gain: negotiation.gain(),
            routes,
            cut_short: negotiation.router.cut_short,
            multipliers: negotiation.multipliers,
        })
    }
}
