//! `dot` and `axpy` in WebAssembly's vector instructions. The page is compiled for size, which
//! turns off automatic vectorization. The results equal those of `kernels.rs` to the last bit.

use std::arch::wasm32::{f64x2_add, f64x2_extract_lane, f64x2_mul, f64x2_splat, v128, v128_load};

#[inline(always)]
fn pair(x: &[f64; 8], k: usize) -> v128 {
    // SAFETY: the slice holds the 16 bytes that are read, and `v128_load` needs no alignment.
    unsafe { v128_load(x[k..k + 2].as_ptr().cast()) }
}

#[inline(always)]
fn lanes(pair: v128) -> (f64, f64) {
    (f64x2_extract_lane::<0>(pair), f64x2_extract_lane::<1>(pair))
}

pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks(), y.as_chunks());
    let [mut a, mut b, mut c, mut d] = [f64x2_splat(0.0); 4];
    for (x, y) in x.iter().zip(y) {
        a = f64x2_add(a, f64x2_mul(pair(x, 0), pair(y, 0)));
        b = f64x2_add(b, f64x2_mul(pair(x, 2), pair(y, 2)));
        c = f64x2_add(c, f64x2_mul(pair(x, 4), pair(y, 4)));
        d = f64x2_add(d, f64x2_mul(pair(x, 6), pair(y, 6)));
    }
    let rest: f64 = x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum();
    let (even, odd) = lanes(f64x2_add(f64x2_add(a, b), f64x2_add(c, d)));
    even + odd + rest
}

/// `y += scale · x`.
pub fn axpy(scale: f64, x: &[f64], y: &mut [f64]) {
    #[inline(always)]
    fn update(scale: v128, x: &[f64; 8], y: &mut [f64; 8], k: usize) {
        (y[k], y[k + 1]) = lanes(f64x2_add(pair(y, k), f64x2_mul(scale, pair(x, k))));
    }

    let ((x, x_rest), (y, y_rest)) = (x.as_chunks(), y.as_chunks_mut());
    let scales = f64x2_splat(scale);
    for (x, y) in x.iter().zip(y) {
        update(scales, x, y, 0);
        update(scales, x, y, 2);
        update(scales, x, y, 4);
        update(scales, x, y, 6);
    }
    for (x, y) in x_rest.iter().zip(y_rest) {
        *y += scale * x;
    }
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
    for (vector, sum) in vectors.iter().zip(coefficients) {
        let coefficient = dot(vector, mx);
        axpy(-coefficient, vector, target);
        *sum += coefficient;
    }
}
