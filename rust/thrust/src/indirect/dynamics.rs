//! Equinoctial state and costates under optimal thrust (the paper's equations 9 to 16).
//!
//! Units are canonical: a length of the order of the orbits, and the time in which μ = 1.
//! The independent variable is the true
//! longitude L, which spreads the steps evenly around an eccentric orbit and keeps sines and
//! cosines free of derivatives. Time takes the place of L in the state.

use crate::math::elementary::sin_cos;
use crate::math::{Dual, Lane, Real};
pub use crate::model::engine::Engine;
use crate::model::integrator::System;

/// p, f, g, h, k, time; the costates of p, f, g, h, k, L; [`SPENT`]; [`LEVEL`].
pub const SIZE: usize = 14;
pub const TIME: usize = 5;
pub const COSTATES: usize = 6;
pub const PHASE_COSTATE: usize = 11;
/// The time of full thrust that would have used as much propellant. Under least energy, the Δv.
pub const SPENT: usize = 12;
/// What the law of thrust keeps for itself; see [`Law`].
pub const LEVEL: usize = 13;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law {
    /// Full thrust along the primer vector -Bᵀλ, at constant mass.
    MinimumTime,
    /// The same while the mass falls, and with the thrust multiplied by [`LEVEL`].
    Scaled,
    /// A throttle equal to the primer vector, without bound, while the mass falls as under full thrust.
    /// [`LEVEL`] is ∫|Bᵀλ|² a dt.
    MinimumEnergy,
    /// One arc of least fuel: the throttle is held at this value. The engine should be on where the primer's
    /// length exceeds [`LEVEL`], which is the mass's costate times m / c.
    Held(f64),
}

#[derive(Clone, Copy, Debug)]
pub struct Dynamics {
    pub engine: Engine,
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
    let [p, f, g, h, k, _, lp, lf, lg, lh, lk, ll, ..] = *y;
    let w = f.scale_add(cos, g.scale(sin)) + 1.0;
    let z = h.scale_add(sin, k.scale(-cos));
    let half_s2 = (h.fma(h, k * k) + 1.0) * 0.5;
    let along = lf.scale_add(cos, lg.scale(sin));
    let across = lf.scale_add(sin, lg.scale(-cos));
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

/// The primer vector -Bᵀλ: radial, transverse, normal.
pub fn primer<R: Real<Base = f64>>(longitude: f64, y: &[R; SIZE]) -> [R; 3] {
    let (sin, cos) = sin_cos(longitude);
    let Terms { w, primer, .. } = terms(sin, cos, y);
    primer.map(|component| -component * y[0].sqrt() * w.recip())
}

impl Dynamics {
    pub fn new(engine: impl Into<Engine>, law: Law) -> Self {
        Self { engine: engine.into(), law }
    }

    /// The state, with its derivative by L along the flow. Since the duals take L as a constant, its own
    /// change is put in as the opposite turn of the axes.
    pub fn moving(&self, longitude: f64, y: &[f64; SIZE]) -> [Dual<f64, 1>; SIZE] {
        let mut slope = self.slope(longitude, y);
        for first in [1, 3, COSTATES + 1, COSTATES + 3] {
            slope[first] += y[first + 1];
            slope[first + 1] -= y[first];
        }
        std::array::from_fn(|i| Dual { value: y[i], slopes: [slope[i]] })
    }

