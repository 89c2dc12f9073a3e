//! Diagonal scaling that gives each stage of an amplifying circuit a similar energy.
//!
//! A basis keeps sixteen digits of the whole state's energy. Behind a gain of 1e-6 or before one of
//! 1e6, a stage would have few of them. So if the C-norms of two stages differ by more than 1,000, each
//! is rescaled by a power of two, which changes only the gains into and out of it. The run's `H_m` is
//! then that of the rescaled equations.

use super::{DisjointSets, Equations, Input, System};
use crate::krylov::{Output, Pencil, Structure};
use crate::linalg::{Sparse, irregular_vector, max_abs};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Stages whose C-norms are within this factor lose too few digits to be worth the change.
const MAX_SPREAD: f64 = 1e3;
/// The smallest scale that a stage gets, relative to the largest stage.
const MIN_UNIT: f64 = 1e-60;

impl System {
    /// The rescaled system, or `None` if scaling would gain nothing. The outputs keep their values;
    /// the unknowns do not. The stages' sizes are measured by single steps of backward Euler, of
    /// these `lengths`.
    pub fn balanced(&self, lengths: &[f64]) -> Option<Self> {
        let stages = (!self.passive).then(|| self.stages())?;
        (stages.len() > 1).then_some(())?;
        let mut drive = self.imbalance.clone();
        for (input, weight) in self.inputs.iter().zip(irregular_vector(self.inputs.len())) {
            input.add_to(weight * input.signal.peak(self.span.stop), &mut drive);
        }
        // Each stage's largest C-norm, and its largest unknown.
        let (mut norms, mut peaks) = (vec![0.0f64; stages.len()], vec![0.0f64; stages.len()]);
        for &length in lengths {
            let response =
                (self.operator(length).ok()?).solve(&vec![0.0; self.size()], Some(&drive));
            let state = self.projector.project(response.clone());
            let charge = self.weight.mul(&state);
            for ((stage, norm), peak) in stages.iter().zip(&mut norms).zip(&mut peaks) {
                let square: f64 = stage.iter().map(|&k| state[k] * charge[k]).sum();
                *norm = norm.max(square.sqrt());
                *peak = stage
                    .iter()
                    .map(|&k| response[k].abs())
                    .fold(*peak, f64::max);
            }
        }
        let (largest_norm, largest_peak) = (max_abs(&norms), max_abs(&peaks));
        let is_small = |&norm: &f64| norm > 0.0 && MAX_SPREAD * norm < largest_norm;
        (largest_norm.is_finite() && norms.iter().any(is_small)).then_some(())?;

        let mut units = vec![1.0; self.size()];
        for ((stage, norm), peak) in stages.iter().zip(norms).zip(peaks) {
            // A stage that stores nothing goes by its largest unknown.
            let size = if norm > 0.0 {
                norm / largest_norm
            } else {
                peak / largest_peak
            };
            if size > 0.0 {
                // Scaling by a power of two is exact.
                let unit = size.max(MIN_UNIT).log2().round().exp2();
                stage.iter().for_each(|&k| units[k] = unit);
            }
        }
        Some(Self(Arc::new(self.in_units(units))))
    }
}

impl Equations {
    /// The sets of unknowns that are coupled in both directions. Only controlled sources link one
    /// set to another.
    fn stages(&self) -> Vec<Vec<usize>> {
        let mut sets = DisjointSets::new(self.size());
        let entries = self.g.entries().filter(|entry| entry.2 != 0.0);
        let pattern = FxHashSet::from_iter(entries.map(|(i, j, _)| (i, j)));
        let mutual = self
            .g
            .entries()
            .filter(|&(i, j, _)| pattern.contains(&(j, i)));
        for (i, j, _) in mutual.chain(self.c.entries()).chain(self.weight.entries()) {
            sets.join([i, j]);
        }
        sets.sets()
    }

    /// Divides each unknown and its row by its unit. `C` is unchanged, since it couples only
    /// unknowns of one stage.
    fn in_units(&self, units: Vec<f64>) -> Self {
        let gains = self.g.entries_dd();
        let gains =
            Vec::from_iter(gains.map(|(i, j, value)| (i, j, value * (units[j] / units[i]))));
        let divided = |x: &[f64]| x.iter().zip(&units).map(|(x, unit)| x / unit).collect();
        let input = |input: &Input| Input {
            vector: Vec::from_iter(input.vector.iter().map(|&(k, it)| (k, it / units[k]))),
            signal: input.signal.clone(),
        };
        let output = |output: &Output| Output {
            label: output.label.clone(),
            terms: Vec::from_iter(output.terms.iter().map(|&(k, it)| (k, it * units[k]))),
        };
        let known = Structure {
            passive: false,
            index_two: self.index_two,
            singular_g: !self.has_dc_inverse,
            is_structure_exact: false,
        };
        let g = Sparse::from_terms(self.size(), &gains);
        Self {
            pencil: Arc::new(Pencil::new(
                [self.c.clone(), g, self.weight.clone()],
                self.projector.clone(),
                self.outputs.iter().map(output).collect(),
                known,
            )),
            unknowns: self.unknowns.clone(),
            bias: divided(&self.bias),
            inputs: self.inputs.iter().map(input).collect(),
            ringing_limit: self.ringing_limit,
            source_error: self.source_error,
            start: divided(&self.start),
            imbalance: divided(&self.imbalance),
            span: self.span,
            notices: Vec::new(),
            layout: Arc::clone(&self.layout),
            units,
        }
    }
}
