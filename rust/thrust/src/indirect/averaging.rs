//! The motion of the mean elements and their costates under full thrust.
//!
//! Over one turn the Hamiltonian averages to λM n - a ⟨|Bᵀλ|⟩, where M is the mean longitude, n the mean motion
//! and ⟨⟩ the mean in time, which is taken by the trapezoid rule in the true longitude. The independent variable
//! is the share of the Δv that has been spent, so the work does not depend on the count of turns.

use std::f64::consts::TAU;

use super::dynamics::{COSTATES, Dynamics, Engine, LEVEL, Law, PHASE_COSTATE, SIZE, TIME};
use crate::math::elementary::sin_cos;
use crate::math::{Lane, Real};
use crate::model::integrator::System;

/// The state is that of [`Dynamics`], with λM for λL. Its last two places hold the mean longitude that has been
/// swept, and the whole transfer's Δv.
pub const SWEEP: usize = PHASE_COSTATE + 1;
pub const DELTA_V: usize = PHASE_COSTATE + 2;
/// An acceleration too small to change dL/dt, so that the rates are proportional to it.
pub const FAINT: f64 = 1e-20;

#[derive(Clone, Copy)]
pub struct Averaging {
    pub engine: Engine,
    /// Of the quadrature.
    pub nodes: usize,
}

impl Averaging {
    /// The rates of the elements and their costates by Δv, without λM's part; and ⟨|Bᵀλ|⟩, for |λ| near 1.
    #[inline(always)]
    pub fn mean_rates<R: Real>(&self, y: &[R; SIZE], out: &mut [R; SIZE]) -> R {
        let spacing = TAU / self.nodes as f64;
        // Where the primer passes through zero the thrust flips. The nodes see that only if it takes as long as
        // their spacing, so the primer's length is rounded off by as much.
        let rounding = (0.5 * spacing).powi(2);
        let [_, f, g, ..] = *y;
        let (zero, one) = (f * 0.0, f.value().splat(1.0));
        let mut point = *y;
        point[PHASE_COSTATE] = zero;
        *out = [zero; SIZE];
        let mut rates = *out;
        let [mut period, mut length_sum, mut cos_sum, mut sin_sum] = [zero; 4];
        for node in 0..self.nodes {
            let longitude = spacing * node as f64;
            // Least energy has the rates of |Bᵀλ|² / 2, which over |Bᵀλ| are those of full thrust.
            Dynamics::new(FAINT, Law::MinimumEnergy).rates(one.splat(longitude), one, &point, &mut rates);
            let length = (rates[LEVEL] * rates[TIME].recip() * FAINT.recip() + rounding).sqrt();
            let throttle = (length * FAINT).recip();
            for i in 0..PHASE_COSTATE {
                out[i] = rates[i].fma(throttle, out[i]);
            }
            let (sin, cos) = sin_cos(longitude);
            let weighted = length * rates[TIME];
            let by_w = weighted * (f * cos + g * sin + 1.0).recip();
            period = period + rates[TIME];
            length_sum = length_sum + weighted;
            cos_sum = cos_sum + by_w * cos;
            sin_sum = sin_sum + by_w * sin;
        }
        // The weights depend on f and g too: dt/dL goes as w⁻², and the period as (1 - e²)^(-3/2).
        let by_period = length_sum * (-(f * f + g * g) + 1.0).recip() * 3.0;
        out[COSTATES + 1] = out[COSTATES + 1] - cos_sum * 2.0 - by_period * f;
        out[COSTATES + 2] = out[COSTATES + 2] - sin_sum * 2.0 - by_period * g;
        let per_period = period.recip();
        for i in 0..PHASE_COSTATE {
            out[i] = out[i] * per_period;
        }
        length_sum * per_period
    }
}

impl<R: Real> System<R, SIZE> for Averaging {
    #[inline(always)]
    fn size(&self) -> usize {
        DELTA_V
    }

    #[inline(always)]
    fn increments(&self, _: R::Base, step: R::Base, y: &[R; SIZE], out: &mut [R; SIZE]) {
        self.mean_rates(y, out);
        let [p, f, g, ..] = *y;
        let per_p = p.recip();
        // One over the semi-major axis.
        let binding = (-(f * f + g * g) + 1.0) * per_p;
        out[TIME] = (y[TIME] * -self.engine.flow + 1.0) * self.engine.acceleration.recip();
        let drift = binding.sqrt() * out[TIME];
        out[SWEEP] = binding * drift;
        // -λM ∂n/∂x.
        let pull = y[PHASE_COSTATE] * drift * per_p * 3.0;
        out[COSTATES] = out[COSTATES] + pull * binding * 0.5;
        out[COSTATES + 1] = out[COSTATES + 1] + pull * f;
        out[COSTATES + 2] = out[COSTATES + 2] + pull * g;
        let spent = y[DELTA_V].scale(step);
        for i in 0..DELTA_V {
            out[i] = out[i] * spent;
        }
    }
}
