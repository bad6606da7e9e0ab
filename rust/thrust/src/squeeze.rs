//! A minimum-time transfer by continuation, for orbits on which shooting from a guess fails.
//!
//! With ample time and thrust that saturates smoothly, the problem is all but convex. So the orbit
//! is moved out from the ring, where zero costates solve it, to where it really is. The sweep is then
//! shortened. The costates grow without bound as the time nears its least, and give the extremal.

use super::shooting::{Goal, Precision, Shot, norm, shoot};
use crate::orbit::elements::Elements;

/// From this length of the costates on, the thrust is near enough to full for the extremal to be tried.
const SATURATED: f64 = 3.0;
/// Of the way out, and of the sweep.
const FIRST_STRIDES: [f64; 2] = [0.25, 0.15];
const LEAST_STRIDES: [f64; 2] = [2e-3, 1e-4];
const MAX_STRIDES: usize = 150;
const ARCS_A_STRIDE: usize = 8;

#[derive(Clone, Copy)]
pub struct Problem {
    pub from: Elements,
    /// The true longitude at departure, and one by which the ring can be reached with time to spare.
    pub longitudes: [f64; 2],
    /// The longitude at departure, with its whole turns, of the station to meet.
    pub station: Option<f64>,
}

/// A solution that moves along one parameter.
#[derive(Clone, Copy)]
struct Path {
    shot: Shot,
    at: f64,
    /// Of the costates, by the parameter.
    slope: [f64; 6],
    stride: f64,
}

impl Path {
    /// The solved `shot`, with the costates that it is likely to have at `to`.
    fn guess(&self, to: f64) -> Shot {
        let costates = std::array::from_fn(|i| self.shot.costates[i] + self.slope[i] * (to - self.at));
        Shot { costates, ..self.shot }
    }

    fn advance(&mut self, to: f64, solved: Option<Shot>, growth: f64) {
        match solved {
            Some(shot) => {
                self.slope =
                    std::array::from_fn(|i| (shot.costates[i] - self.shot.costates[i]) / (to - self.at));
                (self.shot, self.at, self.stride) = (shot, to, growth * self.stride);
            }
            None => self.stride = 0.4 * (to - self.at).abs(),
        }
    }
}

fn precision() -> Precision {
    Precision::SURVEY.with_max_arcs(ARCS_A_STRIDE)
}

/// Each problem under saturating thrust, or `None` if its time is too short.
fn moved_out(thrust: f64, ring: &Elements, problems: &[Problem]) -> Vec<Option<Shot>> {
    let on_ring = |problem: &Problem| Shot {
        from: *ring,
        to: *ring,
        goal: Goal::Reach(None),
        longitudes: problem.longitudes,
        costates: [0.0; 6],
        time: (problem.longitudes[1] - problem.longitudes[0]) * ring[0].powf(1.5),
        phase_costate: 0.0,
    };
    let start = |problem| Path { shot: on_ring(problem), at: 0.0, slope: [0.0; 6], stride: FIRST_STRIDES[0] };
    let mut paths: Vec<Path> = problems.iter().map(start).collect();
    // The orbit moves up to 1, and then the station up to 2, from the one that the free phase met.
    let mut met = vec![0.0; problems.len()];
    let end = |i: usize| if problems[i].station.is_some() { 2.0 } else { 1.0 };
    for _ in 0..MAX_STRIDES {
        let going: Vec<usize> = (0..paths.len())
            .filter(|&i| paths[i].at < end(i) && paths[i].stride > LEAST_STRIDES[0])
            .collect();
        let aims: Vec<f64> =
            going.iter().map(|&i| (paths[i].at + paths[i].stride).min(paths[i].at.floor() + 1.0)).collect();
        let guesses = going.iter().zip(&aims).map(|(&i, &to)| {
            let (Problem { from, station, .. }, share) = (problems[i], to.min(1.0));
            Some(Shot {
                from: std::array::from_fn(|k| from[k] + (1.0 - share) * (ring[k] - from[k])),
                goal: Goal::Reach(
                    station.filter(|_| to > 1.0).map(|last| last + (2.0 - to) * (met[i] - last)),
                ),
                ..paths[i].guess(to)
            })
        });
        for ((solved, &i), &to) in shoot(thrust, precision(), guesses).into_iter().zip(&going).zip(&aims) {
            paths[i].advance(to, solved, 1.6);
            if solved.is_some() && to == 1.0 {
                (met[i], paths[i].slope, paths[i].stride) =
                    (paths[i].shot.station_longitude(), [0.0; 6], FIRST_STRIDES[0]);
            }
        }
    }
    paths.iter().enumerate().map(|(i, path)| (path.at == end(i)).then_some(path.shot)).collect()
}

/// The extremal that each problem leads to; `None` where the way was lost.
pub fn squeeze(thrust: f64, ring: &Elements, problems: &[Problem]) -> Vec<Option<Shot>> {
    let start = |shot: Shot| Path {
        shot,
        at: shot.sweep(),
        slope: [0.0; 6],
        stride: FIRST_STRIDES[1] * shot.sweep(),
    };
    let mut paths: Vec<Option<Path>> =
        moved_out(thrust, ring, problems).into_iter().map(|shot| shot.map(start)).collect();
    let mut found = vec![None; problems.len()];
    for _ in 0..MAX_STRIDES {
        let aim = |path: &Path| (path.at - path.stride).max(0.6 * path.at);
        let guess = |path: &Path| {
            let first = path.shot.longitudes[0];
            Shot { longitudes: [first, first + aim(path)], ..path.guess(aim(path)) }
        };
        let solved = shoot(thrust, precision(), paths.iter().map(|path| path.as_ref().map(guess)));
        let tries = solved.iter().zip(problems).map(|(shot, problem)| {
            let goal = problem.station.map_or(Goal::FreePhase, Goal::Meet);
            shot.filter(|shot| norm(&shot.costates) > SATURATED).map(|shot| Shot { goal, ..shot })
        });
        let extremals = shoot(thrust, Precision::SURVEY.with_max_arcs(12), tries);
        for (((slot, solved), extremal), found) in paths.iter_mut().zip(solved).zip(extremals).zip(&mut found)
        {
            let Some(path) = slot else { continue };
            path.advance(aim(path), solved, 1.3);
            // A slower extremal than a transfer in hand is not the least.
            *found = extremal.filter(|extremal| extremal.time < 1.001 * path.shot.time);
            if found.is_some() || path.stride < LEAST_STRIDES[1] * path.at {
                *slot = None;
            }
        }
    }
    found
}
