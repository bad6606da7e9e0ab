//! Evening out an integer assignment by moves and swaps, with annealing.

use super::prices::Masses;
use crate::{Result, Watch};

/// The first and last softness of the minimum, as shares of a typical asteroid's mass.
const SOFTNESS: [f64; 2] = [0.5, 0.03];
/// The first and last temperature, on the same scale.
const TEMPERATURE: [f64; 2] = [0.02, 0.0015];

/// The assignment with the heaviest lightest station found from `start`, which gives each row's
/// station, or `None` for a row that can reach none.
pub fn balance(
    masses: &Masses,
    prices: &[f64],
    start: &[Option<usize>],
    moves: usize,
    seed: u64,
    watch: &Watch,
) -> Result<Vec<Option<usize>>> {
    let rows: Vec<&[f64]> = masses.rows().collect();
    let (mut random, mut current) = (fastrand::Rng::with_seed(seed), start.to_vec());
    let mut totals = vec![0.0; masses.stations];
    current
        .iter()
        .zip(&rows)
        .for_each(|(station, row)| station.iter().for_each(|&station| totals[station] += row[station]));
    let lightest = |totals: &[f64]| totals.iter().copied().fold(f64::INFINITY, f64::min);
    let typical = totals.iter().sum::<f64>() / rows.len().max(1) as f64;
    let mut best = (lightest(&totals), current.clone());

    // Only the stations at which a row is nearly as valuable as at its best are worth trying.
    let options = |(row, station): (usize, Option<usize>)| {
        let top = (0..masses.stations).map(|other| rows[row][other] * prices[other]).fold(0.0, f64::max);
        let near = |other: usize| {
            rows[row][other] > 0.0
                && (top - rows[row][other] * prices[other]) * (masses.stations as f64) < 0.15 * typical
        };
        (0..masses.stations).filter(|&other| near(other) || Some(other) == station).collect::<Vec<_>>()
    };
    let options: Vec<Vec<usize>> = start.iter().copied().enumerate().map(options).collect();
    let movable: Vec<usize> =
        (0..rows.len()).filter(|&row| options[row].len() > 1 && start[row].is_some()).collect();
    let mut residents: Vec<Vec<usize>> = vec![Vec::new(); masses.stations];
    movable.iter().for_each(|&row| current[row].iter().for_each(|&station| residents[station].push(row)));

    let (level, mut chain, mut trial) = (masses.bound(prices), Vec::new(), totals.clone());
    for done in 0..moves * usize::from(!movable.is_empty()) {
        if done % 4096 == 0 {
            watch.check()?;
        }
        // A chain: a row moves to another station, and may push one of its rows on, and so on.
        chain.clear();
        trial.copy_from_slice(&totals);
        let mut row = movable[random.usize(..movable.len())];
        let Some(origin) = current[row] else { continue };
        let mut from = origin;
        loop {
            let to = if !chain.is_empty() && options[row].contains(&origin) {
                origin
            } else {
                options[row][random.usize(..options[row].len())]
            };
            trial[from] -= rows[row][from];
            trial[to] += rows[row][to];
            chain.push((row, from, to));
            if to == origin || residents[to].is_empty() || chain.len() == 5 || random.u8(..8) == 0 {
                break;
            }
            (row, from) = (residents[to][random.usize(..residents[to].len())], to);
            if chain.iter().any(|link| link.0 == row) {
                break;
            }
        }
        let cooled = |[first, last]: [f64; 2]| {
            typical * first / (1.0 + (first / last - 1.0) * done as f64 / moves as f64)
        };
        let (softness, temperature) = (cooled(SOFTNESS), cooled(TEMPERATURE));
        // Priced mass, less a penalty for falling short of the level that the linear program reaches.
        let merit = |station: usize, total: f64| {
            prices[station] * masses.stations as f64 * total
                - (level - total).max(0.0).powi(2) / (20.0 * softness)
        };
        let gain: f64 = (0..masses.stations)
            .filter(|&s| trial[s] != totals[s])
            .map(|s| merit(s, trial[s]) - merit(s, totals[s]))
            .sum();
        if gain > 0.0 || (gain > -12.0 * temperature && gain > temperature * random.f64().ln()) {
            totals.copy_from_slice(&trial);
            for &(row, from, to) in &chain {
                residents[from].retain(|&other| other != row);
                residents[to].push(row);
                current[row] = Some(to);
            }
            if lightest(&totals) > best.0 {
                best = (lightest(&totals), current.clone());
            }
        }
    }
    Ok(best.1)
}
