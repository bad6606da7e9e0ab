//! One segment by the implicit midpoint rule: its defect, and its part of Newton's system.

use std::array::from_fn;

use super::path::{LONGITUDE, PACE, SPENT, STATES, Segment, State, TIME, between};
use super::riccati::{CONSTANT, CONTROLS, Row, Stage, WIDTH, add_multiple};
use crate::ends::End;
use crate::math::{Dual, Jet, Real, Smooth, Vec3, Vector};
use crate::model::engine::Engine;
use crate::model::gravity::Place;
use crate::model::integrator::{Accuracy, System, integrate};

/// The columns of the controls: the throttle, and then impulses like the extra one, along the thrust and
/// across it in two ways.
pub const THROTTLE: usize = STATES;
pub const EXTRA: usize = STATES + 1;

/// The direction, and two at right angles to it.
pub fn triad(direction: Vec3) -> [Vec3; 3] {
    let [x, y, z] = direction.0;
    let sign = 1.0_f64.copysign(z);
    let scale = -1.0 / (sign + z);
    let mixed = x * y * scale;
    [
        direction,
        Vector([1.0 + sign * x * x * scale, sign * mixed, -sign * x]),
        Vector([mixed, sign + y * y * scale, -y]),
    ]
}

/// The time that passes for a unit of width and pace, the longitude that a coast sweeps in it, and the time
/// of full thrust that is available in it.
#[inline]
fn clock<R: Smooth>(engine: &Engine, place: &Place<R>) -> [R; 3] {
    let time = place.slowness();
    [time, time.constant(1.0), engine.power.map_or(time, |power| time * power.share(place.nearness()).0)]
}

/// The change of the state over a whole segment, at the rates that hold in this state.
fn change(engine: &Engine, segment: &Segment, state: &State) -> State {
    let place = Place::new(state);
    let [time, sweep, available] = clock(engine, &place).map(|rate| rate * segment.width * state[PACE]);
    let spent = segment.throttle * available;
    let impulse = engine.acceleration * (spent / engine.mass(state[SPENT]) + segment.extra * segment.weight);
    let [p, f, g, h, k, roll] = place.pushed((segment.direction * impulse).0);
    [p, f, g, h, k, sweep + roll, spent, time, 0.0, 0.0]
}

/// The time of the first acceleration that full throttle is worth in this segment.
pub fn capacity(engine: &Engine, segment: &Segment, middle: &State) -> f64 {
    clock(engine, &Place::new(middle))[2] * segment.width * middle[PACE] / engine.mass(middle[SPENT])
}

/// By how much the segment's rule overshoots its end.
pub fn defect(engine: &Engine, segment: &Segment, [start, end]: [&State; 2]) -> State {
    let change = change(engine, segment, &between(start, end, 0.5));
    from_fn(|i| start[i] + change[i] + segment.correction[i] - end[i])
}

/// The same for a stop, whose new pace is always met.
pub fn stop_defect(stop: &End, [start, end]: [&State; 2]) -> State {
    let mut defect: State = from_fn(|i| start[i] - end[i]);
    defect[PACE] = 0.0;
    defect[TIME] += stop.stay;
    if stop.stay > 0.0 {
        defect[LONGITUDE] += stop.body.longitude(start[TIME] + stop.stay) - stop.body.longitude(start[TIME]);
    }
    defect
}

/// A stop's only control is the change of the next leg's pace.
pub fn stop_stage(stop: &End, segment: &Segment, ends: [&State; 2]) -> Stage {
    let mut stage = Stage::default();
    for (i, defect) in stop_defect(stop, ends).into_iter().enumerate() {
        stage.next[i][if i == PACE { THROTTLE } else { i }] = 1.0;
        stage.next[i][CONSTANT] = defect;
        stage.inverse[i][i] = 1.0;
    }
    (EXTRA..STATES + CONTROLS).for_each(|i| stage.cost[i][i] = 1.0);
    if stop.stay > 0.0 {
        let [time] = Jet::variables(&[ends[0][TIME]]);
        let sweep = stop.body.longitude(time + stop.stay) - stop.body.longitude(time);
        stage.next[LONGITUDE][TIME] = sweep.slopes[0];
        stage.cost[TIME][TIME] = segment.costates[LONGITUDE] * sweep.curvature[0][0];
    }
    stage
}

