//! From beams on a coarse grid of epochs to their best legs on the fine one.

use super::epoch_beam;
use super::grid::Leg;
use super::pool::Pool;
use super::position_cache::PositionCache;
use crate::orbit::ephemeris::Body;
use crate::schedule::worth::Worth;
use crate::{Result, Watch, parallel};

#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// Nodes an epoch.
    pub width: usize,
    /// Pairs of asteroids whose best routes are kept.
    pub pairs: usize,
}

/// One beam search for each set of tolls, and one step of `watch`. Each gives the legs of its best routes.
pub fn harvest(
    cache: &PositionCache,
    bodies: &[Body],
    worth: &Worth,
    tolls: &[&[f32]],
    sizes: Sizes,
    watch: &Watch,
) -> Result<Vec<Vec<Leg>>> {
    let epochs: Vec<f64> = cache.snapshots.iter().map(|snapshot| snapshot.epoch).collect();
    let (grid, table) = (&cache.grid, worth.tabulate(&epochs));
    let search = |tolls: &&[f32]| {
        let mut pool =
            Pool::of_flown(grid, epoch_beam::search(cache, &table, tolls, sizes.width, watch)?, worth);
        let mut shift = cache.stride;
        loop {
            // Finer epochs reorder the routes, so the coarser grids keep more of them.
            let mut best = pool.network.best_legs(&pool.worth, tolls, sizes.pairs * shift.min(2));
            // Those routes may repeat an asteroid; this one does not.
            best.extend(pool.best_route(tolls));
            if shift == 1 {
                return watch.advance(1).map(|()| best);
            }
            watch.check()?;
            shift = shift.div_ceil(2);
            drop(pool);
            pool = Pool::new(grid, bodies, best, shift, worth);
        }
    };
    parallel::try_map(tolls, search)
}
