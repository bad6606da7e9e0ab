//! What must hold at an end of a leg. Each kind of end gives its own residuals, and both methods use them.

mod body;

pub use body::Body;

use crate::math::Smooth;
use crate::model::gravity::Place;

/// How a body is met or left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meeting {
    /// Anywhere on its orbit, with the orbit's velocity.
    Orbit,
    /// At the body, with its velocity.
    Rendezvous,
    /// At the body, within this speed of it. An infinite speed makes a flyby.
    Within(f64),
}

impl Meeting {
    pub fn within(speed: f64) -> Self {
        if speed > 0.0 { Self::Within(speed) } else { Self::Rendezvous }
    }

    /// The greatest speed relative to the body.
    pub fn speed(self) -> f64 {
        if let Self::Within(speed) = self { speed } else { 0.0 }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct End {
    pub body: Body,
    pub meeting: Meeting,
    /// The earliest and the latest time. They may be equal, or infinite.
    pub times: [f64; 2],
    /// For how long the spacecraft then coasts with the body, if another leg follows.
    pub stay: f64,
}

/// A number that must be zero, or must not be positive.
#[derive(Clone, Copy)]
pub struct Condition<R> {
    pub residual: R,
    pub is_equality: bool,
}

impl<R: Smooth> Condition<R> {
    pub fn zero(residual: R) -> Self {
        Self { residual, is_equality: true }
    }

    pub fn at_most_zero(residual: R) -> Self {
        Self { residual, is_equality: false }
    }

    /// Those that keep `value` in a range.
    pub fn between(value: R, [least, most]: [f64; 2], out: &mut Vec<Self>) {
        if least == most {
            return out.push(Self::zero(value + -least));
        }
        out.extend(least.is_finite().then(|| Self::at_most_zero(-value + least)));
        out.extend(most.is_finite().then(|| Self::at_most_zero(value + -most)));
    }
}

impl End {
    pub const ANY_TIME: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

    pub fn new(body: Body, meeting: Meeting, times: [f64; 2]) -> Self {
        Self { body, meeting, times, stay: 0.0 }
    }

    /// Adds the conditions on a spacecraft that has these elements and this longitude at this time.
    pub fn conditions<R: Smooth>(&self, state: &[R], time: R, out: &mut Vec<Condition<R>>) {
        match self.meeting {
            Meeting::Orbit | Meeting::Rendezvous => {
                out.push(Condition::zero(state[0] * self.body.elements[0].recip() + -1.0));
                out.extend((1..5).map(|i| Condition::zero(state[i] + -self.body.elements[i])));
                if self.meeting == Meeting::Rendezvous {
                    out.push(Condition::zero(self.body.lag(state[5], time)));
                }
            }
            Meeting::Within(speed) => {
                let [position, velocity] = Place::new(state).state();
                let place = self.body.place(time);
                let [aim, own] = place.state();
                let nearness = place.nearness();
                out.extend((0..3).map(|i| Condition::zero((position[i] - aim[i]) * nearness)));
                if speed.is_finite() {
                    let [x, y, z] = [0, 1, 2].map(|i| velocity[i] - own[i]);
                    out.push(Condition::at_most_zero((x * x + y * y + z * z) * (0.5 / speed) + -0.5 * speed));
                }
            }
        }
        Condition::between(time, self.times, out);
    }
}
