//! What one beam is told, and how it ranks partial tours.
//!
//! A node's *rank* is the value that its whole tour can be expected to have: what it has collected, and what its days
//! and its Δv will yet bring. The asteroids in reach of a leg grow as its Δv squared and its days cubed, so that
//! prospect grows as the Δv to a power of about 2/5, and as the days to the rest of one.

use super::reach::{Reach, Standing};
use crate::legs::Legs;
use crate::legs::mean::{self, Mean};
use crate::mission::{EARTH, Finish, Mission, time_unit};

/// An engine is expected to run for this share of the time.
const DUTY: f64 = 0.75;
/// Where it cannot burn all that is left, a unit of Δv still costs this share of its usual price.
const LEAST_PRICE: f64 = 0.05;
/// A lighter ship makes more Δv, so only this share of the price is expected to be lost.
const NET_PRICE: f64 = 0.7;
/// The prospect counts on this share of the budget at least, so that its price stays finite.
const LEAST_LEFT: f64 = 0.01;
/// From so many usual legs before the deadline, a last rendezvous counts in the rank; and from the second figure on,
/// with this share of its estimate. It is sought among at most about so many asteroids.
const HOMING_LEGS: [f64; 2] = [8.0, 2.0];
const HOMING_SHARE: f64 = 0.7;
const MOST_HOMES: usize = 4000;
/// Where none is in reach, it counts for this multiple of what the ship has.
const NO_HOME: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct Order {
    /// Nodes a frame.
    pub width: usize,
    /// From frame to frame.
    pub step_days: f64,
    /// Of a usual leg.
    pub leg_days: f64,
    pub longest_leg_days: f64,
    /// The value that is expected of a whole tour, and of one visit.
    pub tour_value: f64,
    pub visit_value: f64,
    /// The power of the Δv by which a tour's value grows.
    pub elasticity: f64,
    /// The beam may spend this multiple of the budget, since optimising a whole tour saves some.
    pub credit: f64,
    /// A whole tour is returned if it then seems to need at most this multiple.
    pub tolerance: f64,
    /// Tours of less value are of no interest.
    pub least_value: f64,
    pub seed: u64,
}

pub struct Search<'a> {
    pub legs: &'a dyn Legs,
    pub members: &'a [u32],
    pub order: &'a Order,
    /// Of the members, at the first launch.
    pub elements: Vec<Mean>,
    /// The Δv that the beam may spend, and as much of it as a whole tour has time for.
    pub budget: f64,
    usable: f64,
    /// The Earth's elements and the free speed there, if a tour must end at it.
    home: Option<(Mean, f64)>,
}

/// The rank of a node's children at one epoch, as a linear function.
pub struct Outlook {
    base: f64,
    /// The value that a unit of Δv is worth.
    price: f64,
    left: f64,
    cutoff: f64,
}

impl Outlook {
    #[inline]
    pub fn rank(&self, value: f64, delta_v: f64) -> f64 {
        if delta_v > self.left { f64::NEG_INFINITY } else { self.base + value - self.price * delta_v }
    }

    /// The most Δv that a visit of this value may add.
    #[inline]
    pub fn allowance(&self, value: f64) -> f64 {
        ((self.base + value - self.cutoff) / self.price).min(self.left)
    }
}

impl<'a> Search<'a> {
    pub fn new(legs: &'a dyn Legs, members: &'a [u32], order: &'a Order) -> Self {
        let mission = legs.mission();
        let limits = mission.world.limits;
        let elements = |&body: &u32| mean::of_body(&mission.world.bodies[body as usize], limits.first_launch);
        let home = matches!(mission.finish, Finish::Earth(_))
            .then(|| mean::of_state(&mission.state(EARTH, limits.first_launch)));
        let mut search = Self {
            legs,
            members,
            order,
            elements: members.iter().map(elements).collect(),
            budget: order.credit * mission.budget,
            usable: 0.0,
            home: home.flatten().map(|earth| (earth, mission.last_stop(EARTH, limits.first_launch).speed)),
        };
        search.usable = search.usable(0.0, limits.days).0.max(f64::MIN_POSITIVE);
        search
    }

