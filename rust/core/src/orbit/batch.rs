//! The orbit kernels over slices, on one thread. A row that fails is filled with NaN.
//!
//! An input with a single row stands for every row.

use super::ephemeris::{Body, Ellipse};
use super::lambert::Way;
use super::{State, kepler, lambert};
use crate::math::lanes::{self, Kernel};
use crate::math::real::Mask;
use crate::math::{Lane, Vector};

pub type Row = [f64; 3];

/// The lanes from row `first` on; the last row is repeated past the end.
#[inline(always)]
pub fn load_vectors<L: Lane>(zero: L, rows: &[Row], first: usize) -> Vector<L> {
    match rows.get(first..first + L::WIDTH) {
        Some(whole) => Vector::gather(zero, |i| Vector(whole[i])),
        None => Vector::gather(zero, |i| Vector(rows[(first + i).min(rows.len() - 1)])),
    }
}

#[inline(always)]
pub fn load_numbers<L: Lane>(zero: L, numbers: &[f64], first: usize) -> L {
    match numbers.get(first..first + L::WIDTH) {
        Some(whole) => zero.load(whole),
        None => zero.gather(|i| numbers[(first + i).min(numbers.len() - 1)]),
    }
}

#[inline(always)]
fn store<L: Lane>(vector: Vector<L>, rows: &mut [Row], first: usize) {
    let lanes = vector.unpack();
    if let Some(whole) = rows.get_mut(first..first + L::WIDTH) {
        for i in 0..L::WIDTH {
            whole[i] = lanes.lane(i).0;
        }
    } else {
        for (i, row) in rows[first..].iter_mut().enumerate() {
            *row = lanes.lane(i).0;
        }
    }
}

/// Stores both vectors, with NaN in the lanes that are not `good`. Returns whether all were.
#[inline(always)]
fn store_pair<L: Lane>(pair: [Vector<L>; 2], good: L::Mask, out: &mut [&mut [Row]; 2], first: usize) -> bool {
    let failed = Vector([pair[0].0[0].splat(f64::NAN); 3]);
    store(pair[0].when(good, failed), out[0], first);
    store(pair[1].when(good, failed), out[1], first);
    good.all()
}

/// Lambert arcs. Writes the velocities at both ends, and returns whether every row has them.
pub fn lambert(from: &[Row], to: &[Row], seconds: &[f64], mu: f64, way: Way, out: [&mut [Row]; 2]) -> bool {
    struct Arcs<'a>([&'a [Row]; 2], &'a [f64], f64, Way, [&'a mut [Row]; 2]);
    impl Kernel for Arcs<'_> {
        type Output = bool;

        #[inline(always)]
        fn run<L: Lane>(self, zero: L) -> bool {
            let Arcs([from, to], seconds, mu, way, mut out) = self;
            let mut all_good = true;
            for first in (0..out[0].len()).step_by(L::WIDTH) {
                let (from, to) = (load_vectors(zero, from, first), load_vectors(zero, to, first));
                let (velocities, good) =
                    lambert::solve(from, to, load_numbers(zero, seconds, first), mu, way);
                all_good &= store_pair(velocities, good, &mut out, first);
            }
            all_good
        }
    }
    let [departure, arrival] = out;
    lanes::run::<2, _>(Arcs([from, to], seconds, mu, way, [departure, arrival]))
}

/// Coasts. Writes positions and velocities, and returns whether every row has them.
pub fn propagate(
    positions: &[Row],
    velocities: &[Row],
    seconds: &[f64],
    mu: f64,
    out: [&mut [Row]; 2],
) -> bool {
    struct Coasts<'a>([&'a [Row]; 2], &'a [f64], f64, [&'a mut [Row]; 2]);
    impl Kernel for Coasts<'_> {
        type Output = bool;

        #[inline(always)]
        fn run<L: Lane>(self, zero: L) -> bool {
            let Coasts([positions, velocities], seconds, mu, mut out) = self;
            let mut all_good = true;
            for first in (0..out[0].len()).step_by(L::WIDTH) {
                let start = State {
                    position: load_vectors(zero, positions, first),
                    velocity: load_vectors(zero, velocities, first),
                };
                let (end, good) = kepler::propagate(start, load_numbers(zero, seconds, first), mu);
                all_good &= store_pair([end.position, end.velocity], good, &mut out, first);
            }
            all_good
        }
    }
    let [position, velocity] = out;
    lanes::run::<2, _>(Coasts([positions, velocities], seconds, mu, [position, velocity]))
}

/// Positions and velocities of `bodies[members[i]]` at `epochs[i]`.
pub fn states(bodies: &[Body], members: &[u32], epochs: &[f64], out: [&mut [Row]; 2]) {
    struct States<'a>(&'a [Body], &'a [u32], &'a [f64], [&'a mut [Row]; 2]);
    impl Kernel for States<'_> {
        type Output = ();

        #[inline(always)]
        fn run<L: Lane>(self, zero: L) {
            let States(bodies, members, epochs, [positions, velocities]) = self;
            for first in (0..positions.len()).step_by(L::WIDTH) {
                let ellipse = Ellipse::gather(zero, |i| {
                    &bodies[members[(first + i).min(members.len() - 1)] as usize].ellipse
                });
                let state = ellipse.state(load_numbers(zero, epochs, first));
                store(state.position, positions, first);
                store(state.velocity, velocities, first);
            }
        }
    }
    let [position, velocity] = out;
    lanes::run::<2, _>(States(bodies, members, epochs, [position, velocity]));
}

/// A reusable list of direct Lambert arcs about the Sun.
#[derive(Default)]
pub struct Legs {
    from: Vec<Row>,
    to: Vec<Row>,
    seconds: Vec<f64>,
    pub departure: Vec<Row>,
    pub arrival: Vec<Row>,
}

impl Legs {
    pub fn clear(&mut self) {
        self.from.clear();
        self.to.clear();
        self.seconds.clear();
    }

    pub fn push(&mut self, from: Row, to: Row, days: f64) {
        self.from.push(from);
        self.to.push(to);
        self.seconds.push(days * crate::rules::DAY);
    }

    /// Fills `departure` and `arrival`; NaN where there is no arc.
    pub fn solve(&mut self) {
        self.departure.resize(self.seconds.len(), [0.0; 3]);
        self.arrival.resize(self.seconds.len(), [0.0; 3]);
        let out = [&mut self.departure[..], &mut self.arrival[..]];
        lambert(&self.from, &self.to, &self.seconds, crate::rules::MU_SUN, Way::DIRECT, out);
    }
}
