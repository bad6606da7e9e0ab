//! A body that coasts on an ellipse.

use crate::math::{Smooth, wrap};
use crate::model::gravity::Place;
use crate::orbit::State;
use crate::orbit::elements::{Elements, mean_longitude, mean_motion, state_on, true_longitude};

#[derive(Clone, Copy, Debug)]
pub struct Body {
    pub elements: Elements,
    /// The mean longitude at the time zero. Its whole turns count.
    pub phase: f64,
}

impl Body {
    /// The body that is at this true longitude at this time.
    pub fn at(elements: Elements, longitude: f64, time: f64) -> Self {
        Self { elements, phase: mean_longitude(&elements, longitude) - mean_motion(&elements) * time }
    }

    /// The first two derivatives of the true longitude by the time.
    fn turning(&self, longitude: f64) -> (f64, f64) {
        let [p, f, g, ..] = self.elements;
        let (sin, cos) = longitude.sin_cos();
        let w = 1.0 + f * cos + g * sin;
        let rate = w * w / (p * p.sqrt());
        (rate, 2.0 * rate * rate * (g * cos - f * sin) / w)
    }

    /// The true longitude.
    pub fn longitude<R: Smooth>(&self, time: R) -> R {
        let longitude =
            true_longitude(&self.elements, self.phase + mean_motion(&self.elements) * time.value());
        let (first, second) = self.turning(longitude);
        time.chain(longitude, first, second)
    }

    pub fn place<R: Smooth>(&self, time: R) -> Place<R> {
        let [p, f, g, h, k] = self.elements.map(|element| time.constant(element));
        Place::new(&[p, f, g, h, k, self.longitude(time)])
    }

    pub fn state(&self, time: f64) -> State {
        state_on(&self.elements, self.longitude(time), 1.0)
    }

    /// By how much mean longitude the body is behind this true longitude of its orbit, within half a turn.
    pub fn lag<R: Smooth>(&self, longitude: R, time: R) -> R {
        let rate = mean_motion(&self.elements);
        let (first, second) = self.turning(longitude.value());
        let mean = mean_longitude(&self.elements, longitude.value());
        let lag = longitude.chain(mean, rate / first, -rate * second / first.powi(3)) - time * rate;
        lag.chain(wrap(lag.value() - self.phase), 1.0, 0.0)
    }
}
