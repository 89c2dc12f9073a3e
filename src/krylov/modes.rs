//! Functions of `A_m = (H_m⁻¹ − I)/γ`, mode by mode, after pruning.

use super::pruning::{Pruning, Ritz, Treatment, pruned_rate};
use crate::linalg::{BlockDiagonal, Complex, phi, phis, triangular_exp, triangular_inverse};
use nalgebra::{DMatrix, DVector};

/// A diagonal block of `A_m`. An *instant* mode has an infinite rate, and its block is of `A_m⁻¹`.
#[derive(Clone, Debug)]
struct Block<T> {
    generator: T,
    instant: bool,
}

/// `A_m` in block diagonal form: single modes, and clusters of close ones, each with its coordinates.
#[derive(Clone, Debug)]
pub(super) struct Modes {
    gamma: f64,
    singles: Vec<(usize, Block<Complex>)>,
    clusters: Vec<(Vec<usize>, Block<DMatrix<Complex>>)>,
    pub ritz: Vec<Ritz>,
}

/// How `z' = −A_m z + source · f(τ)` advances over one length of time.
pub(super) struct Transition {
    /// `exp(−t A_m)` on the single modes, and on each cluster.
    decay: Vec<Complex>,
    cluster_decay: Vec<DMatrix<Complex>>,
    /// The responses from rest to `f = 1`, to `f = τ`, and to `f = exp(exponent · τ)` for each exponent.
    pub responses: Vec<Vec<Complex>>,
}

impl Modes {
    pub(super) fn new(split: &BlockDiagonal, gamma: f64, pruning: Pruning) -> Self {
        let values = &split.eigenvalues;
        let mut treatments: Vec<Treatment> = values
            .iter()
            .map(|&value| pruning.treatment(value))
            .collect();
        let mut alone = vec![true; values.len()];
        let mut clusters = Vec::new();
        for cluster in &split.clusters {
            let members = &cluster.members;
            members.iter().for_each(|&k| alone[k] = false);
            if pruning.is_split_zero(cluster.block.diagonal().as_slice()) {
                members
                    .iter()
                    .for_each(|&k| treatments[k] = Treatment::Instant);
            }
            let own: Vec<Treatment> = members.iter().map(|&k| treatments[k]).collect();
            clusters.push((
                members.clone(),
                cluster_block(cluster.block.clone(), &own, gamma),
            ));
        }
        let single = |k: usize| {
            let instant = treatments[k] == Treatment::Instant;
            let generator = match instant {
                true => gamma * values[k] / (1.0 - values[k]),
                false => pruned_rate(values[k], treatments[k]) / gamma,
            };
            (k, Block { generator, instant })
        };
        let singles = (0..values.len())
            .filter(|&k| alone[k])
            .map(single)
            .collect();
        let ritz = values
            .iter()
            .zip(treatments)
            .map(|(&value, treatment)| pruning.describe(value, treatment));
        Self {
            gamma,
            singles,
            clusters,
            ritz: ritz.collect(),
        }
    }

    /// Block by block, `combine(instant, x, generator · x)`.
    fn map(
        &self,
        x: &[Complex],
        combine: impl Fn(bool, Complex, Complex) -> Complex,
    ) -> Vec<Complex> {
        let mut mapped = x.to_vec();
        for (k, block) in &self.singles {
            mapped[*k] = combine(block.instant, x[*k], block.generator * x[*k]);
        }
        for (members, block) in &self.clusters {
            let product = upper_times(&block.generator, &gather(x, members));
            members
                .iter()
                .zip(product)
                .for_each(|(&k, ax)| mapped[k] = combine(block.instant, x[k], ax));
        }
        mapped
    }

