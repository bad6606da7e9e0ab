//! Thrust arcs with their Jacobians, one arc a vector lane.

use super::dynamics::{Dynamics, SIZE};
use super::integrator::{Accuracy, integrate, integrate_evenly};
use crate::math::lanes::{self, Kernel};
use crate::math::real::Mask;
use crate::math::{Dual, Lane};

/// The number of directions in which an arc is differentiated.
pub const DIRECTIONS: usize = 6;

/// An arc between two true longitudes. [`fly`] turns its starting values into its final ones.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub longitudes: [f64; 2],
    pub state: [f64; SIZE],
    /// For each component of the state, its derivative in each direction.
    pub slopes: [[f64; DIRECTIONS]; SIZE],
    pub arrived: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Stepping {
    Adaptive(Accuracy),
    /// The longest step, in radians.
    Even(f64),
}

pub fn fly(dynamics: Dynamics, stepping: Stepping, arcs: &mut [Arc]) {
    lanes::run::<1, _>(Flow(dynamics, stepping, arcs));
}

struct Flow<'a>(Dynamics, Stepping, &'a mut [Arc]);

impl Kernel for Flow<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lane>(self, zero: L) {
        let Flow(dynamics, stepping, arcs) = self;
        for group in arcs.chunks_mut(L::WIDTH) {
            let last = group.len() - 1;
            let mut y = [Dual::<L, DIRECTIONS>::constant(zero); SIZE];
            for i in 0..SIZE {
                y[i].value = zero.gather(|lane| group[lane.min(last)].state[i]);
                for j in 0..DIRECTIONS {
                    y[i].slopes[j] = zero.gather(|lane| group[lane.min(last)].slopes[i][j]);
                }
            }
            let start = zero.gather(|lane| group[lane.min(last)].longitudes[0]);
            let end = zero.gather(|lane| group[lane.min(last)].longitudes[1]);
            let arrived = match stepping {
                Stepping::Adaptive(accuracy) => integrate(&dynamics, &mut y, [start, end], accuracy).bits(),
                Stepping::Even(longest) => integrate_evenly(&dynamics, &mut y, [start, end], longest).bits(),
            };
            for i in 0..SIZE {
                for (arc, value) in group.iter_mut().zip(y[i].value.unpack()) {
                    arc.state[i] = value;
                }
                for j in 0..DIRECTIONS {
                    for (arc, slope) in group.iter_mut().zip(y[i].slopes[j].unpack()) {
                        arc.slopes[i][j] = slope;
                    }
                }
            }
            for (lane, arc) in group.iter_mut().enumerate() {
                arc.arrived = arrived >> lane & 1 == 1;
            }
        }
    }
}
