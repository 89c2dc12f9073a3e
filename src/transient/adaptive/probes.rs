//! What can be told of all the probes at once, before their waveforms are known: their rough swings,
//! their sensitivities, and which inputs can reach them.
//!
//! The sensitivity of `cᵀx` is the most that it reads of a state of C-norm 1. That equals the root
//! mean square of its reading of noise which is white in the C-norm, so a few samples of such noise
//! estimate it for all probes together.

use crate::krylov::{Arnoldi, Pencil, ShiftInvert};
use crate::linalg::{axpy, norm};
use crate::system::{DisjointSets, Input, System};
use crate::transient::swing;
use std::sync::OnceLock;

/// The swings are guessed from a pilot run of this many backward Euler steps.
const PILOT_STEPS: usize = 24;
/// The pilot reuses the step's factors, and so steps by γ, unless that differs from the length
/// that it should have by more than this factor.
const MAX_PILOT_MISMATCH: f64 = 3.0;
const NOISE_SAMPLES: usize = 8;
/// Noise is smoothed over this fraction of γ, which makes its algebraic part consistent.
const SMOOTHING: f64 = 1e-4;

/// A rough swing for each probe, by backward Euler, so that each source's response can be judged
/// by the swing of the sum.
pub(super) fn guess_swings(system: &System, operator: &ShiftInvert, end: f64) -> Vec<f64> {
    let h = end / PILOT_STEPS as f64;
    let suits = (1.0 / MAX_PILOT_MISMATCH..MAX_PILOT_MISMATCH).contains(&(h / operator.gamma()));
    let own = (!suits).then(|| system.operator(h).ok()).flatten();
    let operator = own.as_ref().unwrap_or(operator);
    let mut state = vec![0.0; system.size()];
    let mut columns = vec![vec![0.0]; system.outputs.len()];
    for step in 0..PILOT_STEPS {
        // Even times could all fall between the pulses of a train.
        let time = h * (step as f64 + pseudo_random(step));
        let mut input = system.imbalance.clone();
        for source in &system.inputs {
            source.add_to(source.signal.value(time), &mut input);
        }
        state = operator.solve(&state, Some(&input));
        for (column, reading) in columns.iter_mut().zip(system.read(&state)) {
            column.push(reading);
        }
    }
    let guess = |column: &Vec<f64>| Some(swing(column)).filter(|it| it.is_finite());
    columns.iter().map(|it| guess(it).unwrap_or(0.0)).collect()
}

/// About the most that each probe reads of a state of C-norm 1.
pub(super) fn sensitivities(system: &System, operator: &ShiftInvert) -> Vec<f64> {
    let own = system.operator(SMOOTHING * operator.gamma());
    noise_readings(own.as_ref().unwrap_or(operator), 2)
}

/// The most that each probe reads of `S x` for an `x` of C-norm 1: exact for a few probes, and
/// else estimated from noise. A mode with the eigenvalue θ gives at most `1/|θ|` times as much.
pub(super) fn filtered_sensitivities(operator: &ShiftInvert) -> Vec<f64> {
    let pencil = operator.pencil();
    if pencil.outputs.len() > NOISE_SAMPLES {
        return noise_readings(operator, 0);
    }
    let exact = |output| Arnoldi::adjoint(output, operator).start_norm();
    pencil.outputs.iter().map(exact).collect()
}

/// The root mean square of each probe's reading of white noise, after `1 + further` solves.
fn noise_readings(operator: &ShiftInvert, further: usize) -> Vec<f64> {
    let pencil = operator.pencil();
    let mut columns = vec![Vec::new(); pencil.outputs.len()];
    for sample in 0..NOISE_SAMPLES {
        let mut state = operator.factors().solve(white_noise_charge(pencil, sample));
        for _ in 0..further {
            state = operator.solve(&state, None);
        }
        columns
            .iter_mut()
            .zip(pencil.read(&state))
            .for_each(|(column, it)| column.push(it));
    }
    let mean = |column: &Vec<f64>| norm(column) / (NOISE_SAMPLES as f64).sqrt();
    columns.iter().map(mean).collect()
}

/// A random charge with the covariance `C`: one draw for each capacitor, between two nodes or to ground.
pub(super) fn white_noise_charge(pencil: &Pencil, sample: usize) -> Vec<f64> {
    let mut draws = (sample << 26..).map(|k| (2.0 * pseudo_random(k) - 1.0) * 3f64.sqrt());
    let mut draw = |variance: f64| variance.max(0.0).sqrt() * draws.next().unwrap_or(0.0);
    let (mut charge, mut grounded) = (vec![0.0; pencil.size()], vec![0.0; pencil.size()]);
    for (i, j, value) in pencil.weight.entries() {
        grounded[i] += if i == j { value } else { -value.abs() };
        if i < j {
            let part = draw(value.abs());
            charge[i] += part;
            charge[j] += part * value.signum();
        }
    }
    let parts: Vec<f64> = grounded.into_iter().map(&mut draw).collect();
    axpy(1.0, &parts, &mut charge);
    pencil.projector.project(charge)
}

/// Each unknown's connected component in the graph of `C` and `G`, found when first asked for.
#[derive(Default)]
pub(super) struct Components(OnceLock<Vec<usize>>);

impl Components {
    /// Whether the input drives a component that the probe reads.
    pub(super) fn connects(&self, pencil: &Pencil, input: &Input, probe: usize) -> bool {
        let components = self.0.get_or_init(|| {
            let mut sets = DisjointSets::new(pencil.size());
            for (i, j, _) in pencil.c.entries().chain(pencil.g.entries()) {
                sets.join([i, j]);
            }
            (0..pencil.size())
                .map(|unknown| sets.find(unknown))
                .collect()
        });
        let is_driven = |component: usize| {
            input
                .vector
                .iter()
                .any(|&(row, _)| components[row] == component)
        };
        let mut terms = pencil.outputs[probe].terms.iter();
        terms.any(|&(unknown, _)| is_driven(components[unknown]))
    }
}

/// A number in `0..1`, hashed from the index (SplitMix64).
fn pseudo_random(index: usize) -> f64 {
    let z = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    (z >> 11) as f64 / (1u64 << 53) as f64
}