/// The derivatives of [`change`] by the state and the controls.
fn jacobian(engine: &Engine, segment: &Segment, middle: &State) -> [Row; STATES] {
    let state: [Dual<f64, 6>; 6] =
        from_fn(|i| Dual { value: middle[i], slopes: from_fn(|j| f64::from(i == j)) });
    let place = Place::new(&state);
    let (pace, per_mass) = (middle[PACE], engine.mass(middle[SPENT]).recip());
    let [time, sweep, available] = clock(engine, &place).map(|rate| rate * (segment.width * pace));
    let burnt = available * (segment.throttle * per_mass);
    let along = place.pushed((segment.direction * engine.acceleration).0);
    let plain = Place::new(middle);
    let pushes =
        triad(segment.direction).map(|axis| plain.pushed((axis * (engine.acceleration * segment.weight)).0));

    let mut rows = [[0.0; WIDTH]; STATES];
    for i in 0..6 {
        rows[i][..6].copy_from_slice(&(along[i] * (burnt + segment.extra * segment.weight)).slopes);
        rows[i][SPENT] = along[i].value * burnt.value * engine.flow * per_mass;
        rows[i][PACE] = along[i].value * burnt.value / pace;
        rows[i][THROTTLE] = along[i].value * available.value * per_mass;
        (0..3).for_each(|axis| rows[i][EXTRA + axis] = pushes[axis][i]);
    }
    for (row, rate) in [(LONGITUDE, sweep), (SPENT, available * segment.throttle), (TIME, time)] {
        (0..6).for_each(|j| rows[row][j] += rate.slopes[j]);
        rows[row][PACE] += rate.value / pace;
    }
    rows[SPENT][THROTTLE] = available.value;
    rows
}

/// The second derivatives of the costates' product with [`change`]: by the state, and then by the state and the
/// controls. It is linear in the controls. Also gives Bᵀλ, times the first acceleration.
fn hessian(engine: &Engine, segment: &Segment, middle: &State) -> ([Row; STATES], Vec3) {
    let state = Jet::<6>::variables(&from_fn(|i| middle[i]));
    let place = Place::new(&state);
    let costates = &segment.costates;
    let leverage =
        place.leverage(from_fn(|i| engine.acceleration * costates[i]), |value| state[0].constant(value));
    let towards = |axis: Vec3| {
        leverage[0].scale_add(axis.0[0], leverage[1].scale_add(axis.0[1], leverage[2] * axis.0[2]))
    };
    let (pace, per_mass) = (middle[PACE], engine.mass(middle[SPENT]).recip());
    let (span, lightening) = (segment.width * pace, engine.flow * per_mass);
    let [time, sweep, available] = clock(engine, &place);
    let along = towards(segment.direction);
    let push = available * along * (span * per_mass);
    let full = available.scale_add(span * costates[SPENT], push);
    let paced = time.scale_add(
        span * costates[TIME],
        sweep.scale_add(span * costates[LONGITUDE], full * segment.throttle),
    );
    let whole = along.scale_add(segment.extra * segment.weight, paced);

    let mut rows = [[0.0; WIDTH]; STATES];
    let axes = triad(segment.direction);
    for i in 0..6 {
        rows[i][..6].copy_from_slice(&whole.curvature[i]);
        rows[i][SPENT] = segment.throttle * push.slopes[i] * lightening;
        rows[i][PACE] = paced.slopes[i] / pace;
        (rows[SPENT][i], rows[PACE][i]) = (rows[i][SPENT], rows[i][PACE]);
        rows[i][THROTTLE] = full.slopes[i];
        let slope = Vector(leverage.each_ref().map(|part| part.slopes[i]));
        (0..3).for_each(|axis| rows[i][EXTRA + axis] = segment.weight * slope.dot(axes[axis]));
    }
    rows[SPENT][THROTTLE] = push.value * lightening;
    rows[SPENT][SPENT] = 2.0 * segment.throttle * rows[SPENT][THROTTLE] * lightening;
    rows[SPENT][PACE] = segment.throttle * rows[SPENT][THROTTLE] / pace;
    rows[PACE][SPENT] = rows[SPENT][PACE];
    rows[PACE][THROTTLE] = full.value / pace;
    (rows, Vector(leverage.each_ref().map(|part| part.value)))
}

