//! A flight cut into segments, in each of which the throttle and the direction of the thrust are constant.
//!
//! The mesh is even in neither time nor longitude. Each segment has a fixed `width`, and lasts as long as a
//! coast would take for `width` × pace radians. The pace is one unknown for each leg. So the nodes keep their
//! places on the orbit while the times change, and many turns are hardly more nonlinear than one.

use crate::math::{Vec3, Vector};
use crate::model::gravity::Place;

/// p, f, g, h, k; the true longitude; the propellant spent; the time; the leg's pace; the time of the launch.
pub const STATES: usize = 10;
pub const LONGITUDE: usize = 5;
pub const SPENT: usize = 6;
pub const TIME: usize = 7;
pub const PACE: usize = 8;
pub const LAUNCH: usize = 9;

/// The most that happens in one segment of a first path; see [`extent`].
pub const EXTENT: f64 = 0.4;

pub type State = [f64; STATES];

/// A condition's multiplier, and by how much an inequality holds.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    pub multiplier: f64,
    pub slack: f64,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub state: State,
    /// The end of the itinerary that is reached here.
    pub end: Option<usize>,
    /// One for each of the node's conditions, once they are known.
    pub bounds: Vec<Bound>,
}

#[derive(Clone, Copy, Debug)]
pub struct Segment {
    /// Zero for the stop between two legs, which adds the stay and sets a new pace.
    pub width: f64,
    /// The time that it lasted when it was made.
    pub weight: f64,
    /// As a share of the thrust that is available.
    pub throttle: f64,
    /// Whether the throttle has been fixed at one of its bounds.
    pub is_held: bool,
    /// Thrust that the engine does not have, at a heavy price. It is an impulse of so much of the first
    /// acceleration, for the time `weight`, and it keeps every problem feasible.
    pub extra: f64,
    /// Radial, transverse and normal.
    pub direction: Vec3,
    /// The multipliers of throttle ≥ 0, throttle ≤ 1 and extra ≥ 0.
    pub duals: [f64; 3],
    pub costates: State,
    /// What an exact integration adds to the midpoint rule.
    pub correction: State,
}

impl Segment {
    pub fn coast(width: f64, weight: f64) -> Self {
        Self {
            width,
            weight,
            throttle: 0.0,
            is_held: false,
            extra: 0.0,
            direction: Vector([0.0, 1.0, 0.0]),
            duals: [0.0; 3],
            costates: [0.0; STATES],
            correction: [0.0; STATES],
        }
    }

    pub fn is_stop(&self) -> bool {
        self.width == 0.0
    }
}

/// Segment k lies between the nodes k and k + 1.
#[derive(Clone, Debug, Default)]
pub struct Path {
    pub nodes: Vec<Node>,
    pub segments: Vec<Segment>,
}

pub fn between(first: &State, second: &State, share: f64) -> State {
    std::array::from_fn(|i| first[i] + share * (second[i] - first[i]))
}

/// How much happens between two states: the angle that is swept, and the relative changes of the orbit.
pub fn extent([start, end]: [&State; 2]) -> f64 {
    // Nearly the logarithm of the ratio, and quicker.
    let relative = |first: f64, second: f64| 2.0 * (second - first) / (second + first);
    let climb = relative(Place::new(start).w, Place::new(end).w);
    let reshaping: f64 =
        (1..5).map(|i| (end[i] - start[i]).powi(2)).sum::<f64>() + relative(start[0], end[0]).powi(2);
    ((end[LONGITUDE] - start[LONGITUDE]).powi(2) + 4.0 * (climb * climb + reshaping)).sqrt()
}

impl Path {
    pub fn first(&self) -> &State {
        &self.nodes[0].state
    }

    pub fn last(&self) -> &State {
        &self.nodes[self.segments.len()].state
    }

    pub fn ends_of(&self, segment: usize) -> [&State; 2] {
        [&self.nodes[segment].state, &self.nodes[segment + 1].state]
    }

    pub fn duration(&self) -> f64 {
        self.last()[TIME] - self.first()[TIME]
    }

    pub fn sweep(&self) -> f64 {
        self.last()[LONGITUDE] - self.first()[LONGITUDE]
    }

    pub fn time_of(&self, segment: usize) -> f64 {
        let [start, end] = self.ends_of(segment);
        end[TIME] - start[TIME]
    }

    /// The sum of the segments' weights.
    pub fn span(&self) -> f64 {
        self.segments.iter().map(|segment| segment.weight).sum()
    }

    /// Multiplies every multiplier.
    pub fn rescale(&mut self, factor: f64) {
        self.nodes.iter_mut().flat_map(|node| &mut node.bounds).for_each(|bound| bound.multiplier *= factor);
        for segment in &mut self.segments {
            segment.costates.iter_mut().chain(&mut segment.duals).for_each(|each| *each *= factor);
        }
    }

    /// Whether the path is about to stop turning round the centre, where its elements are singular.
    pub fn is_stalling(&self) -> bool {
        const LEAST_P: f64 = 0.01;
        let least = LEAST_P * self.first()[0].min(self.last()[0]);
        !self.nodes.iter().all(|node| node.state[0] > least)
    }

    /// Halves each segment in which too much happens by now, and says whether there was one.
    pub fn even_out(&mut self) -> bool {
        self.split(|path, index| if path.extent(index) > 1.5 * EXTENT { 2 } else { 1 })
    }

    /// The extra thrust, as a time of the first acceleration.
    pub fn lack(&self) -> f64 {
        self.segments.iter().map(|segment| segment.extra * segment.weight).sum()
    }

    pub fn extent(&self, segment: usize) -> f64 {
        extent(self.ends_of(segment))
    }

    /// Cuts each segment into so many equal parts, and says whether any was cut.
    pub fn split(&mut self, parts: impl Fn(&Self, usize) -> usize) -> bool {
        let counts: Vec<usize> = (self.segments.iter().enumerate())
            .map(|(index, segment)| if segment.is_stop() { 1 } else { parts(self, index).max(1) })
            .collect();
        if counts.iter().all(|&count| count == 1) {
            return false;
        }
        let old = std::mem::take(self);
        for (index, (segment, &count)) in old.segments.iter().zip(&counts).enumerate() {
            let [start, end] = old.ends_of(index);
            let share = 1.0 / count as f64;
            self.nodes.push(old.nodes[index].clone());
            self.nodes.extend((1..count).map(|part| Node {
                state: between(start, end, part as f64 * share),
                end: None,
                bounds: Vec::new(),
            }));
            let part = Segment {
                width: segment.width * share,
                weight: segment.weight * share,
                duals: segment.duals.map(|dual| dual * share),
                correction: segment.correction.map(|correction| if count == 1 { correction } else { 0.0 }),
                ..*segment
            };
            self.segments.extend(std::iter::repeat_n(part, count));
        }
        self.nodes.extend(old.nodes.last().cloned());
        true
    }
}
