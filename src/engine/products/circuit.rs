//! The products that depend on the circuit alone.

use crate::engine::job::Job;
use crate::engine::results::{CircuitInfo, Content, Matrices, OrWhyNot, UnknownName};
use crate::linalg::Sparse;
use crate::netlist::{ElementKind, is_internal};
use crate::scenario::round_to_digits;
use crate::system::{System, Unknown};

/// The limit on the voltages, and on the currents, in the menu of probes.
const MAX_OFFERED: usize = 1000;
/// The sliders start at this many steps to a run, and at most this many vectors.
const SUGGESTED_STEPS: f64 = 50.0;
const SUGGESTED_DIMENSION: usize = 12;
/// A larger matrix cannot be read on a page.
const MAX_PRINTED_UNKNOWNS: usize = 24;

pub(super) fn info(job: &Job) -> Content {
    let (workspace, system) = (&job.workspace, job.workspace.system());
    let (circuit, probed) = (&workspace.circuit, workspace.probed(&job.scenario().probes));
    let voltages = circuit
        .nodes
        .iter()
        .skip(1)
        .filter(|node| !is_internal(node))
        .map(|node| format!("v({node})"));
    let currents = circuit
        .elements
        .iter()
        .filter_map(|element| match element.kind {
            ElementKind::Inductor { .. } | ElementKind::VoltageSource(_)
                if !is_internal(&element.name) =>
            {
                Some(format!("i({})", element.name))
            }
            _ => None,
        });
    let states = system.projector.rank();
    Content::Circuit(CircuitInfo {
        title: circuit.title.clone(),
        notices: [&workspace.notices[..], &probed.notices].concat(),
        unknowns: system.size(),
        states,
        elements: circuit.elements.len(),
        probes: labels(&probed.system),
        probes_on_offer: voltages
            .take(MAX_OFFERED)
            .chain(currents.take(MAX_OFFERED))
            .collect(),
        span: [system.span.start, system.span.stop],
        h_range: workspace.h_range(),
        max_m: workspace.max_m(),
        suggested_h: round_to_digits(system.span.stop / SUGGESTED_STEPS, 1),
        suggested_m: states.clamp(1, SUGGESTED_DIMENSION),
        passive: system.passive,
        index_two: system.index_two,
        has_dc_inverse: system.has_dc_inverse,
        is_ac_only: circuit.is_ac_only(),
        always_adaptive: workspace.is_large(),
    })
}

pub(super) fn labels(system: &System) -> Vec<String> {
    system.outputs.iter().map(|it| it.label.clone()).collect()
}

pub(super) fn name_of(unknown: &Unknown) -> UnknownName {
    UnknownName {
        name: unknown.name.clone(),
        algebraic: unknown.algebraic,
    }
}

pub(super) fn matrices(job: &Job) -> OrWhyNot<Content> {
    let system = job.workspace.system();
    let size = system.size();
    if size > MAX_PRINTED_UNKNOWNS {
        return Err(format!(
            "With {size} unknowns the matrices are too large to print."
        ));
    }
    let rows = |matrix: &Sparse| {
        let mut rows = vec![vec![0.0; size]; size];
        matrix
            .entries()
            .for_each(|(i, j, value)| rows[i][j] = value);
        rows
    };
    Ok(Content::Matrices(Matrices {
        unknowns: system.unknowns.iter().map(name_of).collect(),
        c: rows(&system.c),
        g: rows(&system.g),
        u: system.bias.clone(),
        start: system.start.clone(),
    }))
}
