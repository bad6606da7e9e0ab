//! The linear model of a leg, against Kepler's problem.

use gtoc11_dyson::math::{Vec3, wrap};
use gtoc11_dyson::orbit::State;
use gtoc11_dyson::orbit::elements::state_on;
use gtoc11_dyson::orbit::kepler::propagate;
use gtoc11_dyson::tour::legs::mean::{self, LONGITUDE};

#[test]
fn an_impulse_on_the_way_does_what_its_levers_say() {
    const IMPULSE: f64 = 1e-6;
    for (index, longitude) in [0.3, 2.0, 3.5, 5.0].into_iter().enumerate() {
        let (time, share) = (2.0 + 3.0 * index as f64, 0.4);
        let start = state_on(&[1.3, 0.3, -0.2, 0.1, 0.15], longitude, 1.0);
        let (State { position, velocity }, _) = propagate(start, share * time, 1.0);
        let (outward, normal) = (position.unit(), position.cross(velocity).unit());
        let axes: [Vec3; 3] = [outward, normal.cross(outward), normal];
        for (axis, direction) in axes.into_iter().enumerate() {
            let pushed = State { position, velocity: velocity + direction * IMPULSE };
            let from = mean::of_state(&start).unwrap();
            let mut to = mean::of_state(&propagate(pushed, (1.0 - share) * time, 1.0).0).unwrap();
            let coasted = from[LONGITUDE] + from[0].powi(3) * time;
            to[LONGITUDE] = coasted + wrap(to[LONGITUDE] - coasted);
            let lever = mean::levers_on_leg([&from, &to], time, share).0[axis];
            for (miss, part) in mean::miss([&from, &to], time).into_iter().zip(lever) {
                assert!((miss / IMPULSE - part).abs() < 1e-3 * (1.0 + part.abs()), "{miss} against {part}");
            }
        }
    }
}
