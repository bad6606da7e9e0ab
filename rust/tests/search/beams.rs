//! Both beams on a few asteroids, against trying every tour.

use gtoc11_dyson::rules::Rules;
use gtoc11_dyson::schedule::values;
use gtoc11_dyson::schedule::windows::Windows;
use gtoc11_dyson::tour::frames::{Frames, Spacing};
use gtoc11_dyson::tour::grid::{Grid, Leg};
use gtoc11_dyson::tour::launches::FirstLegs;
use gtoc11_dyson::tour::new_legs::Search;
use gtoc11_dyson::tour::pool::Pool;
use gtoc11_dyson::tour::world::{World, delta_v};
use gtoc11_dyson::tour::{Waypoint, beam};
use gtoc11_dyson::{Watch, depth_beam, example, simplified_flybys};

/// The most `merit` of any tour that begins with `tour`, and goes on to new asteroids at `next` epochs.
fn exhaust(
    tour: &mut Vec<Waypoint>,
    count: u32,
    next: &dyn Fn(&[Waypoint]) -> Vec<f64>,
    merit: &dyn Fn(&[Waypoint]) -> f64,
) -> f64 {
    let mut best = if tour.len() > 1 { merit(tour) } else { f64::MIN };
    for (epoch, asteroid) in next(tour).into_iter().flat_map(|epoch| (0..count).map(move |k| (epoch, k))) {
        if tour.iter().all(|waypoint| waypoint.asteroid() != Some(asteroid)) {
            tour.push(Waypoint::flyby(asteroid, epoch));
            best = best.max(exhaust(tour, count, next, merit));
            tour.pop();
        }
    }
    best
}

#[test]
fn the_papers_beam_finds_the_best_tour_once_it_is_wide_enough() {
    let rules = Rules { ships: 1, end: 96480.0, launch_speed: 9.0, ..example::rules() };
    let mut narrow_losses = 0;
    for catalogue in (0..4).map(|seed| example::cluster(6, seed)) {
        let world = World { limits: &rules.tour_limits(), bodies: &catalogue.bodies };
        let merit = |tour: &[Waypoint]| {
            let asteroids: Vec<u32> = tour.iter().filter_map(Waypoint::asteroid).collect();
            let epochs: Vec<f64> = tour.iter().map(|waypoint| waypoint.epoch).collect();
            let mass: f64 = asteroids.iter().map(|&asteroid| catalogue.masses_kg[asteroid as usize]).sum();
            mass / rules.ship_penalty(simplified_flybys::delta_v(world, &asteroids, &epochs)[0])
        };
        let next = |tour: &[Waypoint]| {
            let legs: &[f64] = if tour.len() == 1 { &[300.0] } else { &[130.0, 170.0] };
            legs.iter().map(|days| tour[tour.len() - 1].epoch + days).filter(|&to| to <= rules.end).collect()
        };
        let best = exhaust(&mut vec![Waypoint::launch(rules.start)], 6, &next, &merit);
        let found = |width: usize| {
            let settings = depth_beam::Settings {
                width,
                first_leg_days: 300.0,
                leg_days: vec![130.0, 170.0],
                launch_interval_days: 0.0,
                max_leg_delta_v: 10.0,
                max_total_delta_v: 100.0,
                credits_time: true,
                filtered: true,
            };
            let candidates = depth_beam::Candidates {
                asteroids: &[0, 1, 2, 3, 4, 5],
                masses: &catalogue.masses_kg,
                deadlines: &[rules.end; 6],
            };
            merit(
                &depth_beam::search(&rules, &catalogue.bodies, candidates, &settings, &Watch::default())
                    .unwrap()[0],
            )
        };
        assert!((found(2000) / best - 1.0).abs() < 1e-6, "{} of {best}", found(2000));
        // This one drops most nodes, so it depends on their ranking.
        assert!(found(12) > 0.85 * best, "{} of {best}", found(12));
        narrow_losses += usize::from(found(1) < 0.999 * best);
    }
    assert!(narrow_losses > 0, "these belts are too easy");
}

#[test]
fn the_priced_beam_matches_the_best_tour_of_short_legs() {
    const STEP: f64 = 60.0;
    let (rules, watch) = (Rules { stations: 1, ..example::rules() }, Watch::default());
    for catalogue in (0..3).map(|seed| example::cluster(12, seed)) {
        let (bodies, last_flyby) = (&catalogue.bodies[..], rules.start + 8.0 * STEP);
        let windows = Windows { order: vec![0], boundaries: vec![], prices: vec![1.0] };
        let values = values::priced(&super::opportunities(&rules, &catalogue), &windows, false, 2.5e13);
        let gain = |tour: &[Waypoint]| {
            let flybys =
                tour.iter().filter_map(|point| Some(f64::from(values.at(point.asteroid()?, point.epoch))));
            let flown = World { limits: &rules.tour_limits(), bodies }.fly(tour);
            flown.map_or(f64::MIN, |passages| flybys.sum::<f64>() - delta_v(&passages))
        };
        let grid = Grid::new(&rules.tour_limits(), (0..12).collect(), STEP, last_flyby).unwrap();
        let next = |tour: &[Waypoint]| {
            // The beam tries longer legs at every other epoch only.
            let epochs = [1.0, 2.0].map(|steps| tour[tour.len() - 1].epoch + STEP * steps);
            epochs.into_iter().filter(|&epoch| epoch <= last_flyby).collect()
        };
        let first_legs = FirstLegs {
            last_launch: last_flyby,
            days: [100.0, 400.0],
            stride: 1,
            spacing: 0.0,
            one_in: 1,
            max_delta_v: f64::INFINITY,
            cone: None,
            one_date_each: true,
        };
        let spacing = Spacing { offset: 0, stride: 1, keeps_snapshots: true };
        let frames = Frames::new(grid.clone(), bodies, spacing, &first_legs, &watch).unwrap();
        let launches = frames.launches[5..].iter().flatten().map(|launch| grid.tour(&[launch.flown.leg]));
        let best = launches.map(|mut tour| exhaust(&mut tour, 12, &next, &gain)).fold(f64::MIN, f64::max);

        let beam = beam::Settings {
            width: 200,
            longest_leg_days: 480.0,
            long_leg_days: 260.0,
            max_allowance: 2.5,
            max_delta_v: f32::INFINITY,
            timing_credit: 0.35,
            day_value: 0.0,
            scale: 1.0,
            rare_value: 15,
            filters: true,
            nodes_a_set: 0,
        };
        let known = Pool::new(&grid, bodies, Vec::new(), 0, &values);
        for beam in [beam, beam::Settings { filters: false, nodes_a_set: 4, ..beam }] {
            let search = Search { frames: &frames, bodies, values: &values, known: &known, beam, pairs: 100 };
            let legs: Vec<Leg> = search.run(&[&[0.0; 12]], &watch).unwrap().concat();
            let tour = grid.tour(&Pool::new(&grid, bodies, legs, 0, &values).best_route(&[0.0; 12]));
            assert!(tour.len() > 3 && gain(&tour) > best - 0.01, "{} of {best}", gain(&tour));
        }
    }
}