    /// The decay rates of the modes that stand alone and are not instant.
    pub(super) fn isolated_rates(&self) -> impl Iterator<Item = Complex> + '_ {
        self.singles
            .iter()
            .filter(|(_, block)| !block.instant)
            .map(|(_, block)| block.generator)
    }

    /// The decay rates of all modes that are not instant, those in clusters included.
    pub(super) fn all_rates(&self) -> impl Iterator<Item = Complex> + '_ {
        let clustered = self.clusters.iter().filter(|(_, block)| !block.instant);
        self.isolated_rates().chain(
            clustered.flat_map(|(own, block)| (0..own.len()).map(|k| block.generator[(k, k)])),
        )
    }

    /// `x` as a source for [`Self::transition`], which wants `A_m⁻¹ source` on instant modes.
    pub(super) fn source(&self, x: &[Complex]) -> Vec<Complex> {
        self.map(x, |instant, x, product| if instant { product } else { x })
    }

    /// `(γ H_m)⁻¹ x` as a source for [`Self::transition`]. In that form it is finite on instant modes.
    pub(super) fn inverted_source(&self, x: &[Complex]) -> Vec<Complex> {
        let gamma = self.gamma;
        self.map(x, |instant, x, product| {
            if instant {
                x + product / gamma
            } else {
                product + x / gamma
            }
        })
    }

    /// `−A_m z`, for a `z` that has decayed on the instant modes.
    pub(super) fn velocity(&self, z: &[Complex]) -> Vec<Complex> {
        self.map(z, |_, _, product| -product)
    }

    pub(super) fn transition(
        &self,
        time: f64,
        source: &[Complex],
        exponents: &[Complex],
    ) -> Transition {
        let zeros = vec![Complex::ZERO; source.len()];
        let mut responses = vec![zeros.clone(); 2 + exponents.len()];
        let mut decay = zeros;
        let mut previous = (Complex::from(f64::NAN), [Complex::ZERO; 3]);
        for &(k, Block { generator, instant }) in &self.singles {
            if instant {
                (responses[0][k], responses[1][k]) = (source[k], (time - generator) * source[k]);
                for (response, exponent) in responses[2..].iter_mut().zip(exponents) {
                    response[k] =
                        phi(0, exponent * time) / (1.0 + exponent * generator) * source[k];
                }
                continue;
            }
            // Conjugate modes are neighbours, and share one exponential.
            let is_conjugate = generator == previous.0.conj();
            let values = if is_conjugate {
                previous.1.map(|z| z.conj())
            } else {
                phis(-time * generator)
            };
            previous = (generator, values);
            decay[k] = values[0];
            responses[0][k] = time * values[1] * source[k];
            responses[1][k] = time * time * values[2] * source[k];
            for (response, exponent) in responses[2..].iter_mut().zip(exponents) {
                // The divided difference of exp, taken from the end that cannot overflow.
                let (own, forced) = (-time * generator, time * exponent);
                let (high, low) = if own.re > forced.re {
                    (own, forced)
                } else {
                    (forced, own)
                };
                response[k] = time * phi(0, high) * phi(1, low - high) * source[k];
            }
        }
        let mut cluster_decay = Vec::with_capacity(self.clusters.len());
        for (members, block) in &self.clusters {
            let advance = if block.instant {
                quasi_static
            } else {
                exponentiate
            };
            let (decay, columns) =
                advance(&block.generator, time, &gather(source, members), exponents);
            for (response, column) in responses.iter_mut().zip(columns) {
                members
                    .iter()
                    .zip(column)
                    .for_each(|(&k, value)| response[k] = value);
            }
            cluster_decay.push(decay);
        }
        Transition {
            decay,
            cluster_decay,
            responses,
        }
    }

    /// `z ← exp(−t A_m) z`.
    #[inline(always)]
    pub(super) fn decay(&self, transition: &Transition, z: &mut [Complex]) {
        let mut decayed = Vec::new();
        for ((members, _), decay) in self.clusters.iter().zip(&transition.cluster_decay) {
            decayed.push(upper_times(decay, &gather(z, members)));
        }
        for (z, decay) in z.iter_mut().zip(&transition.decay) {
            *z *= decay;
        }
        for ((members, _), values) in self.clusters.iter().zip(decayed) {
            members
                .iter()
                .zip(values)
                .for_each(|(&k, value)| z[k] = value);
        }
    }
}

/// The block of `A_m` for a triangular block of `H_m`.
fn cluster_block(
    mut block: DMatrix<Complex>,
    treatments: &[Treatment],
    gamma: f64,
) -> Block<DMatrix<Complex>> {
    let size = treatments.len();
    let instant = treatments
        .iter()
        .all(|&treatment| treatment == Treatment::Instant);
    let diagonal = block.diagonal();
    let rates: Vec<_> = diagonal
        .iter()
        .zip(treatments)
        .map(|(&value, &treatment)| pruned_rate(value, treatment))
        .collect();
    let mut generator;
    if instant {
        // γ T (I − T)⁻¹ differs from γ (I − T)⁻¹ only on the diagonal.
        generator = triangular_inverse(&(DMatrix::identity(size, size) - block)).map(|z| z * gamma);
        (0..size).for_each(|k| generator[(k, k)] *= diagonal[k]);
    } else {
        (0..size).for_each(|k| block[(k, k)] = (1.0 + rates[k]).inv());
        generator = triangular_inverse(&block).map(|z| z / gamma);
        (0..size).for_each(|k| generator[(k, k)] = rates[k] / gamma);
    }
    Block { generator, instant }
}

