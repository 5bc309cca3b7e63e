//! Linear systems and eigenvalues.

use faer::Mat;
use faer::linalg::solvers::{PartialPivLu, Solve};
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::{SparseColMat, Triplet};

/// Up to this size, a dense factorisation is quicker than the analysis that a sparse one starts with.
const SMALL: usize = 100;

/// A square matrix. Entries in the same place add up.
#[derive(Clone, Debug, Default)]
pub struct Matrix<T = f64> {
    pub size: usize,
    /// Row, column and value.
    pub entries: Vec<(usize, usize, T)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Eigenvalue {
    pub re: f64,
    pub im: f64,
}

impl Eigenvalue {
    /// Positive where it makes for growth under a Caputo derivative of order `alpha`, that is, where its argument
    /// is below απ/2 (Matignon's condition). At order one, this is its real part.
    pub(crate) fn excess(self, alpha: f64) -> f64 {
        let (sin, cos) = ((1.0 - alpha) * std::f64::consts::FRAC_PI_2).sin_cos();
        self.re * cos - self.im.abs() * sin
    }
}

impl Matrix {
    pub(crate) fn diagonal(size: usize, value: f64) -> Self {
        Self { size, entries: (0..size).map(|i| (i, i, value)).collect() }
    }

    /// `a` times this, plus `b` times the other.
    pub(crate) fn combined(&self, a: f64, other: &Self, b: f64) -> Self {
        let own = self.entries.iter().map(|&(i, j, value)| (i, j, a * value));
        let others = other.entries.iter().map(|&(i, j, value)| (i, j, b * value));
        Self { size: self.size, entries: own.chain(others).collect() }
    }

    pub(crate) fn transposed(&self) -> Self {
        Self { size: self.size, entries: self.entries.iter().map(|&(i, j, value)| (j, i, value)).collect() }
    }

    /// The rows and columns with these indices, in this order.
    pub(crate) fn part(&self, kept: &[usize]) -> Self {
        let places = places(kept, self.size);
        let entries = self.entries.iter().filter_map(|&(i, j, value)| Some((places[i]?, places[j]?, value)));
        Self { size: kept.len(), entries: entries.collect() }
    }

    pub(crate) fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.size];
        self.entries.iter().for_each(|&(i, j, value)| product[i] += value * vector[j]);
        product
    }

    pub(crate) fn largest(&self) -> f64 {
        largest(self.entries.iter().map(|entry| entry.2))
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.entries.iter().all(|entry| entry.2.is_finite())
    }

    fn dense(&self) -> Mat<f64> {
        let mut dense = Mat::zeros(self.size, self.size);
        self.entries.iter().for_each(|&(i, j, value)| dense[(i, j)] += value);
        dense
    }

    pub(crate) fn factored(&self) -> Option<Factors> {
        if !self.is_finite() {
            return None;
        }
        if self.size <= SMALL || 8 * self.entries.len() > self.size * self.size {
            return Some(Factors::Dense(self.dense().partial_piv_lu()));
        }
        let triplets: Vec<_> = self.entries.iter().map(|&(i, j, value)| Triplet::new(i, j, value)).collect();
        let sparse = SparseColMat::try_new_from_triplets(self.size, self.size, &triplets).ok()?;
        Some(Factors::Sparse(Box::new(sparse.sp_lu().ok()?)))
    }

    /// `None` if the matrix is singular.
    pub(crate) fn solve(&self, right: &[f64]) -> Option<Vec<f64>> {
        self.factored()?.solve(right)
    }

    /// By falling real part.
    pub(crate) fn eigenvalues(&self) -> Option<Vec<Eigenvalue>> {
        if self.size == 0 || !self.is_finite() {
            return self.is_finite().then(Vec::new);
        }
        let values = balanced(self.dense()).eigenvalues().ok()?;
        let mut values: Vec<_> = values.iter().map(|z| Eigenvalue { re: z.re, im: z.im }).collect();
        values.sort_by(|a, b| b.re.total_cmp(&a.re).then(b.im.total_cmp(&a.im)));
        Some(values)
    }
}

pub(crate) enum Factors {
    Dense(PartialPivLu<f64>),
    Sparse(Box<Lu<usize, f64>>),
}

impl Factors {
    pub fn solve(&self, right: &[f64]) -> Option<Vec<f64>> {
        let mut column = Mat::from_fn(right.len(), 1, |i, _| right[i]);
        match self {
            Self::Dense(factors) => factors.solve_in_place(column.as_mut()),
            Self::Sparse(factors) => factors.solve_in_place(column.as_mut()),
        }
        let solution = column.col_as_slice(0);
        solution.iter().all(|x| x.is_finite()).then(|| solution.to_vec())
    }
}

/// A similar matrix whose rows and columns have like sizes, since compartments may differ in their units by 1e10.
fn balanced(mut matrix: Mat<f64>) -> Mat<f64> {
    let n = matrix.nrows();
    for i in (0..8).flat_map(|_| 0..n) {
        let others = || (0..n).filter(|&j| j != i);
        let (row, column) =
            (largest(others().map(|j| matrix[(i, j)])), largest(others().map(|j| matrix[(j, i)])));
        // With either one empty, the diagonal entry is an eigenvalue and the other has no effect.
        let factor = ((row / column).log2() / 2.0).round().exp2();
        let (up, down) = if factor.is_normal() { (factor, 1.0 / factor) } else { (0.0, 0.0) };
        for j in others() {
            matrix[(j, i)] *= up;
            matrix[(i, j)] *= down;
        }
    }
    matrix
}

/// For each index below `size`, its place in the list.
pub(crate) fn places(list: &[usize], size: usize) -> Vec<Option<usize>> {
    let mut places = vec![None; size];
    list.iter().enumerate().for_each(|(place, &index)| places[index] = Some(place));
    places
}

/// The largest magnitude.
pub(crate) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| most.max(value.abs()))
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
