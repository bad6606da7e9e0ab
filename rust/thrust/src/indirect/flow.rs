//! Thrust arcs with their Jacobians, in vector lanes.
//!
//! Each lane holds one arc. Where arcs are too few to fill the lanes, each is spread over three, which
//! share its directions. The numbers are the same either way.

use super::dynamics::{COSTATES, Dynamics, SIZE, TIME};
use crate::math::lanes::{self, Kernel};
use crate::math::real::Mask;
use crate::math::{Dual, Lane, Real};
use crate::model::integrator::{Accuracy, System, integrate, integrate_evenly};

/// The number of directions in which an arc is differentiated.
pub const DIRECTIONS: usize = 6;

/// An arc between two true longitudes. [`fly`] turns its starting values into its final ones.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub longitudes: [f64; 2],
    /// For [`Stepping::ByTime`] alone.
    pub duration: f64,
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
    /// Adaptive, with time as the independent variable. It serves where thrust outweighs gravity, so that the
    /// longitude may stall or turn back. The arc ends after its `duration`, wherever that is.
    ByTime(Accuracy),
}

/// The directions that a lane takes when an arc is spread.
const FEW: usize = 2;
/// A least-time arc from a given departure leaves the last direction unused. Even steps, which make most of
/// those arcs, then go without it.
const ALL_BUT_LAST: usize = DIRECTIONS - 1;

pub fn fly(dynamics: Dynamics, stepping: Stepping, arcs: &mut [Arc]) {
    if !matches!(stepping, Stepping::ByTime(_)) {
        return in_lanes(dynamics, stepping, arcs);
    }
    for arc in arcs.iter_mut() {
        arc.state[TIME] = arc.longitudes[0];
    }
    in_lanes(dynamics, stepping, arcs);
    // The slopes at a given time become those at the longitude that was reached.
    for arc in arcs {
        arc.longitudes[1] = std::mem::replace(&mut arc.state[TIME], arc.duration);
        let advances = std::mem::take(&mut arc.slopes[TIME]);
        for (slopes, rate) in arc.slopes.iter_mut().zip(dynamics.slope(arc.longitudes[1], &arc.state)) {
            (0..DIRECTIONS).for_each(|j| slopes[j] -= rate * advances[j]);
        }
    }
}

/// Flies each arc for its duration. Its true longitude stands in the state where time was, and may be varied.
pub fn fly_by_time(dynamics: Dynamics, accuracy: Accuracy, arcs: &mut [Arc]) {
    in_lanes(dynamics, Stepping::ByTime(accuracy), arcs);
}

/// The motion by longitude, or by time with the longitude in the state where time was.
struct Motion {
    dynamics: Dynamics,
    is_by_time: bool,
}

/// Turns the vectors that lie in the orbit's plane by an angle whose value is zero.
#[inline(always)]
fn turn<R: Real>(y: &mut [R; SIZE], angle: R) {
    for first in [1, 3, COSTATES + 1, COSTATES + 3] {
        let (along, across) = (y[first], y[first + 1]);
        y[first] = angle.scale_add(-across.value(), along);
        y[first + 1] = angle.scale_add(along.value(), across);
    }
}

impl<L: Lane, const N: usize> System<Dual<L, N>, SIZE> for Motion {
    #[inline(always)]
    fn size(&self) -> usize {
        System::<L, SIZE>::size(&self.dynamics)
    }

    #[inline(always)]
    fn controlled(&self) -> usize {
        System::<L, SIZE>::controlled(&self.dynamics)
    }