    pub fn mission(&self) -> &Mission<'_> {
        self.legs.mission()
    }

    /// The value that a unit of Δv is worth over a whole tour.
    pub fn usual_price(&self) -> f64 {
        self.order.elasticity * self.order.tour_value / self.usable
    }

    pub fn reach(&self, ship: &Standing, epoch: f64) -> Option<Reach> {
        Reach::new(self.legs, ship, epoch, self.order.leg_days)
    }

    /// The Δv that is left after so much, as far as the engine can make it in these days; and the share by which that
    /// falls for each unit that is spent.
    fn usable(&self, spent: f64, days: f64) -> (f64, f64) {
        let left = (self.budget - spent).max(LEAST_LEFT * self.budget).max(1e-9);
        let time = DUTY * days / time_unit();
        let halfway = spent + 0.5 * left.min(self.legs.acceleration(spent, 1.0) * time);
        // The lesser of the two, with a rounded corner.
        let by_propellant = (1.0 + (left / (self.legs.acceleration(halfway, 1.0) * time)).powi(4)).recip();
        (left * by_propellant.sqrt().sqrt(), by_propellant / left)
    }

    /// That of the cheapest rendezvous at the deadline.
    fn last_rendezvous(&self, ship: &Standing, has_visited: impl Fn(u32) -> bool) -> Option<f64> {
        let reach = self.reach(ship, ship.deadline)?;
        let time = (ship.deadline - self.mission().world.limits.first_launch) / time_unit();
        let usual = self.legs.acceleration(ship.spent, 1.0) * self.order.leg_days / time_unit();
        let mut least = NO_HOME * reach.capacity.min(self.budget - ship.spent).max(usual.min(self.budget));
        let bodies = self.elements.iter().zip(self.members).step_by(1 + self.members.len() / MOST_HOMES);
        for (&[z, f, g, h, k, longitude], &body) in bodies {
            let target = [z, f, g, h, k, longitude + z * z * z * time];
            if mean::distance(&reach.from, &target) < least
                && let Some(estimate) = reach.estimate(&target, 0.0)
                && estimate < least
                && !has_visited(body)
            {
                least = estimate;
            }
        }
        Some(least)
    }

    /// The Δv that the rank sets aside for a ship's last leg.
    pub fn way_home(&self, ship: &Standing, has_visited: impl Fn(u32) -> bool) -> f64 {
        if let Some(((earth, speed), elements)) = self.home.zip(ship.elements) {
            return (mean::distance(&elements, &earth) - speed).max(0.0);
        }
        let legs = (ship.deadline - ship.leave) / self.order.leg_days;
        let weight = ((HOMING_LEGS[0] - legs) / (HOMING_LEGS[0] - HOMING_LEGS[1])).min(1.0);
        match self.mission().needs_last_leg() && ship.can_bend && weight > 0.0 {
            true => HOMING_SHARE * weight * self.last_rendezvous(ship, has_visited).unwrap_or(0.0),
            false => 0.0,
        }
    }

    /// What a ship that is ready at this epoch may yet collect, and what a unit of Δv is worth to it.
    pub fn prospect(&self, ship: &Standing, epoch: f64) -> (f64, f64) {
        let Order { tour_value, elasticity, .. } = *self.order;
        let homing = self.home.map_or(0.0, |_| ship.way_home / self.legs.acceleration(ship.spent, 1.0));
        let days = (ship.deadline - epoch - homing * time_unit()).max(1e-9);
        let (usable, falling) = self.usable(ship.spent + ship.way_home, days);
        let shares = [days / self.mission().world.limits.days, usable / self.usable];
        let prospect = tour_value * shares[0].powf(1.0 - elasticity) * shares[1].powf(elasticity);
        let least_price = LEAST_PRICE * self.usual_price();
        (prospect - least_price * ship.spent, NET_PRICE * elasticity * prospect * falling + least_price)
    }

    /// For a ship that has collected this value. `None` once no visit of its can make the beam.
    pub fn outlook(&self, ship: &Standing, value: f64, epoch: f64, cutoff: f64) -> Option<Outlook> {
        let ready = epoch + self.mission().stay_days.unwrap_or(0.0);
        let (prospect, price) = self.prospect(ship, ready);
        let outlook = Outlook { base: value + prospect, price, left: self.budget - ship.spent, cutoff };
        // No value is above 1.
        (ready <= ship.deadline + self.order.step_days && outlook.allowance(1.0) >= 0.0).then_some(outlook)
    }
}
