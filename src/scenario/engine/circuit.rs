//! The parts that depend on the circuit alone.

use super::job::Job;
use crate::analysis::sentence;
use crate::linalg::Sparse;
use crate::netlist::{ElementKind, GROUND, Probe, ProbeTarget, is_internal};
use crate::scenario::results::{
    CircuitInfo, Content, Matrices, NodeVoltages, OrWhyNot, UnknownName,
};
use crate::scenario::round_to_digits;
use crate::system::{System, Unknown};
use crate::transient::run_adaptive;

/// Of each kind. A longer list is of no use in a menu.
const MOST_OFFERED: usize = 1000;
/// The sliders start at this many steps to a run, and at most this many vectors.
const SUGGESTED_STEPS: f64 = 50.0;
const SUGGESTED_DIMENSION: usize = 12;
/// A larger matrix cannot be read on a page.
const MOST_PRINTED_UNKNOWNS: usize = 24;
/// Enough for the largest mesh that is drawn.
const MOST_MAPPED_NODES: usize = 11_000;
/// Node voltages take this many numbers in all, within the limits on the number of times.
const VOLTAGE_VALUES: usize = 80_000;
const VOLTAGE_TIMES: [usize; 2] = [100, 2000];
/// They set colours and short readouts, which show no more digits than this.
const VOLTAGE_TOLERANCE: f64 = 1e-4;

pub fn info(job: &Job) -> Content {
    let (bench, system) = (&job.bench, job.bench.system());
    let (circuit, probed) = (&bench.circuit, bench.probed(&job.scenario().probes));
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
    Content::Circuit(Box::new(CircuitInfo {
        title: circuit.title.clone(),
        notices: [&bench.notices[..], &probed.notices].concat(),
        unknowns: system.size(),
        states,
        elements: circuit.elements.len(),
        probes: labels(&probed.system),
        probes_on_offer: voltages
            .take(MOST_OFFERED)
            .chain(currents.take(MOST_OFFERED))
            .collect(),
        span: [system.span.start, system.span.stop],
        h_range: bench.h_range(),
        max_m: bench.max_m(),
        suggested_h: round_to_digits(system.span.stop / SUGGESTED_STEPS, 1),
        suggested_m: states.clamp(1, SUGGESTED_DIMENSION),
        passive: system.passive,
        index_two: system.index_two,
        has_dc_inverse: system.has_dc_inverse,
        always_adaptive: bench.is_large(),
    }))
}

pub fn labels(system: &System) -> Vec<String> {
    system.outputs.iter().map(|it| it.label.clone()).collect()
}

pub fn name_of(unknown: &Unknown) -> UnknownName {
    UnknownName {
        name: unknown.name.clone(),
        algebraic: unknown.algebraic,
    }
}

pub fn matrices(job: &Job) -> OrWhyNot<Content> {
    let system = job.bench.system();
    let size = system.size();
    if size > MOST_PRINTED_UNKNOWNS {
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

pub async fn voltages(job: &Job) -> OrWhyNot<Content> {
    let bench = &job.bench;
    if let Some(known) = bench.voltages.get() {
        return Ok(Content::Voltages(known.clone()));
    }
    if bench.circuit.nodes.len() > MOST_MAPPED_NODES {
        return Err("The circuit has too many nodes to map their voltages.".into());
    }
    job.give_way().await;
    let mut circuit = bench.circuit.clone();
    let names = circuit.nodes[1..].to_vec();
    let probe = |(index, name): (usize, &String)| Probe {
        label: name.clone(),
        target: ProbeTarget::Voltage([index + 1, GROUND]),
    };
    circuit.probes = names.iter().enumerate().map(probe).collect();
    let system = System::new(&circuit).map_err(|error| sentence(&error))?;

    let count = (VOLTAGE_VALUES / names.len().max(1)).clamp(VOLTAGE_TIMES[0], VOLTAGE_TIMES[1]);
    let (start, stop) = (system.span.start, system.span.stop);
    let time = move |k: usize| start + (stop - start) * (k as f64 / count as f64);
    let times: Vec<f64> = (0..=count).map(time).collect();
    let run = job.long_call(move |it| run_adaptive(&system, VOLTAGE_TOLERANCE, &times, it));
    let waveforms = run.await.map_err(|error| sentence(&error))?.waveforms;
    let voltages = bench.voltages.get_or_init(|| NodeVoltages {
        names,
        times: waveforms.times,
        columns: waveforms.columns,
    });
    Ok(Content::Voltages(voltages.clone()))
}