    #[inline(always)]
    fn increments(&self, x: L, step: L, y: &[Dual<L, N>; SIZE], out: &mut [Dual<L, N>; SIZE]) {
        // The rates take the longitude as a constant. To vary it is to turn the axes the other way.
        let variation = Dual { value: x.splat(0.0), slopes: y[TIME].slopes };
        let mut turned;
        let (longitude, length, state) = if self.is_by_time {
            turned = *y;
            turned[TIME] = Dual::constant(x);
            turn(&mut turned, -variation);
            (y[TIME].value, x.splat(1.0), &turned)
        } else {
            (x, step, y)
        };
        self.dynamics.rates(longitude, length, state, out);
        if self.is_by_time {
            let swept = out[TIME].recip().scale(step);
            for rate in out.iter_mut() {
                *rate = *rate * swept;
            }
            out[TIME] = swept;
            turn(out, variation);
        }
    }
}

fn in_lanes(dynamics: Dynamics, stepping: Stepping, arcs: &mut [Arc]) {
    let width = lanes::width();
    let left_over = arcs.len() % width;
    // A pass with two directions takes about 0.4 of the time of one with six.
    let spread = if left_over <= 2 * (width / (DIRECTIONS / FEW)) { left_over } else { 0 };
    let (whole, spread) = arcs.split_at_mut(arcs.len() - spread);
    let skips_last = |arc: &Arc| arc.slopes.iter().all(|slopes| slopes[ALL_BUT_LAST] == 0.0);
    if matches!(stepping, Stepping::Even(_)) && whole.iter().all(skips_last) {
        lanes::run::<1, _>(Flow::<ALL_BUT_LAST>(dynamics, stepping, whole));
    } else {
        lanes::run::<1, _>(Flow::<DIRECTIONS>(dynamics, stepping, whole));
    }
    lanes::run::<1, _>(Flow::<FEW>(dynamics, stepping, spread));
}

/// With `N` directions in each lane.
struct Flow<'a, const N: usize>(Dynamics, Stepping, &'a mut [Arc]);

impl<const N: usize> Kernel for Flow<'_, N> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lane>(self, zero: L) {
        let Flow(dynamics, stepping, arcs) = self;
        let spread = DIRECTIONS / N;
        if L::WIDTH < spread {
            return;
        }
        for group in arcs.chunks_mut(L::WIDTH / spread) {
            let last = group.len() - 1;
            let arc_in = |lane: usize| &group[(lane / spread).min(last)];
            let mut y = [Dual::<L, N>::constant(zero); SIZE];
            for i in 0..SIZE {
                y[i].value = zero.gather(|lane| arc_in(lane).state[i]);
                for j in 0..N {
                    y[i].slopes[j] = zero.gather(|lane| arc_in(lane).slopes[i][lane % spread * N + j]);
                }
            }
            let is_by_time = matches!(stepping, Stepping::ByTime(_));
            let span = |arc: &Arc| if is_by_time { [0.0, arc.duration] } else { arc.longitudes };
            let start = zero.gather(|lane| span(arc_in(lane))[0]);
            let end = zero.gather(|lane| span(arc_in(lane))[1]);
            let arrived = match stepping {
                Stepping::Even(longest) => integrate_evenly(&dynamics, &mut y, [start, end], longest).bits(),
                // This spares the compiler a large kernel that would never run.
                _ if const { N == ALL_BUT_LAST } => unreachable!("only even steps leave a direction out"),
                Stepping::Adaptive(accuracy) | Stepping::ByTime(accuracy) => {
                    integrate(&Motion { dynamics, is_by_time }, &mut y, [start, end], accuracy).bits()
                }
            };
            let used = group.len() * spread;
            for i in 0..SIZE {
                for (lane, value) in y[i].value.unpack().into_iter().enumerate().take(used) {
                    group[lane / spread].state[i] = value;
                }
                for j in 0..N {
                    for (lane, slope) in y[i].slopes[j].unpack().into_iter().enumerate().take(used) {
                        group[lane / spread].slopes[i][lane % spread * N + j] = slope;
                    }
                }
            }
            for (index, arc) in group.iter_mut().enumerate() {
                arc.arrived = arrived >> (index * spread) & 1 == 1;
            }
        }
    }
}
