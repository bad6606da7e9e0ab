//! The rendezvous that a node may be able to make at one frame, each with an estimate of its Δv.

use super::node::Node;
use super::order::Search;
use super::sky::Sky;
use crate::legs::mean::{self, LONGITUDE};

/// One node proposes at most so many at a frame.
const MOST_PROPOSED: usize = 24;

/// Calls `add` with the slot, the epoch and the likely Δv of each that may cost up to `most`. Gives its work.
pub fn propose(
    search: &Search,
    node: &Node,
    sky: &Sky,
    most: f64,
    add: &mut impl FnMut(usize, f64, f64),
) -> u64 {
    let epoch = sky.epoch.min(node.deadline - search.mission().stay_days.unwrap_or(0.0));
    let Some(reach) = search.reach(&node.standing(), sky.epoch).filter(|_| epoch > node.last().leave) else {
        return 1;
    };
    let (from, time) = (reach.from, reach.time);
    let (most, angle) = (most.min(reach.capacity) + reach.free, from[0].powi(3) * time);
    let slots = sky.around(from[LONGITUDE] + angle, most / from[0] * (2.0 + 2.0 * angle));
    let mut work = 2 + angle as u64 + (slots[0].len() + slots[1].len()) as u64 / 100;
    let mut found: Vec<(f64, usize)> = Vec::new();
    for slot in slots.into_iter().flatten().filter(|&slot| mean::distance(&from, &sky.elements[slot]) < most)
    {
        let estimate = reach.estimate(&sky.elements[slot], 0.0).filter(|&estimate| estimate <= most);
        found.extend(
            estimate.filter(|_| !node.has_visited(sky.bodies[slot])).map(|estimate| (estimate, slot)),
        );
    }
    work += found.len() as u64 / 10;
    if found.len() > MOST_PROPOSED {
        let price = search.prospect(&node.standing(), epoch).1;
        let loss = |&(estimate, slot): &(f64, usize)| price * estimate - sky.values[slot];
        found.select_nth_unstable_by(MOST_PROPOSED, |a, b| loss(a).total_cmp(&loss(b)));
    }
    found.iter().take(MOST_PROPOSED).for_each(|&(estimate, slot)| add(slot, epoch, estimate));
    work
}
