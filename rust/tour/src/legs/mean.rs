//! Elements in which a coast is all but linear: z = a^(-1/2), f, g, h, k and the mean longitude, whose rate is z³.

use std::array::from_fn;

use gtoc11_thrust::model::gravity::Place;

use crate::math::elementary::sin_cos;
use crate::math::{Smooth, wrap};
use crate::orbit::State;
use crate::orbit::elements::{Elements, semi_major_axis};
use crate::orbit::ephemeris::Body;

pub type Mean = [f64; 6];
pub const LONGITUDE: usize = 5;

/// An orbit more eccentric than this is too far from linear to be priced.
const MAX_ECCENTRICITY: f64 = 0.98;
/// Of the eccentric longitude, in radians, before the last step of Newton's.
const KEPLER_TOLERANCE: f64 = 3e-3;

pub fn dot(first: &Mean, second: &Mean) -> f64 {
    (0..6).map(|i| first[i] * second[i]).sum()
}

/// Those of a position and a velocity, if they are of a usable ellipse.
pub fn of_vectors<R: Smooth>(position: [R; 3], velocity: [R; 3]) -> Option<[R; 6]> {
    let dot = |a: [R; 3], b: [R; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let cross =
        |a: [R; 3], b: [R; 3]| from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
    let momentum: [R; 3] = cross(position, velocity);
    let (root_p, nearness) = (dot(momentum, momentum).sqrt(), dot(position, position).sqrt().recip());
    let per_lift = (root_p + momentum[2]).recip();
    let (h, k) = (-momentum[1] * per_lift, momentum[0] * per_lift);
    let (lean, mixed) = (h * h - k * k, h * k * 2.0);
    let scale = nearness * (h * h + k * k + 1.0).recip();
    let cos = dot(position, [lean + 1.0, mixed, k * -2.0]) * scale;
    let sin = dot(position, [mixed, -lean + 1.0, h * 2.0]) * scale;
    let e_cos = root_p * root_p * nearness + -1.0;
    let e_sin = root_p * dot(position, velocity) * nearness;
    let square = e_cos * e_cos + e_sin * e_sin;
    if !(square.value() < MAX_ECCENTRICITY * MAX_ECCENTRICITY && scale.value() > 0.0) {
        return None;
    }
    let minor = (-square + 1.0).sqrt();
    let true_longitude =
        (sin * cos.value() - cos * sin.value()).chain(sin.value().atan2(cos.value()), 1.0, 0.0);
    let tangent = e_sin * (minor + e_cos + 1.0).recip();
    let slope = (1.0 + tangent.value().powi(2)).recip();
    let half_lead = tangent.chain(tangent.value().atan(), slope, -2.0 * tangent.value() * slope * slope);
    let longitude = true_longitude - half_lead * 2.0 - minor * e_sin * (e_cos + 1.0).recip();
    Some([minor * root_p.recip(), e_cos * cos + e_sin * sin, e_cos * sin - e_sin * cos, h, k, longitude])
}

pub fn of_state(state: &State) -> Option<Mean> {
    of_vectors(state.position.0, state.velocity.0)
}

pub fn of_body(body: &Body, mjd: f64) -> Mean {
    let [_, f, g, h, k] = body.elements;
    [semi_major_axis(&body.elements).sqrt().recip(), f, g, h, k, wrap(body.mean_longitude(mjd))]
}

pub fn equinoctial(&[z, f, g, h, k, _]: &Mean) -> Elements {
    [(1.0 - f * f - g * g) / (z * z), f, g, h, k]
}

/// The mean longitude that is swept in this time, while z changes evenly between two values.
#[inline]
pub fn sweep(from: f64, to: f64, time: f64) -> f64 {
    0.25 * time * (from + to) * (from * from + to * to)
}

/// What a unit more of z adds to that sweep.
#[inline]
pub fn drift(from: f64, to: f64, time: f64) -> f64 {
    time * (from * from + from * to + to * to)
}

/// The least Δv between two near orbits, whatever the phase (Edelbaum's, for each pair of elements apart).
#[inline]
pub fn distance(from: &Mean, to: &Mean) -> f64 {
    let square = |i: usize| (to[i] - from[i]).powi(2);
    let in_plane = square(0).max(0.25 * from[0] * to[0] * (square(1) + square(2)));
    (in_plane + 4.0 * from[0] * to[0] * (square(3) + square(4))).sqrt()
}

/// What a radial, a transverse and a normal impulse do to the elements; and the distance from the Sun.
#[inline]
pub fn levers(mean: &Mean) -> ([Mean; 3], f64) {
    let [z, f, g, _, _, longitude] = *mean;
    let mut eccentric = longitude;
    let (mut sin, mut cos) = (0.0, 1.0);
    for _ in 0..30 {
        (sin, cos) = sin_cos(eccentric);
        let step = ((longitude - eccentric + f * sin - g * cos) / (1.0 - f * cos - g * sin)).clamp(-0.7, 0.7);
        (eccentric, sin, cos) = (eccentric + step, sin + step * cos, cos - step * sin);
        if step.abs() < KEPLER_TOLERANCE {
            break;
        }
    }
    let elements = equinoctial(mean);
    let blunt = (1.0 + (1.0 - f * f - g * g).sqrt()).recip();
    let (lag, ratio) = (blunt * (f * sin - g * cos), 1.0 - f * cos - g * sin);
    let place = Place::facing(elements, (sin - g - f * lag) / ratio, (cos - f + g * lag) / ratio);
    let (p, distance) = (elements[0], ratio / (z * z));
    let along_orbit = [
        -2.0 * distance * z - p.sqrt() * blunt * (place.w - 1.0),
        p.sqrt() * blunt * (1.0 + distance / p) * (f * place.sin - g * place.cos),
        0.0,
    ];
    let per_pz = (p * z).recip();
    let lever = |axis: usize| {
        let [dp, df, dg, dh, dk, roll] = place.pushed(from_fn(|i| f64::from(i == axis)));
        [-(f * df + g * dg + 0.5 * z * z * dp) * per_pz, df, dg, dh, dk, roll + along_orbit[axis]]
    };
    ([lever(0), lever(1), lever(2)], distance)
}

/// The same at this share of a leg, with what an impulse's change of z adds to the longitude by the leg's end.
/// The elements pass evenly from one end to the other, and the longitudes of both count whole turns.
#[inline]
pub fn levers_on_leg([from, to]: [&Mean; 2], time: f64, share: f64) -> ([Mean; 3], f64) {
    let mut mean: Mean = from_fn(|i| from[i] + share * (to[i] - from[i]));
    mean[LONGITUDE] += sweep(from[0], mean[0], share * time) - share * sweep(from[0], to[0], time);
    let (mut levers, distance) = levers(&mean);
    let drift = drift(mean[0], to[0], (1.0 - share) * time);
    levers.iter_mut().for_each(|lever| lever[LONGITUDE] += drift * lever[0]);
    (levers, distance)
}

/// What the impulses of a leg must do, as [`levers_on_leg`] counts it.
#[inline]
pub fn miss([from, to]: [&Mean; 2], time: f64) -> Mean {
    let mut miss: Mean = from_fn(|i| to[i] - from[i]);
    miss[LONGITUDE] += 2.0 * sweep(from[0], to[0], time) - from[0] * drift(from[0], to[0], time);
    miss
}
