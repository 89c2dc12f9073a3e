//! The Schur form by Francis's double-shift QR iteration.
//!
//! nalgebra's has no exceptional shifts, so it stalls on matrices as plain as a permutation.

use super::{Complex, max_abs, vectorized};
use nalgebra::DMatrix;

/// Sweeps allowed for one eigenvalue; a defective one can take dozens.
const MAX_SWEEPS: usize = 300;
/// An exceptional shift after every so many sweeps breaks a cycle.
const SWEEPS_PER_EXCEPTION: usize = 10;

/// The eigenvalues of a real matrix; `None` if it is not finite or the iteration stalls.
pub fn eigenvalues(matrix: &DMatrix<f64>) -> Option<Vec<Complex>> {
    let size = matrix.nrows();
    let scale = max_abs(matrix.as_slice());
    if size == 0 || scale == 0.0 {
        return Some(vec![Complex::ZERO; size]);
    }
    let hessenberg = scale
        .is_finite()
        .then(|| (matrix / scale).hessenberg().unpack_h())?;
    let mut schur = RealSchur {
        size,
        t: hessenberg.data.into(),
        q: Vec::new(),
    };
    schur.iterate()?;
    let mut values = Vec::with_capacity(size);
    while values.len() < size {
        let k = values.len();
        match schur.pair_at(k) {
            Some(pair) => values.extend(pair),
            None => values.push(schur.at(k, k).into()),
        }
    }
    Some(values.into_iter().map(|value| value * scale).collect())
}

/// `H = Q T Qᵀ`, with blocks of one or two rows on the diagonal of `T`. Both are by columns.
pub(super) struct RealSchur {
    pub size: usize,
    pub t: Vec<f64>,
    /// Empty when only the eigenvalues are wanted; then only `T`'s diagonal blocks are right.
    pub q: Vec<f64>,
}

impl RealSchur {
    pub(super) fn of_hessenberg(hessenberg: &DMatrix<f64>) -> Option<Self> {
        let size = hessenberg.nrows();
        let q = DMatrix::<f64>::identity(size, size).data.into();
        let mut schur = Self {
            size,
            t: hessenberg.as_slice().to_vec(),
            q,
        };
        max_abs(&schur.t).is_finite().then_some(())?;
        schur.iterate()?;
        Some(schur)
    }

    #[inline(always)]
    pub(super) fn at(&self, row: usize, column: usize) -> f64 {
        self.t[column * self.size + row]
    }

    /// The eigenvalues of the two-row block at `k`, if one starts there.
    pub(super) fn pair_at(&self, k: usize) -> Option<[Complex; 2]> {
        (k + 1 < self.size && self.at(k + 1, k) != 0.0).then(|| {
            let last = self.at(k + 1, k + 1);
            self.pair_offsets(k).map(|offset| offset + last)
        })
    }

    /// The eigenvalues of the two-row block at `k`, less its last diagonal entry. They are computed
    /// without cancellation, and the larger comes first.
    pub(super) fn pair_offsets(&self, k: usize) -> [Complex; 2] {
        let half_gap = 0.5 * (self.at(k, k) - self.at(k + 1, k + 1));
        let product = self.at(k, k + 1) * self.at(k + 1, k);
        let discriminant = half_gap * half_gap + product;
        let root = discriminant.abs().sqrt();
        if discriminant < 0.0 {
            return [Complex::new(half_gap, root), Complex::new(half_gap, -root)];
        }
        let larger = half_gap + root.copysign(half_gap);
        [
            larger.into(),
            if larger == 0.0 {
                0.0
            } else {
                -product / larger
            }
            .into(),
        ]
    }

    fn iterate(&mut self) -> Option<()> {
        let scale = max_abs(&self.t);
        let (mut end, mut sweeps) = (self.size, 0);
        while end > 0 {
            let start = self.deflate(end, scale, sweeps);
            if end - start <= 2 {
                (end, sweeps) = (start, 0);
                continue;
            }
            sweeps += 1;
            if sweeps > MAX_SWEEPS {
                return None;
            }
            let exceptional = sweeps.is_multiple_of(SWEEPS_PER_EXCEPTION);
            vectorized(
                #[inline(always)]
                || self.sweep(start, end, exceptional),
            );
        }
        Some(())
    }

