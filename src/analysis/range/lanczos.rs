//! Supports of a large operator's numerical range, by Lanczos iteration.
//!
//! A complex vector is its real half followed by its imaginary half. A Hermitian operator is then a
//! real symmetric one, and the recurrence needs no complex arithmetic.

use super::{LinearMap, tridiagonal::top_eigenpair};
use crate::linalg::{Complex, axpy, dot};

/// Convergence is checked this often, as a check costs about as much as an iteration.
const CHECK_EVERY: usize = 6;
/// The eigenvalue is accepted once those iterations raise it by less than this fraction of the
/// spectrum's spread. It is a tenth of a pixel in the disk.
const STAGNATION: f64 = 2e-5;

/// Applies the real map `f` to the real and the imaginary half of `x`.
pub(super) fn on_halves(x: &[f64], f: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
    let (re, im) = x.split_at(x.len() / 2);
    [f(re), f(im)].concat()
}

/// Twice the Hermitian part of `conj(direction)·map`, applied to `x`.
pub(super) fn hermitian_part(map: &dyn LinearMap, direction: Complex, x: &[f64]) -> Vec<f64> {
    let half = x.len() / 2;
    let mut sum = on_halves(x, |x| map.apply(x));
    let adjoint = on_halves(x, |x| map.apply_adjoint(x));
    for k in 0..half {
        let value = direction.conj() * Complex::new(sum[k], sum[half + k])
            + direction * Complex::new(adjoint[k], adjoint[half + k]);
        (sum[k], sum[half + k]) = (value.re, value.im);
    }
    sum
}

pub(super) fn rayleigh_quotient(map: &dyn LinearMap, x: &[f64]) -> Complex {
    let half = x.len() / 2;
    let (weighted, image) = (
        on_halves(x, |x| map.apply_gram(x)),
        on_halves(x, |x| map.apply(x)),
    );
    let im = dot(&weighted[..half], &image[half..]) - dot(&weighted[half..], &image[..half]);
    Complex::new(dot(&weighted, &image), im) / dot(&weighted, x)
}

/// Scales `x` to unit length in the map's inner product, and returns the length it had.
pub(super) fn normalize(map: &dyn LinearMap, x: &mut [f64]) -> f64 {
    let length = dot(&on_halves(x, |x| map.apply_gram(x)), x).sqrt();
    x.iter_mut().for_each(|entry| *entry *= 1.0 / length);
    length
}

/// The top Ritz vector of `hermitian`, which is self-adjoint in the map's inner product.
///
/// There is no reorthogonalization: orthogonality is lost only once an eigenvalue has converged,
/// and the caller takes a fresh Rayleigh quotient, which lies in the range whatever the vector.
pub(super) fn top_vector(
    map: &dyn LinearMap,
    hermitian: &dyn Fn(&[f64]) -> Vec<f64>,
    mut start: Vec<f64>,
    max_iterations: usize,
) -> Vec<f64> {
    normalize(map, &mut start);
    let mut basis = vec![start];
    let (mut diagonal, mut off_diagonal) = (Vec::new(), Vec::<f64>::new());
    let (mut previous_top, mut spread) = (f64::NEG_INFINITY, 0.0f64);
    loop {
        let k = basis.len() - 1;
        let mut next = hermitian(&basis[k]);
        if let Some(&coupling) = off_diagonal.last() {
            axpy(-coupling, &basis[k - 1], &mut next);
        }
        diagonal.push(dot(&on_halves(&basis[k], |x| map.apply_gram(x)), &next));
        axpy(-diagonal[k], &basis[k], &mut next);
        let (re, im) = next.split_at_mut(map.size());
        map.project(re);
        map.project(im);
        let coupling = normalize(map, &mut next);
        spread = spread.max(4.0 * coupling);

        let goes_on = coupling > f64::EPSILON * spread && basis.len() < max_iterations;
        if !goes_on || basis.len() % CHECK_EVERY == 0 {
            let (top, weights) = top_eigenpair(&diagonal, &off_diagonal);
            if !goes_on || top - previous_top <= STAGNATION * spread {
                let mut vector = vec![0.0; next.len()];
                for (&weight, column) in weights.iter().zip(&basis) {
                    axpy(weight, column, &mut vector);
                }
                normalize(map, &mut vector);
                return vector;
            }
            previous_top = top;
        }
        off_diagonal.push(coupling);
        basis.push(next);
    }
}
