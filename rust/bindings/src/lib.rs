//! The extension module `gtoc11._core`: arrays in and out, the GIL released, Ctrl-C honoured.

mod beams;
mod catalogue;
mod dispatcher;
mod grid;
mod kernels;
mod lowthrust;
mod mission;
mod opportunities;
mod paper_tours;
mod pool;
mod records;
mod runtime;
mod solution;
mod tours;
mod transfers;
mod values;
mod window;
mod world;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::beams::{Frames, best_tours};
    #[pymodule_export]
    use crate::catalogue::Catalogue;
    #[pymodule_export]
    use crate::dispatcher::Dispatcher;
    #[pymodule_export]
    use crate::grid::Grid;
    #[pymodule_export]
    use crate::kernels::{
        flyby_impulses, from_equinoctial, lambert, propagate, thrust_arcs, to_equinoctial, transitions,
    };
    #[pymodule_export]
    use crate::lowthrust::{Trajectory, min_fuel, min_time};
    #[pymodule_export]
    use crate::mission::{Mission, best_sequences};
    #[pymodule_export]
    use crate::opportunities::Opportunities;
    #[pymodule_export]
    use crate::paper_tours::PaperTours;
    #[pymodule_export]
    use crate::pool::Pool;
    #[pymodule_export]
    use crate::runtime::{
        Watch, instruction_set, instruction_sets, set_threads, threads, use_instruction_set,
    };
    #[pymodule_export]
    use crate::solution::Solution;
    #[pymodule_export]
    use crate::tours::Tours;
    #[pymodule_export]
    use crate::transfers::Transfers;
    #[pymodule_export]
    use crate::values::Values;
    #[pymodule_export]
    use crate::window::{Cell, move_cells, survey};
    #[pymodule_export]
    use crate::world::World;

    #[pymodule_export]
    const MU_SUN: f64 = gtoc11_dyson::constants::MU_SUN;
    #[pymodule_export]
    const AU: f64 = gtoc11_dyson::constants::AU;
    #[pymodule_export]
    const DAY: f64 = gtoc11_dyson::constants::DAY;
}