    /// The derivatives by L, times `step`. The costate rates are -∂H/∂x, differentiated by hand.
    #[inline(always)]
    pub fn rates<R: Real>(&self, longitude: R::Base, step: R::Base, y: &[R; SIZE], out: &mut [R; SIZE]) {
        let (sin, cos) = sin_cos(longitude);
        let [p, f, g, h, k, _, lp, lf, lg, lh, lk, ll, ..] = *y;
        let Terms { w, z, half_s2, along, across, tilt, twist, primer } = terms(sin, cos, y);
        let per_p = p.recip();
        let per_w = w.recip();
        let lever = p.sqrt() * per_w;
        // dL/dt without thrust: √p (w / p)².
        let coasting_rate = w * per_p * lever.recip();
        let square = primer[0].fma(primer[0], primer[1].fma(primer[1], primer[2] * primer[2]));
        // The thrust times √p / w is `gain * primer`.
        let Engine { acceleration, flow, power: solar } = self.engine;
        let root = square.sqrt();
        // The rates by time of SPENT and LEVEL.
        let mut own = [lever; 2];
        // The Hamiltonian's derivative by w, through the power that the Sun gives.
        let mut brightening = None;
        let gain = match self.law {
            Law::MinimumTime => lever * root.recip(),
            Law::MinimumEnergy if flow > 0.0 => {
                // A trial may outlast the propellant, so the mass levels off just above zero.
                let left = y[TIME] * -flow + 1.0;
                let weighted = lever * ((left * left + 1e-4).sqrt() + left).recip() * 2.0;
                own = [weighted * root, weighted * lever * square * acceleration];
                weighted * lever
            }
            Law::MinimumEnergy => {
                own = [lever * root, lever * lever * square * acceleration];
                lever * lever
            }
            law => {
                let length = lever * root;
                let throttle = if let Law::Held(throttle) = law { throttle } else { 1.0 };
                let per_left = (y[SPENT] * -flow + 1.0).recip();
                own[0] = lever * 0.0 + throttle;
                if let Some(solar) = solar {
                    let (share, slope) = solar.share(w * per_p);
                    own[0] = share * throttle;
                    brightening =
                        Some(slope * per_p * per_left * (y[LEVEL] - length) * (throttle * acceleration));
                }
                let per_mass = own[0] * per_left;
                own[1] = per_mass * (length - y[LEVEL]) * flow;
                lever * root.recip() * if law == Law::Scaled { per_mass * y[LEVEL] } else { per_mass }
            }
        } * -acceleration;
        let dt = (z * gain).fma(primer[2], coasting_rate).recip().scale(step);
        let push = gain * dt;
        let radial = push * primer[0];
        let transverse = push * primer[1];
        let normal = push * primer[2];
        let power = push * square;
        let coast_term = ll * coasting_rate * dt;
        let outward = w * radial;
        let forward = (w + 1.0) * transverse;
        let rolled = z * normal;
        let tipped = half_s2 * normal;

        out[0] = (p + p) * transverse;
        out[1] = outward.scale_add(sin, forward.scale_add(cos, f * transverse - g * rolled));
        out[2] = outward.scale_add(-cos, forward.scale_add(sin, g.fma(transverse, f * rolled)));
        out[3] = tipped.scale(cos);
        out[4] = tipped.scale(sin);
        out[TIME] = dt;

        let mut by_w = (coast_term + coast_term - power).fma(per_w, across.fma(radial, along * transverse));
        let twisted = twist * normal;
        let tilted = tilt * normal;
        out[6] = (coast_term * 1.5 - power * 0.5) * per_p - (lp + lp) * transverse;
        if let Some(brightening) = brightening {
            by_w = by_w + brightening * dt;
            out[6] = out[6] + brightening * dt * w * per_p;
        }
        out[7] = -by_w.scale_add(cos, lf.fma(transverse, lg * rolled));
        out[8] = lf * rolled - by_w.scale_add(sin, lg * transverse);
        out[9] = -twisted.scale_add(sin, h * tilted);
        out[10] = twisted.scale(cos) - k * tilted;
        let turning = h.scale_add(cos, k.scale(sin)).fma(twisted, lk.scale_add(cos, lh.scale(-sin)) * tipped);
        out[PHASE_COSTATE] =
            by_w.fma(f.scale_add(sin, g.scale(-cos)), across * forward) - along.fma(outward, turning);
        if self.law != Law::MinimumTime {
            out[SPENT] = own[0] * dt * if self.law == Law::MinimumEnergy { acceleration } else { 1.0 };
            out[LEVEL] = own[1] * dt * f64::from(self.law != Law::Scaled);
        }
    }

    /// How many components of the state this law changes.
    #[inline(always)]
    fn changing(&self) -> usize {
        match self.law {
            Law::MinimumTime => SPENT,
            Law::Scaled => LEVEL,
            _ => SIZE,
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
        self.changing()
    }

    #[inline(always)]
    fn controlled(&self) -> usize {
        self.changing().min(LEVEL)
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
        self.0.changing()
    }

    #[inline(always)]
    fn increments(&self, _: L, step: L, y: &[L; SIZE], out: &mut [L; SIZE]) {
        self.0.rates(y[TIME], step.splat(1.0), y, out);
        let swept = step / out[TIME];
        for i in 0..self.0.changing() {
            out[i] = out[i] * swept;
        }
        out[TIME] = swept;
    }
}
