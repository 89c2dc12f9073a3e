//! What rounding the parts' values to doubles does to the matrices.

use super::{Equations, stamp::Stamps};
use crate::linalg::Sparse;
use crate::netlist::{Circuit, ElementKind};

/// The step of the finite difference. It is far above rounding, and its square is negligible.
const RELATIVE_STEP: f64 = 1e-9;

impl Equations {
    /// `[ΔC, ΔG]` when each value of `circuit` changes by the relative amount ε times the next of
    /// `signs`. Perturbing the entries one by one would add a false conductance to ground at each
    /// node.
    pub fn rounding_perturbation(
        &self,
        circuit: &Circuit,
        signs: &mut dyn Iterator<Item = f64>,
    ) -> Option<[Sparse; 2]> {
        use ElementKind::*;
        let mut perturbed = circuit.clone();
        let values = perturbed
            .elements
            .iter_mut()
            .filter_map(|it| match &mut it.kind {
                Resistor { ohms: value }
                | Capacitor { farads: value, .. }
                | Inductor { henries: value, .. } => Some(value),
                // A gain of 1 and an ideal coupling are exact.
                Vcvs { gain, .. } | Vccs { gain, .. } | Cccs { gain, .. } | Ccvs { gain, .. } => {
                    Some(gain).filter(|gain| gain.abs() != 1.0)
                }
                VoltageSource(_) | CurrentSource(_) => None,
            });
        let couplings = perturbed.couplings.iter_mut().map(|it| &mut it.k);
        for (value, sign) in values
            .chain(couplings.filter(|k| k.abs() != 1.0))
            .zip(signs)
        {
            *value *= 1.0 + RELATIVE_STEP * sign;
        }
        let stamps = Stamps::new(&perturbed, &self.layout).ok()?;
        let zero = Sparse::from_terms::<f64>(self.size(), &[]);
        let change = |new: &Sparse, old| {
            zero.plus_scaled(f64::EPSILON / RELATIVE_STEP, &new.plus_scaled(-1.0, old))
        };
        Some([change(&stamps.c, &self.c), change(&stamps.g, &self.g)])
    }
}
