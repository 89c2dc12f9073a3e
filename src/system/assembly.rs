//! Builds a circuit's equations: the matrices, then the span, the inputs and the start.

use super::layout::Layout;
use super::{
    Equations, Span, checks, default_span, formula, input, operating_point, projector, ringing,
    stamp, start,
};
use crate::krylov::{Pencil, Structure};
use crate::netlist::{Circuit, Diagnostic};
use std::ops::Deref;
use std::sync::Arc;

/// A shared handle on a circuit's [`Equations`]; cloning it is cheap.
#[derive(Clone, Debug)]
pub struct System(pub(super) Arc<Equations>);

impl System {
    pub fn new(circuit: &Circuit) -> Result<Self, Diagnostic> {
        let mut equations = Equations::at_rest(circuit)?;
        let layout = equations.layout.clone();
        default_span::choose(circuit, &mut equations);
        (equations.inputs, equations.source_error) =
            input::group_sources(circuit, &layout, equations.span.stop)?;
        equations
            .notices
            .extend(formula::error_notice(equations.source_error));
        start::choose(circuit, &layout, &mut equations)?;
        Ok(Self(Arc::new(equations)))
    }
}

impl Deref for System {
    type Target = Equations;

    fn deref(&self) -> &Equations {
        &self.0
    }
}

impl Equations {
    /// The matrices and the probes, with no span, no inputs and a start of zero.
    pub fn at_rest(circuit: &Circuit) -> Result<Self, Diagnostic> {
        let layout = Arc::new(Layout::new(circuit));
        checks::refuse_unsolvable(circuit, &layout)?;
        let stamps = stamp::Stamps::new(circuit, &layout)?;
        let projector = projector::of(circuit, &layout);
        let passive = checks::is_passive(circuit);
        let has_null_space = !operating_point::NullSpace::new(&layout, &[]).is_empty();
        let known = Structure {
            passive,
            index_two: checks::has_index_two_topology(&layout),
            // With controlled sources, the topology does not tell whether G is singular.
            singular_g: passive && has_null_space,
            is_structure_exact: passive && circuit.couplings.is_empty(),
        };
        Ok(Self {
            unknowns: layout.unknowns(circuit, &projector),
            pencil: Arc::new(Pencil::new(
                [stamps.c, stamps.g, stamps.weight],
                projector,
                stamp::outputs(circuit, &layout),
                known,
            )),
            start: vec![0.0; layout.size],
            imbalance: vec![0.0; layout.size],
            bias: stamps.bias,
            inputs: Vec::new(),
            ringing_limit: ringing::limit(circuit, &layout, passive),
            source_error: 0.0,
            span: Span::default(),
            notices: Vec::new(),
            layout,
            units: Vec::new(),
        })
    }
}
