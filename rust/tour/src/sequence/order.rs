//! What one beam is told, and how it ranks partial tours.
//!
//! A node's *rank* is the value that its whole tour can be expected to have: what it has collected, and what its days
//! and its Δv will yet bring. The asteroids in reach of a leg grow as its Δv squared and its days cubed, so that
//! prospect grows as the Δv to a power of about 2/5, and as the days to the rest of one.

use super::node::Node;
use crate::legs::Legs;
use crate::legs::mean::{self, Mean};
use crate::mission::{EARTH, Finish, Mission, time_unit};
use crate::knob;

/// Where the engine cannot burn all that is left, a unit of Δv still costs this share of its usual price.
const LEAST_PRICE: f64 = 0.05;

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
        let home = matches!(mission.finish, Finish::Earth(_)).then(|| mean::of_state(&mission.state(EARTH, limits.first_launch)));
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

    /// The Δv that is left after so much, as far as the engine can make it in these days; and the share by which that
    /// falls for each unit that is spent. A lighter ship makes more, so the share may be negative.
    fn usable(&self, spent: f64, days: f64) -> (f64, f64) {
        let (left, time) = ((self.budget - spent).max(knob(12, 0.01) * self.budget), knob(25, 0.75) * days / time_unit());
        let [now, later] = [spent, spent + 0.5 * left.min(self.legs.acceleration(spent, 1.0) * time)].map(|spent| self.legs.acceleration(spent, 1.0));
        // The lesser of the two, with a rounded corner.
        let by_propellant = (1.0 + (left / (later * time)).powi(4)).recip();
        (left * by_propellant.sqrt().sqrt(), by_propellant / left)
    }

    /// The least Δv that a ship with these elements needs to finish.
    pub fn way_home(&self, elements: &Mean) -> f64 {
        self.home.map_or(0.0, |(earth, speed)| (mean::distance(elements, &earth) - speed).max(0.0))
    }

    /// What a node that is ready at this epoch may yet collect, and what a unit of Δv is worth to it.
    pub fn prospect(&self, node: &Node, epoch: f64) -> (f64, f64) {
        let Order { tour_value, elasticity, .. } = *self.order;
        let spent = node.last().spent;
        let homing = node.way_home / self.legs.acceleration(spent, 1.0) * time_unit();
        let days = (node.deadline - epoch - homing).max(1e-9);
        let (usable, falling) = self.usable(spent + node.way_home, days);
        let prospect = tour_value * (days / self.mission().world.limits.days).powf(1.0 - elasticity) * (usable / self.usable).powf(elasticity);
        let usual_price = elasticity * tour_value / self.usable;
        let f = &node.priced.freedom;
        let give = (f[0][0] + f[1][1] + f[2][2] + f[3][3] * node.last().relative.dot(node.last().relative)).max(0.0) / (self.legs.acceleration(spent, 1.0) * self.order.leg_days / time_unit());
        if knob(28, 0.0) > 0.0 && node.phase() % 20000 == 0 { eprintln!("give {give}"); }
        let prospect = prospect + if node.count > 1 { knob(13, 0.0) * ((give + 0.5).min(knob(36, 10.0)) / knob(36, 10.0)).ln() } else { 0.0 };
        let least_price = knob(26, LEAST_PRICE) * usual_price;
        (prospect - least_price * spent - usual_price * node.priced.strain, elasticity * prospect * falling * knob(27, 0.7) + least_price)
    }

    /// `None` once no child of the node can make the beam.
    pub fn outlook(&self, node: &Node, epoch: f64, cutoff: f64) -> Option<Outlook> {
        let ready = epoch + self.mission().stay_days.unwrap_or(0.0);
        let (prospect, price) = self.prospect(node, ready);
        let outlook = Outlook { base: node.value + prospect, price, left: self.budget - node.last().spent, cutoff };
        (ready <= node.deadline + self.order.step_days && outlook.allowance(1.0) >= 0.0).then_some(outlook)
    }
}
