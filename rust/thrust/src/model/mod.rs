//! Gravity and the engine, generic over the number type, and the integrators that fly them.

pub mod engine;
pub mod gravity;
pub mod integrator;
mod tableau;
