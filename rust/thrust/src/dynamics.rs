//! Equinoctial state and costates under optimal thrust (the paper's equations 9 to 16).
//!
//! Units are canonical: AU, and the time in which μ = 1. The independent variable is the true
//! longitude L, which spreads the steps evenly around an eccentric orbit and keeps sines and
//! cosines free of derivatives. Time takes the place of L in the state.

use super::integrator::System;
use crate::math::elementary::sin_cos;
use crate::math::{Lane, Real};

/// p, f, g, h, k, time; the costates of p, f, g, h, k, L; the Δv spent.
pub const SIZE: usize = 13;
pub const TIME: usize = 5;
pub const COSTATES: usize = 6;
pub const PHASE_COSTATE: usize = 11;
pub const SPENT: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law {
    /// Full thrust along -Bᵀλ.
    MinimumTime,
    /// Thrust in proportion to -Bᵀλ, without bound.
    MinimumEnergy,
    /// -Bᵀλ / √(1 + |Bᵀλ|²): least energy for small costates, and least time as they grow.
    Saturating,
}

#[derive(Clone, Copy, Debug)]
pub struct Dynamics {
    pub acceleration: f64,
    pub law: Law,
}

/// The terms that the thrust direction and the rates share.
struct Terms<R> {
    /// 1 + f cos L + g sin L.
    w: R,
    /// h sin L - k cos L.
    z: R,
    /// (1 + h² + k²) / 2.
    half_s2: R,
    /// (λf, λg) along and across the radius; (λh, λk) along it.
    along: R,
    across: R,
    tilt: R,
    /// λL + λg f - λf g.
    twist: R,
    /// Bᵀλ w / √p: radial, transverse, normal.
    primer: [R; 3],
}

#[inline(always)]
fn terms<R: Real>(sin: R::Base, cos: R::Base, y: &[R; SIZE]) -> Terms<R> {
    let [p, f, g, h, k, _, lp, lf, lg, lh, lk, ll, _] = *y;
    let w = f.scale_add(cos, g.scale(sin)) + 1.0;
    let z = h.scale_add(sin, k.scale(-cos));
    let half_s2 = (h.fma(h, k * k) + 1.0) * 0.5;
    let (along, across) = (lf.scale_add(cos, lg.scale(sin)), lf.scale_add(sin, lg.scale(-cos)));
    let tilt = lh.scale_add(cos, lk.scale(sin));
    let twist = lg.fma(f, ll) - lf * g;
    let transverse = (p + p).fma(lp, (w + 1.0).fma(along, lf.fma(f, lg * g)));
    Terms {
        w,
        z,
        half_s2,
        along,
        across,
        tilt,
        twist,
        primer: [w * across, transverse, z.fma(twist, half_s2 * tilt)],
    }
}

/// The unit thrust direction: radial, transverse, normal.
pub fn direction(longitude: f64, y: &[f64; SIZE]) -> [f64; 3] {
    let (sin, cos) = sin_cos(longitude);
    (-crate::math::Vector(terms(sin, cos, y).primer).unit()).0
}

impl Dynamics {
    /// The derivatives by L, times `step`. The costate rates are -∂H/∂x, differentiated by hand.
    #[inline(always)]
    pub fn rates<R: Real>(&self, longitude: R::Base, step: R::Base, y: &[R; SIZE], out: &mut [R; SIZE]) {
        let (sin, cos) = sin_cos(longitude);
        let [p, f, g, h, k, _, lp, lf, lg, lh, lk, ll, _] = *y;
        let Terms { w, z, half_s2, along, across, tilt, twist, primer } = terms(sin, cos, y);
        let (per_p, per_w) = (p.recip(), w.recip());
        let lever = p.sqrt() * per_w;
        // dL/dt without thrust: √p (w / p)².
        let coasting_rate = w * per_p * lever.recip();
        let square = primer[0].fma(primer[0], primer[1].fma(primer[1], primer[2] * primer[2]));
        // The thrust times √p / w is `gain * primer`.
        let gain = match self.law {
            Law::MinimumTime => lever * square.sqrt().recip(),
            Law::MinimumEnergy => lever * lever,
            Law::Saturating => lever * (square + (lever * lever).recip()).sqrt().recip(),
        } * -self.acceleration;
        let dt = (z * gain).fma(primer[2], coasting_rate).recip().scale(step);
        let push = gain * dt;
        let (radial, transverse, normal) = (push * primer[0], push * primer[1], push * primer[2]);
        let (power, coast_term) = (push * square, ll * coasting_rate * dt);
        let (outward, forward, rolled, tipped) =
            (w * radial, (w + 1.0) * transverse, z * normal, half_s2 * normal);

        out[0] = (p + p) * transverse;
        out[1] = outward.scale_add(sin, forward.scale_add(cos, f * transverse - g * rolled));
        out[2] = outward.scale_add(-cos, forward.scale_add(sin, g.fma(transverse, f * rolled)));
        out[3] = tipped.scale(cos);
        out[4] = tipped.scale(sin);
        out[TIME] = dt;

        let by_w = (coast_term + coast_term - power).fma(per_w, across.fma(radial, along * transverse));
        let (twisted, tilted) = (twist * normal, tilt * normal);
        out[6] = (coast_term * 1.5 - power * 0.5) * per_p - (lp + lp) * transverse;
        out[7] = -by_w.scale_add(cos, lf.fma(transverse, lg * rolled));
        out[8] = lf * rolled - by_w.scale_add(sin, lg * transverse);
        out[9] = -twisted.scale_add(sin, h * tilted);
        out[10] = twisted.scale(cos) - k * tilted;
        let turning = h.scale_add(cos, k.scale(sin)).fma(twisted, lk.scale_add(cos, lh.scale(-sin)) * tipped);
        out[PHASE_COSTATE] =
            by_w.fma(f.scale_add(sin, g.scale(-cos)), across * forward) - along.fma(outward, turning);
        if self.law == Law::MinimumEnergy {
            out[SPENT] = lever * square.sqrt() * dt * self.acceleration;
        }
    }

    /// The derivatives by L at one point.
    pub fn slope(&self, longitude: f64, y: &[f64; SIZE]) -> [f64; SIZE] {
        let mut slope = [0.0; SIZE];
        self.rates(longitude, 1.0, y, &mut slope);
        slope
    }
}

impl<R: Real> System<R, SIZE> for Dynamics {
    #[inline(always)]
    fn size(&self) -> usize {
        if self.law == Law::MinimumEnergy { SIZE } else { SPENT }
    }

    #[inline(always)]
    fn increments(&self, x: R::Base, step: R::Base, y: &[R; SIZE], out: &mut [R; SIZE]) {
        self.rates(x, step, y, out);
    }
}

/// The same motion with time as the independent variable, and L in the state where time was.
pub struct ByTime(pub Dynamics);

impl<L: Lane> System<L, SIZE> for ByTime {
    #[inline(always)]
    fn size(&self) -> usize {
        SPENT
    }

    #[inline(always)]
    fn increments(&self, _: L, step: L, y: &[L; SIZE], out: &mut [L; SIZE]) {
        self.0.rates(y[TIME], step.splat(1.0), y, out);
        let swept = step / out[TIME];
        for i in 0..SPENT {
            out[i] = out[i] * swept;
        }
        out[TIME] = swept;
    }
}
