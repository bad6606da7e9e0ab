//! The path of least energy, whose thrust may be as large as it likes. That problem is nearly linear, so it
//! needs no guess, and it shows what a family of transfers will cost.

use super::newton::Newton;
use super::path::Path;
use super::program::{Law, Program};
use crate::leg::Itinerary;
use crate::{Result, Watch};

/// The mesh and the scale of the cost are renewed after so many steps, and at most so many times.
const ROUND_STEPS: usize = 10;
const ROUNDS: usize = 12;
/// Of the energy.
const TOLERANCE: f64 = 1e-2;
/// A path counts as a coast if its Δv is below this share of the speeds at its ends.
const COASTING: f64 = 3e-3;

#[derive(Clone)]
pub struct Sketch {
    pub path: Path,
    pub delta_v: f64,
    /// Were the problem linear, no acceleration below this multiple of the first would do, by duality.
    pub level: f64,
    /// By which the energy was divided.
    pub scale: f64,
}

/// How the work on a sketch ended.
pub enum Sketched {
    Settled(Sketch),
    /// It needs too much Δv, or would have to stop turning round the centre.
    Beyond,
    Lost,
}

/// The path of least energy near this one. It is given up after a round that leaves its Δv above `most`.
pub fn sketch(itinerary: &Itinerary, mut path: Path, most: f64, watch: &Watch) -> Result<Sketched> {
    let engine = itinerary.engine;
    let mut newton = Newton::new(watch);
    let mut program =
        Program { itinerary, engine, law: Law::Energy, scale: 1.0, size: 1.0, span: path.span(), price: 0.0 };
    // The first Δv is that of the defects.
    let gap = |index: usize| {
        let defect = program.defect(&path, index);
        (defect[0] / path.nodes[index].state[0]).abs()
            + defect[1..5].iter().map(|part| part.abs()).sum::<f64>()
    };
    // With speeds to spare at both ends, a coast may do. The scales must not vanish then.
    let free = itinerary.ends.iter().map(|end| end.meeting.speed()).fold(f64::INFINITY, f64::min);
    let least = (COASTING * free.min(engine.acceleration * program.span)).max(1e-12);
    let mut delta_v = (0.5 * (0..path.segments.len()).map(gap).sum::<f64>()).max(1e-9).max(least);
    for round in 0..ROUNDS {
        let scale = (delta_v / engine.acceleration).powi(2) / program.span;
        if round > 0 {
            path.rescale(program.scale / scale);
        }
        (program.scale, program.size) = (scale, delta_v);
        let is_settled = newton.descend(&program, &mut path, TOLERANCE, ROUND_STEPS)?;
        let old = std::mem::replace(&mut delta_v, (engine.acceleration * path.lack()).max(least));
        if delta_v > most || path.is_stalling() {
            return Ok(Sketched::Beyond);
        }
        if is_settled && delta_v > 0.5 * old {
            let squares: f64 =
                path.segments.iter().map(|segment| segment.weight * segment.extra.powi(2)).sum();
            let level = (squares / path.lack().max(f64::MIN_POSITIVE))
                .max(least / (engine.acceleration * program.span));
            return Ok(Sketched::Settled(Sketch { path, delta_v, level, scale }));
        }
    }
    Ok(Sketched::Lost)
}
