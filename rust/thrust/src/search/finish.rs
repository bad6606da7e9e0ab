//! From a direct path to a flight: by shooting where Pontryagin's conditions allow it, and else as it stands.

use super::switches::{chain, point_at};
use crate::direct::descent::Descent;
use crate::direct::path::{Path, TIME};
use crate::flight::{Arc, Doubt, Flight};
use crate::indirect::multiple::{Chain, Node};
use crate::leg::{Itinerary, Leg, Objective};
use crate::model::engine::Engine;
use crate::{Result, Watch};

/// For each attempt at shooting: the share of the objective that the mesh may cost, and the barrier.
const ATTEMPTS: [(f64, f64); 5] = [(1e-2, 1e-4), (1e-3, 1e-4), (1e-4, 2e-5), (1e-5, 4e-6), (1e-6, 1e-6)];
/// The share of the objective that the mesh of a stepwise flight may cost.
pub const STEPWISE_LOSS: f64 = 1e-4;

/// The objective.
pub fn cost(objective: Objective, flight: &Flight) -> f64 {
    match objective {
        Objective::Fuel => flight.spent(),
        Objective::Time => flight.end_time - flight.arcs[0].time,
    }
}

fn of_chain(engine: Engine, chain: &Chain) -> Flight {
    let last = chain.nodes[chain.nodes.len() - 1];
    let arc = |node: &Node| match node.is_on {
        true => Arc { time: node.time, start: node.point, throttle: 1.0, steering: None },
        false => Arc::coast(node.time, node.point),
    };
    let arcs = chain.nodes[..chain.nodes.len() - 1].iter().map(arc).collect();
    Flight { engine, arcs, end_time: last.time, end: last.point, doubt: None }
}

fn of_path(engine: Engine, path: &Path) -> Flight {
    let count = path.segments.len();
    let arc = |index: usize| {
        let (segment, time, start) =
            (&path.segments[index], path.nodes[index].state[TIME], point_at(&engine, path, index, 0.0));
        match segment.is_stop() {
            true => Arc::coast(time, start),
            false => Arc { time, start, throttle: segment.throttle, steering: Some(segment.direction) },
        }
    };
    let lasts = |&index: &usize| !path.segments[index].is_stop() || path.time_of(index) > 1e-9;
    let arcs = (0..count).filter(lasts).map(arc).collect();
    Flight {
        engine,
        arcs,
        end_time: path.last()[TIME],
        end: point_at(&engine, path, count - 1, 1.0),
        doubt: None,
    }
}

/// The flight whose thrust is constant in each segment of a mesh that costs about this share of the objective.
fn stepwise(
    itinerary: &Itinerary,
    descent: &mut Descent,
    loss: f64,
    watch: &Watch,
) -> Result<Option<Flight>> {
    for _ in 0..3 {
        let mut finer = descent.clone();
        if !finer.refine(loss) || !finer.sharpen(itinerary, finer.barrier.min(loss), f64::INFINITY, watch)? {
            break;
        }
        *descent = finer;
    }
    as_it_stands(itinerary, descent, watch)
}

/// The flight on the descent's own mesh. The descent is left where it ended, so that it shows what it lacks.
pub fn as_it_stands(itinerary: &Itinerary, descent: &mut Descent, watch: &Watch) -> Result<Option<Flight>> {
    // The floor holds at the nodes. It is raised by as much as the flight dips under it between them.
    let mut raised = itinerary.clone();
    for _ in 0..4 {
        let mut flyable = descent.clone();
        if !flyable.make_flyable(&raised, watch)? {
            break;
        }
        let flight = of_path(itinerary.engine, &flyable.path);
        let floor = itinerary.limits.min_distance;
        let dip = if floor > 0.0 { floor - flight.least_distance()? } else { 0.0 };
        if dip <= 0.0 {
            *descent = flyable;
            return Ok(Some(flight));
        }
        raised.limits.min_distance += 1.5 * dip + 1e-6 * floor;
        descent.is_settled = false;
    }
    Ok(None)
}

/// How the work on one path ended.
pub enum Finish {
    Flown(Flight),
    /// A finer mesh showed that it costs more than its rival, or lacks thrust.
    Beaten,
    Lost,
}

/// The best flight near this path, unless it costs more than `rival`.
pub fn finish(leg: &Leg, mut soft: Descent, rival: f64, watch: &Watch) -> Result<Finish> {
    let itinerary = Itinerary::from(leg);
    let mut nearly: Option<Flight> = None;
    let (mut is_floored, mut lack) = (false, f64::INFINITY);
    for (loss, barrier) in ATTEMPTS {
        // The mesh is refined while the barrier still lets the burns move easily.
        for _ in 0..2 {
            let mut finer = soft.clone();
            if finer.refine(loss)
                && finer.sharpen(&itinerary, soft.barrier.min(30.0 * loss), f64::INFINITY, watch)?
            {
                soft = finer;
            }
        }
        let mut descent = soft.clone();
        if !descent.sharpen(&itinerary, barrier, f64::INFINITY, watch)? {
            continue;
        }
        // A lack that is the mesh's own falls as the mesh is refined.
        let before = std::mem::replace(&mut lack, descent.path.lack());
        let is_short = descent.is_lacking() && lack > 0.7 * before && loss < 1e-3;
        if is_short || descent.hope(&itinerary) - 3.0 * loss * descent.scale > rival {
            return Ok(Finish::Beaten);
        }
        if descent.hope(&itinerary) > rival && loss > STEPWISE_LOSS {
            continue;
        }
        if let Some((chain, is_extremal)) = chain(leg, &descent).solved(leg, watch)? {
            let flight = of_chain(leg.engine, &chain);
            let value = cost(leg.objective, &flight);
            is_floored = leg.limits.min_distance > 0.0 && flight.least_distance()? < leg.limits.min_distance;
            let allowed = if is_extremal { 1e-3 } else { STEPWISE_LOSS };
            if !is_floored && value < descent.cost(&itinerary) + allowed * descent.scale {
                if is_extremal {
                    return Ok(Finish::Flown(flight));
                }
                nearly = nearly.filter(|old| cost(leg.objective, old) < value).or(Some(flight));
            }
        }
        if is_floored
            || (loss <= STEPWISE_LOSS && nearly.is_some())
            || (loss < STEPWISE_LOSS && !descent.is_lacking())
        {
            break;
        }
    }
    if let Some(flight) = nearly {
        return Ok(Finish::Flown(flight));
    }
    let Some(flight) = stepwise(&itinerary, &mut soft, STEPWISE_LOSS, watch)? else {
        return Ok(if soft.is_lacking() { Finish::Beaten } else { Finish::Lost });
    };
    // Along the floor, Pontryagin's conditions take another form, and steps are the usual answer.
    is_floored |= flight.least_distance()? < 1.001 * leg.limits.min_distance;
    Ok(Finish::Flown(Flight { doubt: (!is_floored).then_some(Doubt::Stepwise), ..flight }))
}
