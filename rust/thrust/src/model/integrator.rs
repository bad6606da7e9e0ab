//! Runge–Kutta methods, generic over the number type, that allocate nothing. The main one is adaptive
//! and of order 8.
//!
//! Each lane has its own step size. Steps are chosen from the values alone, so the derivatives that
//! dual numbers carry are the exact derivatives of the steps that were taken.

use super::tableau::{FIFTH_ORDER_ERROR, NODES, STAGES, THIRD_ORDER_ERROR, WEIGHTS};
use crate::math::real::Mask;
use crate::math::{Lane, Real};

pub trait System<R: Real, const N: usize> {
    /// How many of the `N` components are integrated.
    fn size(&self) -> usize;
    /// How many of those decide the size of a step.
    #[inline(always)]
    fn controlled(&self) -> usize {
        self.size()
    }
    /// The derivatives at `x`, times `step`.
    fn increments(&self, x: R::Base, step: R::Base, y: &[R; N], out: &mut [R; N]);
}

#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// Both absolute and relative, for each step.
    pub tolerance: f64,
    /// A lane that needs more attempts than this has failed.
    pub max_steps: usize,
}

/// Carries `y` from `start` to `end`, which is not before it. Returns the lanes that got there.
#[inline(always)]
pub fn integrate<R: Real, const N: usize>(
    system: &impl System<R, N>,
    y: &mut [R; N],
    [start, end]: [R::Base; 2],
    accuracy: Accuracy,
) -> <R::Base as Lane>::Mask {
    let zero = start.splat(0.0);
    let size = system.size().min(N);
    let mut x = start;
    let mut wanted = zero + 4.0 * accuracy.tolerance.sqrt().sqrt().sqrt();
    let mut going = start.less(end);
    let mut arrived = (end - start).abs().below(f64::MIN_POSITIVE);
    let mut stages = [*y; STAGES];
    let mut trial = *y;
    for _ in 0..accuracy.max_steps {
        if !going.any() {
            break;
        }
        // Equal steps to the end leave no sliver for last.
        let count = ((end - x) / wanted + 0.49).nearest_integer().at_least(1.0);
        let step = ((end - x) / count).when(going, zero);
        for stage in 0..=STAGES {
            for i in 0..size {
                let mut sum = y[i];
                for (earlier, &weight) in stages.iter().zip(WEIGHTS[stage]) {
                    if weight != 0.0 {
                        sum = earlier[i].scale_add(zero.splat(weight), sum);
                    }
                }
                trial[i] = sum;
            }
            if stage < STAGES {
                system.increments(step.fma(zero.splat(NODES[stage]), x), step, &trial, &mut stages[stage]);
            }
        }

        let (mut fifth, mut third) = (zero, zero);
        let controlled = system.controlled().min(N);
        for i in 0..controlled {
            let (mut high, mut low) = (zero, zero);
            for stage in 0..STAGES {
                if FIFTH_ORDER_ERROR[stage] != 0.0 {
                    high = stages[stage][i].value().fma(zero.splat(FIFTH_ORDER_ERROR[stage]), high);
                    low = stages[stage][i].value().fma(zero.splat(THIRD_ORDER_ERROR[stage]), low);
                }
            }
            let weight = (y[i].value().abs() + 1.0).recip();
            fifth = (high * weight).fma(high * weight, fifth);
            third = (low * weight).fma(low * weight, third);
        }
        let allowed = ((fifth + third * 0.01) * controlled as f64).sqrt() * accuracy.tolerance;
        let error = fifth / (allowed + 1e-300);
        let accepted = going & error.below(1.0);
        for i in 0..size {
            y[i] = trial[i].when(accepted, y[i]);
        }
        x = (x + step).when(accepted, x);
        arrived = arrived | (accepted & count.below(1.5));
        // NaN, from a step that left the domain, shrinks the step as far as is allowed.
        wanted = step * (error.sqrt().sqrt().sqrt().recip() * 0.85).at_least(0.2).at_most(3.0);
        going = going & !arrived & wanted.above(1e-9);
    }
    arrived
}

/// The same by the classical method of order 4, in equal steps of at most `longest`.
///
/// It is for sketches: a smooth arc comes out to four digits, at a tenth of the cost.
#[inline(always)]
pub fn integrate_evenly<R: Real, const N: usize>(
    system: &impl System<R, N>,
    y: &mut [R; N],
    [start, end]: [R::Base; 2],
    longest: f64,
) -> <R::Base as Lane>::Mask {
    const STEPS: [f64; 2] = [8.0, 2000.0];
    /// Each stage's place in the step, its weight, and the next stage's place.
    const RULE: [[f64; 3]; 4] =
        [[0.0, 1.0 / 6.0, 0.5], [0.5, 1.0 / 3.0, 0.5], [0.5, 1.0 / 3.0, 1.0], [1.0, 1.0 / 6.0, 0.0]];
    let zero = start.splat(0.0);
    let size = system.size().min(N);
    let count = ((end - start) * (1.0 / longest) + 0.5).nearest_integer().at_least(STEPS[0]);
    let sound = start.less(end) & count.below(STEPS[1]);
    let mut x = start;
    let mut left = count.when(sound, zero);
    let [mut rates, mut trial, mut sum] = [*y; 3];
    while left.above(0.5).any() {
        let step = ((end - start) / count).when(left.above(0.5), zero);
        for [node, weight, next] in RULE {
            system.increments(step.fma(zero.splat(node), x), step, &trial, &mut rates);
            for i in 0..size {
                sum[i] = rates[i].scale_add(zero.splat(weight), sum[i]);
                if next > 0.0 {
                    trial[i] = rates[i].scale_add(zero.splat(next), y[i]);
                } else {
                    y[i] = sum[i];
                    trial[i] = sum[i];
                }
            }
        }
        x = x + step;
        left = left - 1.0;
    }
    sound & y[0].value().finite()
}
