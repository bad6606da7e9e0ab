//! `cargo bench`: each kernel on one thread, with each instruction set that the processor has.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use gtoc11_dyson::constants::{DAY, MU_SUN};
use gtoc11_dyson::math::{Vec3, Vector, lanes};
use gtoc11_dyson::orbit::{batch, ephemeris::Body, lambert::Way};
use gtoc11_dyson::thrust::indirect::dynamics::{COSTATES, Dynamics, Law, SIZE};
use gtoc11_dyson::thrust::indirect::flow::{self, Arc, Stepping};
use gtoc11_dyson::thrust::indirect::guess::energy_optimal;
use gtoc11_dyson::thrust::indirect::shooting::{Goal, Precision, Shot, shoot};
use gtoc11_dyson::thrust::model::integrator::Accuracy;
use gtoc11_dyson::tour::flyby::Costs;
use gtoc11_dyson::tour::neighbours::{PADDING, Ship, Snapshot};

const COUNT: usize = 10_000;
const EPOCH: f64 = 97_000.0;

fn belt() -> Vec<Body> {
    let mut random = fastrand::Rng::with_seed(11);
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
    let mut body = || {
        [
            59396.0,
            between(2.1, 2.9),
            between(0.0, 0.2),
            between(0.0, 7.0),
            between(0.0, 360.0),
            between(0.0, 360.0),
            between(0.0, 360.0),
        ]
    };
    (0..COUNT).map(|_| Body::new(&body())).collect()
}

/// Times `kernel`, which handles `count` items, under each instruction set.
fn measure(criterion: &mut Criterion, name: &str, count: usize, mut kernel: impl FnMut()) {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(count as u64));
    for set in lanes::instruction_sets().into_iter().rev() {
        lanes::use_instruction_set(set);
        group.bench_function(set, |bencher| bencher.iter(&mut kernel));
    }
}

fn two_body(criterion: &mut Criterion) {
    let (bodies, members) = (belt(), (0..COUNT as u32).collect::<Vec<_>>());
    let [mut r, mut v, mut end, mut a, mut b] = std::array::from_fn(|_| vec![[0.0; 3]; COUNT]);
    let seconds: Vec<f64> = (0..COUNT).map(|i| (20 + i * 7919 % 500) as f64 * DAY).collect();
    measure(criterion, "ephemeris", COUNT, || batch::states(&bodies, &members, &[EPOCH], [&mut r, &mut v]));
    measure(criterion, "kepler", COUNT, || {
        _ = batch::propagate(&r, &v, &seconds, MU_SUN, [&mut end, &mut b])
    });
    measure(criterion, "lambert", COUNT, || {
        _ = batch::lambert(&r, &end, &seconds, MU_SUN, Way::DIRECT, [&mut a, &mut b])
    });
}

fn tours(criterion: &mut Criterion) {
    let (bodies, members) = (belt(), (0..COUNT as u32).collect::<Vec<_>>());
    measure(criterion, "snapshot", COUNT, || _ = black_box(Snapshot::new(&bodies, &members, EPOCH)));

    let (snapshot, bonus, mut hits) =
        (Snapshot::new(&bodies, &members, EPOCH), vec![0.0; COUNT + PADDING], Vec::new());
    let ship = |body: &Body| Ship {
        epoch: EPOCH - 150.0,
        state: body.state(EPOCH - 150.0),
        braking: Vec3::ZERO,
        allowance: 0.8,
    };
    let ships: Vec<Ship> = bodies.iter().map(ship).collect();
    measure(criterion, "neighbour filter", COUNT, || {
        hits.clear();
        snapshot.reach(&ships, &bonus, 0.0, 2.0, &mut hits);
    });

    let (mut random, mut costs) = (fastrand::Rng::with_seed(11), Costs::default());
    let velocities: Vec<Vec3> =
        (0..=COUNT).map(|_| Vector(std::array::from_fn(|_| 5.0 * random.f64() - 2.5))).collect();
    measure(criterion, "flyby cost", COUNT, || {
        velocities.windows(2).for_each(|pair| costs.push(pair[0], pair[1]));
        black_box(costs.take(2.0));
    });
}

/// An arc of about three years with its Jacobian, and a first extremal.
fn thrust(criterion: &mut Criterion) {
    let dynamics = Dynamics::new(0.016_863, Law::MinimumTime);
    let accuracy = Accuracy { tolerance: 1e-10, max_steps: 1000 };
    let arc = |body: &Body| {
        let mut state = [0.0; SIZE];
        state[..5].copy_from_slice(&body.elements);
        state[COSTATES] = 1.0;
        let slopes = std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == COSTATES + j)));
        Arc { longitudes: [0.0, 8.5], duration: 0.0, state, slopes, arrived: false }
    };
    let arcs: Vec<Arc> = belt()[..64].iter().map(arc).collect();
    measure(criterion, "arc with Jacobian", arcs.len(), || {
        flow::fly(dynamics, Stepping::Adaptive(accuracy), &mut arcs.clone())
    });
    measure(criterion, "sketched arc with Jacobian", arcs.len(), || {
        flow::fly(dynamics, Precision::SKETCH.stepping, &mut arcs.clone())
    });
    let starts: Vec<_> = belt()[..64].iter().map(|body| (body.elements, 0.0)).collect();
    measure(criterion, "first extremal at survey precision", starts.len(), || {
        let guesses = energy_optimal(dynamics.engine.acceleration, &[1.1, 0.0, 0.0, 0.0, 0.0], &starts, 1.0);
        let aimed = guesses.iter().map(|guess| guess.map(|guess| Shot { goal: Goal::FREE_PHASE, ..guess }));
        black_box(shoot(dynamics.engine.acceleration, Precision::SURVEY, aimed));
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_millis(600));
    targets = two_body, tours, thrust
}
criterion_main!(benches);
