//! The named values that cross the boundary. Each has a class of its name in its subject's `records.py`.

use numpy::{PyArray1, PyArray2};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyType};

/// Declares structs that become their Python classes, field by field and by name.
macro_rules! records {
    ($module:literal; $($(#[$attribute:meta])* struct $name:ident { $($field:ident: $type:ty),* $(,)? })*) => {$(
        $(#[$attribute])*
        pub struct $name {
            $(pub $field: $type),*
        }

        impl<'py> IntoPyObject<'py> for $name {
            type Target = PyAny;
            type Output = Bound<'py, PyAny>;
            type Error = PyErr;

            fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
                static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
                let fields = PyDict::new(py);
                $(fields.set_item(pyo3::intern!(py, stringify!($field)), self.$field)?;)*
                CLASS.import(py, $module, stringify!($name))?.call((), Some(&fields))
            }
        }
    )*};
}

pub type Tours = Vec<Vec<Waypoint>>;
pub type Triple = (f64, f64, f64);

records! {
    "gtoc11.tours.records";

    #[derive(FromPyObject)]
    struct Waypoint { target: i64, epoch: f64, position: Option<Triple>, leave: Option<f64> }

    struct Passage { position_km: Triple, leaving_km_s: Triple, impulses_km_s: (Triple, Triple) }
    struct Choice { gain_km_s: f64, routes: Vec<Vec<u64>>, multipliers: Py<PyArray1<f32>>, cut_short: usize }
}

records! {
    "gtoc11.dyson.records";

    #[derive(FromPyObject)]
    struct Rendezvous {
        asteroid: i64,
        station: u32,
        departure: f64,
        arrival: f64,
        sweep: f64,
        costates: (f64, f64, f64, f64, f64, f64),
    }

    #[derive(FromPyObject)]
    struct Windows { order: Vec<u32>, boundaries: Vec<f64>, prices: Vec<f64> }

    #[derive(FromPyObject)]
    struct RingElements { radius_au: f64, inclination_deg: f64, raan_deg: f64, phase_deg: f64 }

    struct Quickest { transfer: Rendezvous, min_sun_distance_au: f64 }
    struct Matches { transfers: Vec<Rendezvous>, failed_solves: usize, family_jumps: usize }
    struct Trace { first_sites: Vec<Vec<u32>>, sites: Vec<Vec<u32>>, least_kg: Vec<f64>, mean_kg: Vec<f64> }
    struct Annealed { windows: Windows, lightest_kg: f64, unpriced: usize }
    struct Balanced { windows: Windows, lightest_kg: f64, indices: Vec<Option<usize>> }

    struct Measure { value: f64, limit: f64, is_upper: bool }
    struct Observation { line: usize, rule: &'static str, detail: String, measure: Option<Measure> }
    struct Inspection {
        score: f64,
        delta_v_km_s: Vec<f64>,
        station_masses_kg: Vec<f64>,
        violations: Vec<Observation>,
        unlisted_violations: usize,
        margins: Vec<Observation>,
    }
    struct ShipBlock { ship: i64, rows: Py<PyArray2<f64>> }
    struct TransferBlock { asteroid: i64, station: i64, rows: Py<PyArray2<f64>> }
}

#[derive(FromPyObject)]
pub struct Flyby {
    pub asteroid: i64,
    pub epoch: f64,
}

#[derive(FromPyObject)]
pub struct Window {
    pub open: f64,
    pub close: f64,
}
