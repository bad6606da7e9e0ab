//! Newton's system for a whole path, solved by Riccati's recursion in a time that is linear in the segments.

use super::path::{STATES, State};

pub const CONTROLS: usize = 4;
/// A row acts on the step of the state, the step of the controls, and a one. It is padded to whole registers.
pub const CONSTANT: usize = STATES + CONTROLS;
pub const WIDTH: usize = 16;
pub type Row = [f64; WIDTH];

#[inline(always)]
pub fn add_multiple(row: &mut Row, factor: f64, other: &Row) {
    for i in 0..WIDTH {
        row[i] += factor * other[i];
    }
}

#[inline(always)]
pub fn dot(first: &Row, second: &Row) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

/// The quadratic model of one node and of the segment that leaves it.
#[derive(Clone, Default)]
pub struct Stage {
    /// The gradient of the cost by each state and control.
    pub cost: [Row; CONSTANT],
    /// The step of the next node.
    pub next: [Row; STATES],
    /// What turns the multipliers of `next` into the costates of the segment's own rule.
    pub inverse: [State; STATES],
}

/// The step of a node and of the controls that follow it, with a one at [`CONSTANT`]; and the new costates.
pub struct Step {
    pub change: Row,
    pub costates: State,
}

/// Minimises over the variables in `range`, the last first. Their rows then give them from the earlier ones.
/// `None` unless the cost curves upwards in all of them.
#[inline(always)]
fn eliminate(cost: &mut [Row; CONSTANT], range: std::ops::Range<usize>) -> Option<()> {
    for pivot in range.rev() {
        if !(cost[pivot][pivot] > 0.0) {
            return None;
        }
        let scale = -cost[pivot][pivot].recip();
        let mut law = cost[pivot].map(|entry| entry * scale);
        law[pivot..CONSTANT].fill(0.0);
        for i in 0..pivot {
            // The pivot's own row stands for its column, which keeps the rest symmetric.
            let factor = cost[pivot][i];
            add_multiple(&mut cost[i], factor, &law);
            cost[i][pivot] = 0.0;
        }
        cost[pivot] = law;
    }
    Some(())
}

/// The step for each node. `damping` is added to each node's curvature by its states. `None` if the cost
/// has no minimum along the linearised paths, and so needs more damping.
pub fn solve(stages: &[Stage], damping: impl Fn(usize) -> State) -> Option<Vec<Step>> {
    let mut values: Vec<[Row; CONSTANT]> = Vec::with_capacity(stages.len());
    for (index, stage) in stages.iter().enumerate().rev() {
        let mut cost = stage.cost;
        damping(index).iter().enumerate().for_each(|(i, added)| cost[i][i] += added);
        if let Some(later) = values.last() {
            for i in 0..STATES {
                let mut gradient = [0.0; WIDTH];
                gradient[CONSTANT] = later[i][CONSTANT];
                for j in 0..STATES {
                    add_multiple(&mut gradient, later[i.max(j)][i.min(j)], &stage.next[j]);
                }
                for row in 0..CONSTANT {
                    add_multiple(&mut cost[row], stage.next[i][row], &gradient);
                }
            }
            eliminate(&mut cost, STATES..CONSTANT)?;
        }
        if index == 0 {
            eliminate(&mut cost, 0..STATES)?;
        }
        values.push(cost);
    }
    values.reverse();

    let mut change = [0.0; WIDTH];
    change[CONSTANT] = 1.0;
    (0..STATES).for_each(|i| change[i] = dot(&values[0][i], &change));
    let mut steps = Vec::with_capacity(stages.len());
    for (stage, pair) in stages.iter().zip(values.windows(2)) {
        (STATES..CONSTANT).for_each(|i| change[i] = dot(&pair[0][i], &change));
        let mut next = [0.0; WIDTH];
        next[CONSTANT] = 1.0;
        (0..STATES).for_each(|i| next[i] = dot(&stage.next[i], &change));
        let mut costates = [0.0; STATES];
        for i in 0..STATES {
            let multiplier = dot(&pair[1][i], &next);
            (0..STATES).for_each(|j| costates[j] += multiplier * stage.inverse[i][j]);
        }
        steps.push(Step { change: std::mem::replace(&mut change, next), costates });
    }
    steps.push(Step { change, costates: [0.0; STATES] });
    Some(steps)
}
