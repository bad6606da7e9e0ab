//! First paths, on which the elements simply pass from one orbit to the next. They obey no law of motion yet.

use std::f64::consts::PI;

use super::path::{
    EXTENT, LAUNCH, LONGITUDE, Node, PACE, Path, STATES, Segment, State, TIME, between, extent,
};
use crate::model::gravity::Place;
use crate::orbit::elements::Elements;

/// One leg of a first path.
#[derive(Clone, Copy, Debug)]
pub struct Outline {
    pub orbits: [Elements; 2],
    /// The difference counts whole turns.
    pub longitudes: [f64; 2],
    pub times: [f64; 2],
    /// The shares of the sweep between which the orbit changes.
    pub window: [f64; 2],
    /// Added to the elements half-way; to p, as a logarithm.
    pub detour: Elements,
}

impl Outline {
    pub fn new(orbits: [Elements; 2], longitudes: [f64; 2], times: [f64; 2]) -> Self {
        Self { orbits, longitudes, times, window: [0.0, 1.0], detour: [0.0; 5] }
    }

    pub fn sweep(&self) -> f64 {
        self.longitudes[1] - self.longitudes[0]
    }

    /// `swell` enlarges the orbit half-way. It also hastens a change to a larger orbit, and delays one to a smaller.
    fn blend(&self, share: f64, swell: f64) -> State {
        let [from, to] = self.orbits;
        let rise = (to[0] / from[0]).ln();
        let done = ((share - self.window[0]) / (self.window[1] - self.window[0])).clamp(0.0, 1.0);
        let haste = (swell * rise).exp();
        let done = done * haste / (1.0 + done * (haste - 1.0));
        let bump = (PI * share).sin();
        let mut state = [0.0; STATES];
        state[0] = from[0] * (done * rise + bump * (swell / (1.0 + rise * rise) + self.detour[0])).exp();
        let margin = 1.0 - from[1].hypot(from[2]).max(to[1].hypot(to[2])).min(1.0);
        for i in 1..5 {
            state[i] =
                from[i] + done * (to[i] - from[i]) + bump * self.detour[i] * if i < 3 { margin } else { 1.0 };
        }
        state[LONGITUDE] = self.longitudes[0] + share * self.sweep();
        state[PACE] = 1.0;
        state
    }

    /// Shares of the sweep, closer together where more happens.
    fn shares(&self, least: usize, swell: f64) -> Vec<f64> {
        let even = least.max((self.sweep() / EXTENT).ceil() as usize);
        let mut shares: Vec<f64> = (0..=even).map(|index| index as f64 / even as f64).collect();
        for _ in 0..10 {
            let (states, count) = (self.states(&shares, swell), shares.len());
            let is_coarse = |&index: &usize| extent([&states[index], &states[index + 1]]) > 1.3 * EXTENT;
            let middles: Vec<f64> = (0..count - 1)
                .filter(is_coarse)
                .map(|index| 0.5 * (shares[index] + shares[index + 1]))
                .collect();
            if middles.is_empty() {
                break;
            }
            shares.extend(middles);
            shares.sort_by(f64::total_cmp);
        }
        shares
    }

    fn states(&self, shares: &[f64], swell: f64) -> Vec<State> {
        shares.iter().map(|&share| self.blend(share, swell)).collect()
    }

    /// The states at these shares, and the times between them.
    fn laid_out(&self, shares: &[f64], swell: f64) -> (Vec<State>, Vec<f64>) {
        let states = self.states(shares, swell);
        let lasts = |pair: &[State]| {
            Place::new(&between(&pair[0], &pair[1], 0.5)).slowness()
                * (pair[1][LONGITUDE] - pair[0][LONGITUDE])
        };
        let durations = states.windows(2).map(lasts).collect();
        (states, durations)
    }

    /// Adds the leg to a path, in at least so many segments. The orbit swells or shrinks half-way, so that the
    /// leg takes about its time.
    pub fn extend(&self, path: &mut Path, least: usize) {
        let time = self.times[1] - self.times[0];
        let shares = self.shares(least, 0.0);
        // The time goes about as p to the power 3/2, and the bump's mean is 2/π.
        let swell = (0..3).fold(0.0, |swell: f64, _| {
            (swell + (time / self.laid_out(&shares, swell).1.iter().sum::<f64>()).ln() * PI / 3.0)
                .clamp(-1.0, 1.0)
        });
        let (states, durations) = self.laid_out(&self.shares(least, swell), swell);
        let stretch = time / durations.iter().sum::<f64>();

        let earlier = path.nodes.last().map(|node| (node.state, node.end.unwrap_or(0)));
        let (launch, number) = earlier.map_or((self.times[0], 0), |(state, end)| (state[LAUNCH], end));
        path.segments.extend(earlier.map(|_| Segment::coast(0.0, 0.0)));
        let mut now = self.times[0];
        for (index, state) in states.iter().enumerate() {
            let mut state = *state;
            (state[TIME], state[LAUNCH]) = (now, launch);
            let is_last = index == durations.len();
            let end = if is_last { Some(number + 1) } else { (path.nodes.is_empty()).then_some(0) };
            path.nodes.push(Node { state, end, bounds: Vec::new() });
            if !is_last {
                path.segments.push(Segment::coast(
                    states[index + 1][LONGITUDE] - state[LONGITUDE],
                    stretch * durations[index],
                ));
                now += stretch * durations[index];
            }
        }
    }
}
