//! What a leg costs a ship that has impulses.

use super::passages::turn;
use super::{Freedom, Legs, dates};
use crate::limits::SHORTEST_LEG_DAYS;
use crate::mission::{EARTH, Mission, Stop};
use crate::{Result, Watch};

pub use super::passages::{Impulses, Passage};

/// A search tries departures from an asteroid that lie about so many radians of its orbit apart, within these counts.
const WAIT_STEP: f64 = 0.3;
const WAITS: [f64; 2] = [3.0, 24.0];

impl Legs for Impulses<'_> {
    fn mission(&self) -> &Mission<'_> {
        &self.0
    }

    fn memory(&self) -> usize {
        1
    }

    fn acceleration(&self, _: f64, _: f64) -> f64 {
        f64::INFINITY
    }

    fn extend(&self, stops: &mut [Stop], has_start: bool, most: f64, work: &mut u64) -> Option<Freedom> {
        let is_launch = has_start && stops.len() == 2;
        let [.., from, to] = stops else { return None };
        let arriving = (!is_launch).then_some(from.relative);
        let (ready, days) = (from.leave, to.epoch - from.leave - SHORTEST_LEG_DAYS);
        let waits = match self.0.stay_days.is_some() && from.body != EARTH {
            true => {
                let rate = self.0.world.bodies[from.body as usize].ellipse.mean_motion;
                (days * rate / WAIT_STEP).clamp(WAITS[0], WAITS[1]).round()
            }
            false => 1.0,
        };
        *work += 3 * waits as u64;
        let option = |wait: usize| {
            let leave = ready + days * wait as f64 / waits;
            let [departure, arrival] = self.arc(&Stop { leave, ..*from }, to)?;
            // The braking for each stop has been paid on arriving there.
            let turning = turn(from, arriving, Some(departure)).1 - turn(from, arriving, None).1;
            Some((turning + turn(to, Some(arrival), None).1, leave, arrival))
        };
        let (cost, leave, arrival) =
            (0..waits as usize).filter_map(option).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (from.leave, to.relative, to.spent) = (leave, arrival, from.spent + cost);
        (cost <= most).then_some(Freedom::default())
    }

    fn relax(&self, tour: &mut [Stop], watch: &Watch) -> Result<bool> {
        dates::polish(self, tour, watch)
    }
}
