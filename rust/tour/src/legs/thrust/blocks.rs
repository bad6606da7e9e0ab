//! Symmetric systems of 6 × 6 blocks, with one block on each side of the diagonal.

use std::array::from_fn;

use crate::legs::mean::{Mean, dot};

pub type Block = [Mean; 6];

#[inline(always)]
pub fn add_multiple(sum: &mut Mean, factor: f64, other: &Mean) {
    (0..6).for_each(|i| sum[i] += factor * other[i]);
}

#[inline(always)]
pub fn add_outer(block: &mut Block, factor: f64, column: &Mean, row: &Mean) {
    (0..6).for_each(|i| add_multiple(&mut block[i], factor * column[i], row));
}

#[inline(always)]
pub fn apply(block: &Block, vector: &Mean) -> Mean {
    from_fn(|i| dot(&block[i], vector))
}

/// By Gauss and Jordan. `None` unless the block is positive definite.
pub fn inverse(mut block: Block) -> Option<Block> {
    for pivot in 0..6 {
        if !(block[pivot][pivot] > 0.0) {
            return None;
        }
        let scale = std::mem::replace(&mut block[pivot][pivot], 1.0).recip();
        let head = block[pivot].map(|entry| entry * scale);
        for row in &mut block {
            let factor = std::mem::replace(&mut row[pivot], 0.0);
            add_multiple(row, -factor, &head);
        }
        block[pivot] = head;
    }
    Some(block)
}

/// One row of blocks.
#[derive(Clone, Copy, Default)]
pub struct Row {
    pub diagonal: Block,
    /// To the left of the diagonal.
    pub earlier: Block,
    pub right: Mean,
}

/// Leaves the solution in each row's `right`, and spoils the blocks.
pub fn solve(rows: &mut [Row]) -> Option<()> {
    for index in 0..rows.len() {
        if let [before, row] = &mut rows[index.saturating_sub(1)..=index] {
            let scaled: Block = from_fn(|i| apply(&before.diagonal, &row.earlier[i]));
            for i in 0..6 {
                add_multiple(&mut row.diagonal[i], -1.0, &apply(&row.earlier, &scaled[i]));
            }
            add_multiple(&mut row.right, -1.0, &apply(&row.earlier, &before.right));
            row.earlier = scaled;
        }
        let row = &mut rows[index];
        row.diagonal = inverse(row.diagonal)?;
        row.right = apply(&row.diagonal, &row.right);
    }
    for index in (1..rows.len()).rev() {
        let Row { earlier, right, .. } = rows[index];
        (0..6).for_each(|i| add_multiple(&mut rows[index - 1].right, -right[i], &earlier[i]));
    }
    Some(())
}
