//! A plan as the text of a solution file.

use crate::catalogue::Catalogue;
use crate::math::Vec3;
use crate::thrust::{Destination, Ring, Transfer, rows, stepwise};
use crate::tour::route::{Passage, World};
use crate::tour::{Target, Waypoint};
use crate::{Context, Result, Watch, parallel};

/// Appends a line of the shortest decimals that read back to the same doubles.
fn write_line(text: &mut Vec<u8>, values: &[f64]) {
    let mut buffer = ryu::Buffer::new();
    for &value in values {
        let digits = buffer.format(value + 0.0);
        text.extend_from_slice(digits.strip_suffix(".0").unwrap_or(digits).as_bytes());
        text.push(b' ');
    }
    text.pop();
    text.push(b'\n');
}

/// Appends the block of ship `number`.
fn write_ship(text: &mut Vec<u8>, catalogue: &Catalogue, number: usize, passages: &[Passage]) {
    let (mut rows, mut count) = (Vec::new(), 0);
    for passage in passages {
        let mut write = |velocity: Vec3, impulse: Vec3, target: f64| {
            if target != 0.0 || impulse != Vec3::ZERO {
                let ([x, y, z], [u, v, w], [a, b, c]) = (passage.target.position.0, velocity.0, impulse.0);
                write_line(&mut rows, &[passage.waypoint.epoch, x, y, z, u, v, w, a, b, c, target]);
                count += 1;
            }
        };
        match passage.waypoint.target {
            Target::Earth => write(passage.between, passage.between - passage.arriving, -1.0),
            Target::Asteroid(asteroid) => {
                write(passage.arriving, passage.between - passage.arriving, 0.0);
                write(passage.between, Vec3::ZERO, catalogue.id(asteroid) as f64);
            }
            Target::Point(_) => {}
        }
        write(passage.between, passage.leaving - passage.between, 0.0);
    }
    let flybys = passages.iter().filter_map(|passage| passage.waypoint.asteroid()).count();
    write_line(text, &[number, count - flybys, flybys].map(|count| count as f64));
    text.extend(rows);
}

fn transfer_block(
    catalogue: &Catalogue,
    destination: &Destination,
    transfer: &Transfer,
    window: Option<[f64; 2]>,
    watch: &Watch,
) -> Result<Vec<u8>> {
    watch.check()?;
    let (rules, index, id) =
        (&destination.rules, transfer.asteroid as usize, catalogue.id(transfer.asteroid));
    let samples = match window {
        Some(window) => stepwise::stepwise(destination, &catalogue.bodies[index], transfer, window, watch),
        None => rows::continuous(destination, &catalogue.bodies[index], transfer),
    };
    let samples = samples.map_err(|error| error.within(Context::Asteroid(id)))?;
    let mass = catalogue.masses_kg[index] * rules.mass_fraction(samples[samples.len() - 1].0 - samples[0].0);
    let mut text = Vec::with_capacity(220 * samples.len());
    write_line(&mut text, &[id as f64, f64::from(transfer.station + 1), samples.len() as f64]);
    for (epoch, state, direction) in samples {
        let ([x, y, z, u, v, w], [a, b, c]) = (state.to_array(), (direction * rules.thrust_m_s2).0);
        write_line(&mut text, &[epoch, x, y, z, u, v, w, a, b, c, mass]);
    }
    Ok(text)
}

/// The official format, in pieces that are to be joined. With `windows`, one for each transfer's
/// arrival, the thrust type is 0; else 1.
pub fn render(
    catalogue: &Catalogue,
    destination: &Destination,
    tours: &[Vec<Waypoint>],
    transfers: &[Transfer],
    windows: Option<&[[f64; 2]]>,
    watch: &Watch,
) -> Result<Vec<Vec<u8>>> {
    let (world, mut head) = (World { rules: &destination.rules, bodies: &catalogue.bodies }, Vec::new());
    for ship in 0..world.rules.ships.max(tours.len()) {
        write_ship(&mut head, catalogue, ship + 1, &world.fly(tours.get(ship).map_or(&[], Vec::as_slice))?);
    }
    let Ring { radius_au, inclination_deg, raan_deg, phase_deg } = destination.ring;
    write_line(&mut head, &[radius_au, inclination_deg, raan_deg, phase_deg]);
    write_line(&mut head, &[f64::from(windows.is_none())]);
    let blocks = parallel::try_map(transfers.iter().enumerate(), |(i, transfer)| {
        transfer_block(catalogue, destination, transfer, windows.map(|windows| windows[i]), watch)
    })?;
    Ok(std::iter::once(head).chain(blocks).collect())
}