    /// Finds where the last unreduced block of the first `end` rows starts.
    fn deflate(&mut self, end: usize, scale: f64, sweeps: usize) -> usize {
        // Small eigenvalues keep their digits if judged by their neighbours alone. The whole
        // matrix is the yardstick only once that has failed to converge.
        let floor = if sweeps > 3 * SWEEPS_PER_EXCEPTION {
            scale
        } else {
            scale * f64::EPSILON
        };
        for k in (1..end).rev() {
            let neighbours = self.at(k - 1, k - 1).abs() + self.at(k, k).abs();
            if self.at(k, k - 1).abs() <= f64::EPSILON * neighbours.max(floor) {
                self.t[(k - 1) * self.size + k] = 0.0;
                return k;
            }
        }
        0
    }

    /// The direction of the first column of `(T − σ₁)(T − σ₂)`.
    fn first_column(&self, start: usize, end: usize, exceptional: bool) -> [f64; 3] {
        let last = end - 1;
        let (mut x, mut y) = (self.at(last, last), self.at(last - 1, last - 1));
        let mut product = self.at(last, last - 1) * self.at(last - 1, last);
        if exceptional {
            // Wilkinson's empirical shifts.
            let size = self.at(last, last - 1).abs() + self.at(last - 1, last - 2).abs();
            x += 0.75 * size;
            (y, product) = (x, -0.4375 * size * size);
        }
        let corner = self.at(start, start);
        let (dx, dy) = (x - corner, y - corner);
        [
            (dx * dy - product) / self.at(start + 1, start) + self.at(start, start + 1),
            self.at(start + 1, start + 1) - corner - dx - dy,
            self.at(start + 2, start + 1),
        ]
    }

    /// Chases one bulge down the block.
    #[inline(always)]
    fn sweep(&mut self, start: usize, end: usize, exceptional: bool) {
        let size = self.size;
        let (first_row, last_column) = if self.q.is_empty() {
            (start, end)
        } else {
            (0, size)
        };
        let mut bulge = self.first_column(start, end, exceptional);
        for k in start..end - 1 {
            let height = (end - k).min(3);
            let below = (k.max(1) - 1) * size + k;
            if k > start {
                bulge = [0.0; 3];
                bulge[..height].copy_from_slice(&self.t[below..below + height]);
            }
            let Some((reflector, head)) = Reflector::annihilating(bulge) else {
                continue;
            };
            if k > start {
                self.t[below..below + height].fill(0.0);
                self.t[below] = head;
            }
            reflector.reflect_rows(&mut self.t[k * size..last_column * size], size, k, height);
            let columns = k * size..(k + height) * size;
            reflector.reflect_columns(
                &mut self.t[columns.clone()],
                size,
                first_row..end.min(k + 4),
            );
            if !self.q.is_empty() {
                reflector.reflect_columns(&mut self.q[columns], size, 0..size);
            }
        }
    }
}

/// The Householder reflector `I − τ v vᵀ`, with `v = (1, v1, v2)`.
#[derive(Clone, Copy)]
struct Reflector {
    tau: f64,
    v1: f64,
    v2: f64,
}

impl Reflector {
    /// The reflector that maps `x` onto the first axis, and where it lands.
    fn annihilating(x: [f64; 3]) -> Option<(Self, f64)> {
        let scale = x[0].abs() + x[1].abs() + x[2].abs();
        scale.is_normal().then(|| {
            let [a, b, c] = x.map(|x| x / scale);
            let length = (a * a + b * b + c * c).sqrt().copysign(a);
            let lead = a + length;
            (
                Self {
                    tau: lead / length,
                    v1: b / lead,
                    v2: c / lead,
                },
                -length * scale,
            )
        })
    }

    #[inline(always)]
    fn reflect(self, a: &mut f64, b: &mut f64, c: &mut f64) {
        let sum = self.tau * (*a + self.v1 * *b + self.v2 * *c);
        *a -= sum;
        *b -= sum * self.v1;
        *c -= sum * self.v2;
    }

    #[inline(always)]
    fn reflect_rows(self, columns: &mut [f64], size: usize, row: usize, height: usize) {
        for column in columns.chunks_exact_mut(size) {
            match &mut column[row..row + height] {
                [a, b, c] => self.reflect(a, b, c),
                [a, b] => self.reflect(a, b, &mut 0.0),
                _ => {}
            }
        }
    }

    #[inline(always)]
    fn reflect_columns(self, columns: &mut [f64], size: usize, rows: std::ops::Range<usize>) {
        let (first, rest) = columns.split_at_mut(size);
        let (second, third) = rest.split_at_mut(size);
        let pairs = first[rows.clone()]
            .iter_mut()
            .zip(&mut second[rows.clone()]);
        if third.is_empty() {
            for (a, b) in pairs {
                self.reflect(a, b, &mut 0.0);
            }
        } else {
            for ((a, b), c) in pairs.zip(&mut third[rows]) {
                self.reflect(a, b, c);
            }
        }
    }
}
