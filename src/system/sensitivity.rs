//! What rounding the parts' values to doubles does to the matrices.

use super::{Equations, stamp::Stamps};
use crate::linalg::Sparse;
use crate::netlist::{Circuit, ElementKind};

/// The relative change that is stamped. It is far above rounding, and its square is negligible.
const NUDGE: f64 = 1e-9;

impl Equations {
    /// The changes of `C` and `G` when each value of their circuit moves by one rounding times a
    /// factor from `signs`. Unlike a change of each entry alone, this opens no leak at a node.
    pub fn value_rounding(
        &self,
        circuit: &Circuit,
        signs: &mut dyn Iterator<Item = f64>,
    ) -> Option<[Sparse; 2]> {
        use ElementKind::*;
        let mut nudged = circuit.clone();
        let values = nudged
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
        let couplings = nudged.couplings.iter_mut().map(|it| &mut it.k);
        for (value, sign) in values
            .chain(couplings.filter(|k| k.abs() != 1.0))
            .zip(signs)
        {
            *value *= 1.0 + NUDGE * sign;
        }
        let stamps = Stamps::new(&nudged, &self.layout).ok()?;
        let nothing = Sparse::from_terms::<f64>(self.size(), &[]);
        let change = |new: &Sparse, old| {
            nothing.plus_scaled(f64::EPSILON / NUDGE, &new.plus_scaled(-1.0, old))
        };
        Some([change(&stamps.c, &self.c), change(&stamps.g, &self.g)])
    }
}