/// A cluster's part of [`Transition`]: its decay and its responses.
type ClusterTransition = (DMatrix<Complex>, Vec<Vec<Complex>>);

/// One exponential of the block, bordered by the equations of `1`, `τ` and each `exp(exponent · τ)`.
fn exponentiate(
    generator: &DMatrix<Complex>,
    time: f64,
    source: &[Complex],
    exponents: &[Complex],
) -> ClusterTransition {
    let size = source.len();
    let total = size + 2 + exponents.len();
    // The border is kept near 1 so that it adds no squarings.
    let scale = source
        .iter()
        .map(|z| z.l1_norm())
        .sum::<f64>()
        .max(f64::MIN_POSITIVE);
    let mut bordered = DMatrix::zeros(total, total);
    bordered
        .view_mut((0, 0), (size, size))
        .copy_from(&generator.map(|z| -time * z));
    for column in (size..total).filter(|&column| column != size + 1) {
        (0..size).for_each(|k| bordered[(k, column)] = source[k] / scale);
    }
    bordered[(size, size + 1)] = Complex::ONE;
    (size + 2..total)
        .zip(exponents)
        .for_each(|(k, exponent)| bordered[(k, k)] = time * exponent);
    let exponential = triangular_exp(&bordered);
    let response = |column: usize| {
        let factor = scale
            * if column == size + 1 {
                time * time
            } else {
                time
            };
        (0..size)
            .map(|k| factor * exponential[(k, column)])
            .collect()
    };
    (
        exponential.view((0, 0), (size, size)).into_owned(),
        (size..total).map(response).collect(),
    )
}

/// An instant cluster's responses: the particular solutions, with no transient. `lag` is its `A_m⁻¹`.
fn quasi_static(
    lag: &DMatrix<Complex>,
    time: f64,
    source: &[Complex],
    exponents: &[Complex],
) -> ClusterTransition {
    let size = source.len();
    let ramp = source
        .iter()
        .zip(upper_times(lag, source))
        .map(|(z, lagged)| time * z - lagged);
    let exponential = |&exponent: &Complex| {
        let mut shifted = lag.map(|z| z * exponent);
        shifted.set_diagonal(&DVector::from_fn(size, |k, _| 1.0 + exponent * lag[(k, k)]));
        upper_times(&triangular_inverse(&shifted), source)
            .iter()
            .map(|z| z * phi(0, time * exponent))
            .collect()
    };
    let responses = [source.to_vec(), ramp.collect()]
        .into_iter()
        .chain(exponents.iter().map(exponential));
    (DMatrix::zeros(size, size), responses.collect())
}

fn gather(x: &[Complex], members: &[usize]) -> Vec<Complex> {
    members.iter().map(|&k| x[k]).collect()
}

fn upper_times(matrix: &DMatrix<Complex>, x: &[Complex]) -> Vec<Complex> {
    let mut product = vec![Complex::ZERO; x.len()];
    for (j, (column, x)) in matrix.as_slice().chunks_exact(x.len()).zip(x).enumerate() {
        product
            .iter_mut()
            .zip(&column[..=j])
            .for_each(|(sum, entry)| *sum += entry * x);
    }
    product
}

/// `H_m = V D V⁻¹`, its pruned modes, and the start `‖v‖ V⁻¹ e₁` in modal coordinates.
#[derive(Clone, Debug)]
pub(super) struct ModalForm {
    pub split: BlockDiagonal,
    pub modes: Modes,
    pub start: Vec<Complex>,
}

impl ModalForm {
    /// `None` once the numbers have overflowed.
    pub(super) fn new(
        arnoldi: &super::Arnoldi,
        m: usize,
        gamma: f64,
        pruning: Pruning,
    ) -> Option<Self> {
        Self::of_hessenberg(&arnoldi.hessenberg(m), arnoldi.start_norm(), gamma, pruning)
    }

    pub(super) fn of_hessenberg(
        hessenberg: &DMatrix<f64>,
        start_norm: f64,
        gamma: f64,
        pruning: Pruning,
    ) -> Option<Self> {
        start_norm.is_finite().then_some(())?;
        let split = BlockDiagonal::of_hessenberg(hessenberg)?;
        let start = split.modal_e1().iter().map(|z| z * start_norm).collect();
        Some(Self {
            modes: Modes::new(&split, gamma, pruning),
            split,
            start,
        })
    }

    /// The largest modulus of a Ritz value: `1/|1 − γa|` for a mode that grows at a rate `a` near `1/γ`.
    pub(super) fn largest_ritz(&self) -> f64 {
        let moduli = self.split.eigenvalues.iter().map(|value| value.norm());
        moduli.fold(0.0, f64::max)
    }
}
