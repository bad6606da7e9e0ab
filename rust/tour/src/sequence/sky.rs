//! The asteroids at one epoch, in the order of their longitudes.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use super::order::Search;
use crate::legs::mean::{LONGITUDE, Mean};
use crate::math::wrap;
use crate::mission::time_unit;
use crate::orbit::State;

/// Each list is by *slot*.
#[derive(Default)]
pub struct Sky {
    pub epoch: f64,
    /// Rising: of the positions for flybys, and the mean ones for rendezvous.
    longitudes: Vec<f64>,
    pub bodies: Vec<u32>,
    pub values: Vec<f64>,
    pub top_value: f64,
    /// Only for flybys, and only for rendezvous.
    pub states: Vec<State>,
    pub elements: Vec<Mean>,
}

impl Sky {
    pub fn new(search: &Search, epoch: f64) -> Self {
        let mission = search.mission();
        if mission.meets() {
            return Self::of_elements(search, epoch);
        }
        let states: Vec<State> = search.members.iter().map(|&body| mission.state(body, epoch)).collect();
        let longitudes = states.iter().map(|state| state.position.0[1].atan2(state.position.0[0]));
        let (sky, order) = Self::sorted(search, epoch, longitudes);
        Self { states: order.map(|member| states[member]).collect(), ..sky }
    }

    pub fn of_elements(search: &Search, epoch: f64) -> Self {
        let time = (epoch - search.mission().world.limits.first_launch) / time_unit();
        let longitudes = search.elements.iter().map(|mean| wrap(mean[LONGITUDE] + mean[0].powi(3) * time));
        let (sky, order) = Self::sorted(search, epoch, longitudes);
        let moved = |(member, &longitude): (usize, &f64)| {
            let [z, f, g, h, k, _] = search.elements[member];
            [z, f, g, h, k, longitude]
        };
        Self { elements: order.zip(&sky.longitudes).map(moved).collect(), ..sky }
    }

    /// With each slot's member.
    fn sorted(
        search: &Search,
        epoch: f64,
        longitudes: impl Iterator<Item = f64>,
    ) -> (Self, impl Iterator<Item = usize>) {
        let mut order: Vec<(f64, u32)> = longitudes.zip(0..).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let value =
            |member: u32| search.mission().values.map_or(0.0, |values| f64::from(values.at(member, epoch)));
        let values: Vec<f64> = order.iter().map(|&(_, member)| value(member)).collect();
        let sky = Self {
            epoch,
            longitudes: order.iter().map(|&(longitude, _)| longitude).collect(),
            bodies: order.iter().map(|&(_, member)| search.members[member as usize]).collect(),
            top_value: values.iter().copied().fold(0.0, f64::max),
            values,
            ..Self::default()
        };
        (sky, order.into_iter().map(|(_, member)| member as usize))
    }

    /// The slots within so many radians of a longitude.
    #[inline]
    pub fn around(&self, longitude: f64, reach: f64) -> [Range<usize>; 2] {
        let count = self.longitudes.len();
        if !(reach < PI) {
            return [0..count, 0..0];
        }
        let from = wrap(longitude - reach);
        let slot = |angle: f64| self.longitudes.partition_point(|&own| own < angle);
        let until = from + 2.0 * reach;
        if until > PI { [slot(from)..count, 0..slot(until - TAU)] } else { [slot(from)..slot(until), 0..0] }
    }
}