/// The states on which the rates depend.
const DRIVING: [usize; 8] = [0, 1, 2, 3, 4, LONGITUDE, SPENT, PACE];

/// The segment's stage, without the controls' own costs; and Bᵀλ, as [`hessian`] gives it.
pub fn stage(engine: &Engine, segment: &Segment, ends: [&State; 2]) -> (Stage, Vec3) {
    let middle = between(ends[0], ends[1], 0.5);
    let defect = defect(engine, segment, ends);
    // With A for the rates' Jacobian, the middle moves by (I - A / 2)⁻¹ (δx + (B δu + defect) / 2).
    let mut matrix = jacobian(engine, segment, &middle);
    let mut moves = [[0.0; WIDTH]; STATES];
    for i in 0..STATES {
        moves[i][i] = 1.0;
        (STATES..CONSTANT).for_each(|j| moves[i][j] = 0.5 * matrix[i][j]);
        moves[i][CONSTANT] = 0.5 * defect[i];
        matrix[i].iter_mut().for_each(|entry| *entry *= -0.5);
        matrix[i][i] += 1.0;
    }
    // The matrix is near the identity, so it needs no pivoting.
    for pivot in DRIVING {
        let inverse = matrix[pivot][pivot].recip();
        let (head, moved) =
            (matrix[pivot].map(|entry| entry * inverse), moves[pivot].map(|entry| entry * inverse));
        for i in (0..PACE).filter(|&i| i != pivot) {
            let factor = -matrix[i][pivot];
            add_multiple(&mut matrix[i], factor, &head);
            add_multiple(&mut moves[i], factor, &moved);
        }
        (matrix[pivot], moves[pivot]) = (head, moved);
    }

    let (second, leverage) = hessian(engine, segment, &middle);
    let mut stage = Stage::default();
    for i in DRIVING {
        let mut weighted = [0.0; WIDTH];
        weighted[STATES..CONSTANT].copy_from_slice(&second[i][STATES..CONSTANT]);
        DRIVING.iter().for_each(|&j| add_multiple(&mut weighted, second[i][j], &moves[j]));
        (0..CONSTANT).for_each(|row| add_multiple(&mut stage.cost[row], moves[i][row], &weighted));
        (STATES..CONSTANT).for_each(|row| add_multiple(&mut stage.cost[row], second[i][row], &moves[i]));
    }
    for i in 0..STATES {
        stage.inverse[i].copy_from_slice(&moves[i][..STATES]);
        stage.next[i] = moves[i].map(|entry| 2.0 * entry);
        stage.next[i][i] -= 1.0;
    }
    (stage, leverage)
}

/// A segment's motion, over an independent variable that goes from 0 to 1.
struct Motion<'a>(&'a Engine, &'a Segment);

impl System<f64, STATES> for Motion<'_> {
    fn size(&self) -> usize {
        PACE
    }

    fn increments(&self, _: f64, step: f64, state: &State, out: &mut State) {
        *out = change(self.0, self.1, state).map(|change| change * step);
    }
}

/// The [`Segment::correction`] that makes its defect that of an exact integration.
pub fn correction(
    engine: &Engine,
    segment: &Segment,
    ends: [&State; 2],
    accuracy: Accuracy,
) -> Option<State> {
    let mut flown = *ends[0];
    integrate(&Motion(engine, segment), &mut flown, [0.0, 1.0], accuracy).then_some(())?;
    let change = change(engine, segment, &between(ends[0], &flown, 0.5));
    Some(from_fn(|i| flown[i] - ends[0][i] - change[i]))
}
