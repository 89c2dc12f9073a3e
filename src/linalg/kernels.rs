//! `dot` and `axpy`, and both on several vectors at once, written so that they compile to vector
//! instructions.

use super::vectorized;

/// Independent partial sums; a single one would forbid reordering, and so SIMD.
const LANES: usize = 8;
/// Gram–Schmidt takes this many basis vectors in one pass over the new vector.
const GROUP: usize = 4;

#[inline(always)]
fn dots<const N: usize>(xs: [&[f64]; N], y: &[f64]) -> [f64; N] {
    let (y_chunks, y_rest) = y.as_chunks::<LANES>();
    let mut x_chunks = [y_chunks; N];
    for k in 0..N {
        x_chunks[k] = &xs[k].as_chunks().0[..y_chunks.len()];
    }
    let mut sums = [[0.0; LANES]; N];
    for (index, y) in y_chunks.iter().enumerate() {
        for k in 0..N {
            for lane in 0..LANES {
                sums[k][lane] += x_chunks[k][index][lane] * y[lane];
            }
        }
    }
    // Seen together with the last additions, the loop above is vectorized across the wrong axis.
    let sums = std::hint::black_box(sums);
    let mut totals = [0.0; N];
    for k in 0..N {
        let x_rest = &xs[k][y.len() - y_rest.len()..];
        let rest: f64 = x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum();
        let [a, b, c, d, e, f, g, h] = sums[k];
        totals[k] = ((a + c) + (e + g)) + ((b + d) + (f + h)) + rest;
    }
    totals
}

pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    debug_assert_eq!(x.len(), y.len());
    vectorized(
        #[inline(always)]
        || dots([x], y)[0],
    )
}

/// `y += scale · x`.
pub fn axpy(scale: f64, x: &[f64], y: &mut [f64]) {
    debug_assert_eq!(x.len(), y.len());
    vectorized(
        #[inline(always)]
        move || {
            for (y, x) in y.iter_mut().zip(x) {
                *y += scale * x;
            }
        },
    );
}

/// One pass of classical Gram–Schmidt, where `mx` is `M target` for the inner product `xᵀM y`. For
/// each of the `vectors` it takes `c = vector · mx`, subtracts `c vector` from `target`, and adds `c`
/// to that vector's coefficient.
pub(crate) fn subtract_projections(
    vectors: &[Vec<f64>],
    mx: &[f64],
    target: &mut [f64],
    coefficients: &mut [f64],
) {
    let (groups, rest) = vectors.as_chunks::<GROUP>();
    let (grouped, single) = coefficients.split_at_mut(GROUP * groups.len());
    for ([a, b, c, d], sums) in groups.iter().zip(grouped.chunks_exact_mut(GROUP)) {
        let target = &mut *target;
        let found = vectorized(
            #[inline(always)]
            move || {
                let found @ [p, q, r, s] = dots([a, b, c, d], mx);
                for ((((x, a), b), c), d) in target.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                    *x = *x - p * a - q * b - r * c - s * d;
                }
                found
            },
        );
        sums.iter_mut().zip(found).for_each(|(sum, it)| *sum += it);
    }
    for (vector, sum) in rest.iter().zip(single) {
        let coefficient = dot(vector, mx);
        axpy(-coefficient, vector, target);
        *sum += coefficient;
    }
}
