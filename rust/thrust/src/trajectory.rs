//! A solved transfer in the user's units and frame, to be sampled at any time.

use crate::flight::{Arc, Doubt, Flight, Point};
use crate::indirect::dynamics::{COSTATES, Dynamics, LEVEL, Law, SIZE, SPENT, TIME, primer};
use crate::math::{Vec3, Vector};
use crate::model::engine::{Engine, SolarPower};
use crate::model::gravity::Place;
use crate::orbit::State;
use crate::{Result, Watch};

/// The canonical units and axes of one transfer.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// In km and seconds.
    pub length: f64,
    pub time: f64,
    /// In the user's frame.
    pub axes: [Vec3; 3],
}

impl Scale {
    pub fn speed(&self) -> f64 {
        self.length / self.time
    }

    pub fn canonical(&self, state: &State) -> State {
        let turned = |vector: Vec3| Vector(self.axes.map(|axis| axis.dot(vector)));
        State {
            position: turned(state.position) * (1.0 / self.length),
            velocity: turned(state.velocity) * (1.0 / self.speed()),
        }
    }

    fn turned_back(&self, vector: Vec3) -> Vec3 {
        self.axes[0] * vector.0[0] + self.axes[1] * vector.0[1] + self.axes[2] * vector.0[2]
    }
}

/// Where the spacecraft is, and what its engine does.
#[derive(Clone, Copy)]
pub struct Sample {
    pub state: State,
    /// Of the first mass.
    pub mass_share: f64,
    /// As a share of the full thrust.
    pub thrust: Vec3,
    /// The share of the full thrust that the power allows.
    pub available: f64,
}

#[derive(Clone, Debug)]
pub struct Trajectory {
    pub scale: Scale,
    pub flight: Flight,
    pub seconds: f64,
    /// Whole turns of true longitude.
    pub revolutions: u32,
}

/// A radial, transverse and normal vector in the canonical axes.
fn combined(place: &Place<f64>, [radial, transverse, normal]: [f64; 3]) -> Vec3 {
    let axes = place.axes().map(Vector);
    axes[0] * radial + axes[1] * transverse + axes[2] * normal
}

impl Trajectory {
    /// In km/s.
    pub fn delta_v(&self) -> f64 {
        self.flight.engine.delta_v(self.flight.spent()) * self.scale.speed()
    }

    /// Of the first mass, at the arrival.
    pub fn mass_share(&self) -> f64 {
        self.flight.engine.mass(self.flight.spent())
    }

    /// Since the departure.
    pub fn seconds_at(&self, time: f64) -> f64 {
        (time - self.flight.arcs[0].time) * self.scale.time
    }

    /// At which the thrust jumps.
    pub fn switch_seconds(&self) -> Vec<f64> {
        self.flight
            .switches()
            .map(|time| self.seconds_at(time))
            .filter(|&switch| switch < self.seconds)
            .collect()
    }

    /// Those of position (1/s) and velocity at the departure. The second is minus the primer vector, and the
    /// first is the primer's rate. Then comes the threshold, which stands for that of the mass.
    pub fn cartesian_costates(&self) -> [f64; 7] {
        let start = &self.flight.arcs[0].start;
        if start[COSTATES..SPENT] == [0.0; 6] || self.flight.spent() == 0.0 {
            return [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0];
        }
        let place = Place::new(start);
        let coast = Dynamics::new(self.flight.engine, Law::Held(0.0));
        let moving = primer(start[TIME], &coast.moving(start[TIME], start));
        let [radial, transverse, normal] = moving.map(|part| part.value);
        let [by_radial, by_transverse, by_normal] = moving.map(|part| part.slopes[0]);
        let rate = combined(&place, [by_radial - transverse, by_transverse + radial, by_normal])
            * place.slowness().recip();
        let primer = combined(&place, [radial, transverse, normal]);
        // The primer starts at zero where the launch has speed to spare.
        let length = if primer.norm() > 1e-6 * rate.norm() { primer.norm() } else { rate.norm() };
        let [x, y, z] = (self.scale.turned_back(rate) * self.scale.time.recip()).0;
        let [vx, vy, vz] = (-self.scale.turned_back(primer)).0;
        [x, y, z, vx, vy, vz, start[LEVEL]].map(|costate| costate / length)
    }

