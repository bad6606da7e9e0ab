//! The hand-derived costate equations and our dual numbers, against num-dual.

use gtoc11_dyson::math::Dual;
use gtoc11_dyson::thrust::indirect::dynamics::{COSTATES, Dynamics, Engine, Law, SIZE, SPENT, TIME};
use gtoc11_dyson::thrust::indirect::flow::{Arc, Stepping, fly};
use gtoc11_dyson::thrust::model::integrator::{Accuracy, integrate};
use num_dual::{Dual64, DualNum};
use proptest::prelude::*;

use crate::peer_dual::Peer;
use crate::seeded;

const DYNAMICS: Dynamics =
    Dynamics { engine: Engine { acceleration: 0.0169, flow: 0.0, power: None }, law: Law::MinimumTime };

/// The Hamiltonian from the textbook matrix B (Betts, 2000), for x = p, f, g, h, k, L and then λ.
fn textbook_hamiltonian(x: [Dual64; 12]) -> Dual64 {
    let [p, f, g, h, k, l, lp, lf, lg, lh, lk, ll] = x;
    let (sin, cos) = (l.sin(), l.cos());
    let (w, q) = (f * cos + g * sin + 1.0, p.sqrt());
    let (s2, z) = (h * h + k * k + 1.0, h * sin - k * cos);
    let radial = q * (lf * sin - lg * cos);
    let transverse = q / w * (lp * p * 2.0 + lf * ((w + 1.0) * cos + f) + lg * ((w + 1.0) * sin + g));
    let normal = q / w * (-lf * g * z + lg * f * z + s2 * (lh * cos + lk * sin) * 0.5 + ll * z);
    ll * q * (w / p).powi(2)
        - (radial * radial + transverse * transverse + normal * normal).sqrt() * DYNAMICS.engine.acceleration
}

fn start() -> impl Strategy<Value = ([f64; SIZE], f64)> {
    (1.5..3.0, prop::array::uniform11(-0.15..0.15_f64), -7.0..7.0).prop_map(|(p, small, longitude)| {
        let mut y = [0.0; SIZE];
        y[1..SPENT].copy_from_slice(&small);
        (y[0], y[TIME], y[COSTATES], y[11]) = (p, 0.0, 0.9, 0.1 * y[11]);
        (y, longitude)
    })
}

proptest! {
    #![proptest_config(seeded::cases(200))]

    #[test]
    fn the_rates_are_hamiltons_equations((y, longitude) in start()) {
        let derivative = |by: usize| {
            let x = std::array::from_fn(|i| Dual64::new(if i == TIME { longitude } else { y[i] }, f64::from(i == by)));
            textbook_hamiltonian(x).eps
        };
        let slope = DYNAMICS.slope(longitude, &y);
        for i in 0..6 {
            let state_rate = if i == TIME { 1.0 } else { slope[i] } / slope[TIME];
            prop_assert!((state_rate - derivative(6 + i)).abs() < 1e-14);
            prop_assert!((slope[6 + i] / slope[TIME] + derivative(i)).abs() < 1e-14);
        }
    }
}

proptest! {
    #![proptest_config(seeded::cases(8))]

    #[test]
    fn an_arc_keeps_its_hamiltonian_and_has_num_duals_jacobian((y, longitude) in start()) {
        let seeds = std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == COSTATES + j)));
        let (accuracy, ends) = (Accuracy { tolerance: 1e-12, max_steps: 1000 }, [longitude, longitude + 9.0]);
        let mut arcs = [Arc { longitudes: ends, duration: 0.0, state: y, slopes: seeds, arrived: false }];
        fly(DYNAMICS, Stepping::Adaptive(accuracy), &mut arcs);
        let energy = |longitude: f64, y: &[f64; SIZE]| {
            textbook_hamiltonian(std::array::from_fn(|i| Dual64::from(if i == TIME { longitude } else { y[i] }))).re
        };
        prop_assert!(arcs[0].arrived && (energy(ends[1], &arcs[0].state) - energy(ends[0], &y)).abs() < 1e-10);

        let mut ours: [Dual<f64, 6>; SIZE] = std::array::from_fn(|i| Dual { value: y[i], slopes: seeds[i] });
        prop_assert!(integrate(&DYNAMICS, &mut ours, ends, accuracy));
        for j in 0..6 {
            let mut theirs = std::array::from_fn(|i| Peer(Dual64::new(y[i], seeds[i][j])));
            prop_assert!(integrate(&DYNAMICS, &mut theirs, ends, accuracy));
            for i in 0..SPENT {
                let expected = theirs[i].0.eps;
                let scale = 1e-8 * (1.0 + expected.abs());
                prop_assert!((arcs[0].slopes[i][j] - expected).abs() < scale && (ours[i].slopes[j] - expected).abs() < scale);
            }
        }
    }
}
