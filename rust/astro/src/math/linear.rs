//! Small linear systems.

/// Solves `matrix * x = right` by elimination with row pivoting. `None` if singular.
pub fn solve<const N: usize>(mut matrix: [[f64; N]; N], mut right: [f64; N]) -> Option<[f64; N]> {
    for column in 0..N {
        let mut pivot = column;
        for row in column + 1..N {
            if matrix[row][column].abs() > matrix[pivot][column].abs() {
                pivot = row;
            }
        }
        matrix.swap(column, pivot);
        right.swap(column, pivot);
        let head = matrix[column];
        let inverse = 1.0 / matrix[column][column];
        for row in column + 1..N {
            let factor = matrix[row][column] * inverse;
            for k in 0..N {
                matrix[row][k] -= factor * head[k];
            }
            right[row] -= factor * right[column];
        }
    }
    for row in (0..N).rev() {
        let known: f64 = (row + 1..N).map(|k| matrix[row][k] * right[k]).sum();
        right[row] = (right[row] - known) / matrix[row][row];
    }
    right.iter().all(|x| x.is_finite()).then_some(right)
}

/// A symmetric matrix whose entries lie within `reach` of the diagonal.
#[derive(Clone)]
pub struct Banded {
    size: usize,
    reach: usize,
    lower: Vec<f64>,
}

impl Banded {
    pub fn zeros(size: usize, reach: usize) -> Self {
        Self { size, reach, lower: vec![0.0; size * (reach + 1)] }
    }

    #[inline]
    fn at(&self, row: usize, column: usize) -> usize {
        row * (self.reach + 1) + self.reach + column - row
    }

    /// The entry at `row >= column`.
    #[inline]
    pub fn entry(&mut self, row: usize, column: usize) -> &mut f64 {
        let at = self.at(row, column);
        &mut self.lower[at]
    }

    /// Solves by Cholesky's method. `None` unless the matrix is positive definite.
    pub fn solve(mut self, right: &[f64]) -> Option<Vec<f64>> {
        let mut x = right.to_vec();
        for row in 0..self.size {
            let first = row.saturating_sub(self.reach);
            for column in first..=row {
                let a = self.at(row, first);
                let b = self.at(column, first);
                let count = column - first;
                let known: f64 = (0..count).map(|k| self.lower[a + k] * self.lower[b + k]).sum();
                let rest = self.lower[a + count] - known;
                if column < row {
                    self.lower[a + count] = rest / self.lower[b + count];
                    x[row] -= self.lower[a + count] * x[column];
                } else if rest > 0.0 {
                    self.lower[a + count] = rest.sqrt();
                    x[row] /= rest.sqrt();
                } else {
                    return None;
                }
            }
        }
        for row in (0..self.size).rev() {
            x[row] /= self.lower[self.at(row, row)];
            for column in row.saturating_sub(self.reach)..row {
                x[column] -= self.lower[self.at(row, column)] * x[row];
            }
        }
        Some(x)
    }
}

/// A square system of any kind whose rows each have their entries in one short run of columns.
#[derive(Default)]
pub struct Staircase {
    rows: Vec<Row>,
}

struct Row {
    first: usize,
    entries: Vec<f64>,
}

impl Staircase {
    /// Adds the equation whose `entries` begin at the column `first`, which no earlier equation's exceeds.
    pub fn push(&mut self, first: usize, entries: Vec<f64>) {
        self.rows.push(Row { first, entries });
    }

    /// By elimination with row pivoting. `None` if singular.
    pub fn factored(mut self) -> Option<Factored> {
        let mut steps = Vec::new();
        let mut pivots = Vec::with_capacity(self.rows.len());
        let mut reach = 0;
        for column in 0..self.rows.len() {
            while self.rows.get(reach).is_some_and(|row| row.first <= column) {
                reach += 1;
            }
            let entry = |row: &Row| row.entries.get(column - row.first).copied().unwrap_or(0.0);
            let size = |index: &usize| entry(&self.rows[*index]).abs();
            let pivot =
                (column..reach).max_by(|a, b| size(a).total_cmp(&size(b))).filter(|i| size(i) > 0.0)?;
            self.rows.swap(column, pivot);
            let (done, rest) = self.rows.split_at_mut(column + 1);
            let head = &done[column].entries[column - done[column].first..];
            for (offset, row) in rest[..reach - column - 1].iter_mut().enumerate() {
                let factor = entry(row) / head[0];
                if factor != 0.0 {
                    let start = column - row.first;
                    row.entries.resize(row.entries.len().max(start + head.len()), 0.0);
                    row.entries[start..].iter_mut().zip(head).for_each(|(own, above)| *own -= factor * above);
                    steps.push((column + 1 + offset, factor));
                }
            }
            pivots.push((pivot, steps.len()));
        }
        Some(Factored { rows: self.rows, pivots, steps })
    }
}

/// A [`Staircase`] that is ready to be solved for any right side.
pub struct Factored {
    rows: Vec<Row>,
    /// For each column: the row that was swapped in, and where its `steps` end.
    pivots: Vec<(usize, usize)>,
    /// A row, and the multiple of the pivot's row that was taken from it.
    steps: Vec<(usize, f64)>,
}

impl Factored {
    pub fn solve(&self, mut right: Vec<f64>) -> Vec<f64> {
        let mut start = 0;
        for (column, &(pivot, end)) in self.pivots.iter().enumerate() {
            right.swap(column, pivot);
            for &(row, factor) in &self.steps[start..end] {
                right[row] -= factor * right[column];
            }
            start = end;
        }
        for (column, row) in self.rows.iter().enumerate().rev() {
            let entries = &row.entries[column - row.first..];
            let known: f64 = entries[1..].iter().zip(&right[column + 1..]).map(|(a, b)| a * b).sum();
            right[column] = (right[column] - known) / entries[0];
        }
        right
    }
}