    pub fn sample_of(&self, point: &Point, thrust: Vec3) -> Sample {
        let (place, engine) = (Place::new(point), &self.flight.engine);
        let [position, velocity] = place.state().map(|vector| self.scale.turned_back(Vector(vector)));
        Sample {
            state: State { position: position * self.scale.length, velocity: velocity * self.scale.speed() },
            mass_share: engine.mass(point[SPENT]),
            thrust: self.scale.turned_back(combined(&place, thrust.0)),
            available: engine.available(place.nearness()),
        }
    }

    /// At each of these times since the departure, which may come in any order.
    pub fn sample(&self, seconds: &[f64], watch: &Watch) -> Result<Vec<Sample>> {
        // At one of the switches, the thrust is that of the arc which begins there.
        let time_of = |&since: &f64| {
            let arcs = &self.flight.arcs;
            let arc = &arcs[arcs.partition_point(|arc| self.seconds_at(arc.time) <= since).max(1) - 1];
            arc.time + (since - self.seconds_at(arc.time)) / self.scale.time
        };
        let samples = self.flight.sample(&seconds.iter().map(time_of).collect::<Vec<_>>(), watch)?;
        Ok(samples.iter().map(|(point, thrust)| self.sample_of(point, *thrust)).collect())
    }

    /// All that defines it, to pass it to another process.
    pub fn to_numbers(&self) -> Vec<f64> {
        let Self { scale, flight: Flight { engine, arcs, end_time, end, doubt }, .. } = self;
        let mut numbers =
            vec![scale.length, scale.time, engine.acceleration, engine.flow, self.seconds, *end_time];
        numbers.extend([f64::from(self.revolutions), doubt.map_or(0.0, |doubt| f64::from(doubt as u8 + 1))]);
        numbers.extend(engine.power.map_or([0.0; 2], |power| [power.array, power.bus]));
        numbers.extend(scale.axes.iter().flat_map(|axis| axis.0).chain(*end));
        for arc in arcs {
            numbers.extend(arc.start.iter().chain(&[arc.time, arc.throttle]));
            numbers.extend(arc.steering.map_or([f64::NAN; 3], |steering| steering.0));
        }
        numbers
    }

    pub fn from_numbers(numbers: &[f64]) -> Option<Self> {
        let (&[length, time, acceleration, flow, seconds, end_time, revolutions, doubt, array, bus], rest) =
            numbers.split_first_chunk()?;
        let (axes, rest) = rest.split_first_chunk::<9>()?;
        let (&end, rest) = rest.split_first_chunk()?;
        let arc = |numbers: &[f64]| {
            let (&start, &[time, throttle, x, y, z]) = numbers.split_first_chunk()? else { return None };
            Some(Arc { time, start, throttle, steering: (!x.is_nan()).then_some(Vector([x, y, z])) })
        };
        let arcs: Vec<Arc> = rest.chunks(SIZE + 5).map(arc).collect::<Option<_>>()?;
        let power = (array > 0.0).then_some(SolarPower { array, bus, rounding: SolarPower::ROUNDING });
        let doubt = *[None, Some(Doubt::Stepwise), Some(Doubt::LostRival)].get(doubt as usize)?;
        let axes = [0, 3, 6].map(|first| Vector([axes[first], axes[first + 1], axes[first + 2]]));
        (!arcs.is_empty()).then_some(Self {
            scale: Scale { length, time, axes },
            flight: Flight { engine: Engine { acceleration, flow, power }, arcs, end_time, end, doubt },
            seconds,
            revolutions: revolutions as u32,
        })
    }
}
