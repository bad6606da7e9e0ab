//! The extension module `gtoc11._core`: arrays in and out, the GIL released, Ctrl-C honoured.

mod belt;
mod dispatcher;
mod kernels;
mod market;
mod runtime;
mod search;
mod solution;
mod tours;
mod transfers;
mod world;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::belt::Belt;
    #[pymodule_export]
    use crate::dispatcher::Dispatcher;
    #[pymodule_export]
    use crate::kernels::{flyby_impulses, from_equinoctial, lambert, propagate, thrust_arcs, to_equinoctial};
    #[pymodule_export]
    use crate::market::{Market, Worth};
    #[pymodule_export]
    use crate::runtime::{
        Watch, instruction_set, instruction_sets, set_threads, threads, use_instruction_set,
    };
    #[pymodule_export]
    use crate::search::{Grid, Network, Sky};
    #[pymodule_export]
    use crate::solution::Solution;
    #[pymodule_export]
    use crate::tours::Tours;
    #[pymodule_export]
    use crate::transfers::Transfers;
    #[pymodule_export]
    use crate::world::World;

    #[pymodule_export]
    const MU_SUN: f64 = gtoc11_core::rules::MU_SUN;
    #[pymodule_export]
    const AU: f64 = gtoc11_core::rules::AU;
    #[pymodule_export]
    const DAY: f64 = gtoc11_core::rules::DAY;
}
