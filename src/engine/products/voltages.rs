//! The node voltages and currents that the drawing of the circuit shows over time. They come from
//! an adaptive run of their own, so the sliders do not affect them.

use crate::analysis::sentence;
use crate::engine::job::Job;
use crate::engine::results::{Content, NodeVoltages, OrWhyNot};
use crate::netlist::{Circuit, GROUND, Probe, ProbeTarget};
use crate::system::System;
use crate::transient::{irregular, sketch_adaptive};

/// Enough for the largest mesh that is drawn.
const MAX_MAPPED_NODES: usize = 11_000;
/// Each current adds up to two unknowns, and a larger circuit is drawn without its parts.
const MAX_METERED_ELEMENTS: usize = 400;
/// The waveforms take this many numbers in all, within the limits on the number of times.
const VOLTAGE_VALUES: usize = 80_000;
const VOLTAGE_TIMES: [usize; 2] = [100, 2000];
/// The times stray by this fraction of their gap, or a wave could alias with them and look slow.
const JITTER: f64 = 0.6;
/// The values set colours and short readouts, which show no more digits than this.
const VOLTAGE_TOLERANCE: f64 = 1e-4;

pub(super) async fn serve(job: &Job) -> OrWhyNot<Content> {
    let workspace = &job.workspace;
    if let Some(known) = workspace.voltages.get() {
        return Ok(Content::Voltages(known.clone()));
    }
    if workspace.circuit.nodes.len() > MAX_MAPPED_NODES {
        return Err("The circuit has too many nodes to map their voltages.".into());
    }
    job.lower_priority().await;
    let circuit = &*workspace.circuit;
    let with_currents = circuit.elements.len() <= MAX_METERED_ELEMENTS;
    // A current can be undefined where the voltages are not, as in a loop of shorts.
    let (names, system) =
        probed_everywhere(circuit, with_currents).or_else(|_| probed_everywhere(circuit, false))?;

    let count = (VOLTAGE_VALUES / names.len().max(1)).clamp(VOLTAGE_TIMES[0], VOLTAGE_TIMES[1]);
    let (start, stop) = (system.span.start, system.span.stop);
    let time = |k: usize| {
        let place = k as f64 + JITTER * (irregular(k as u64) - 0.5);
        start + (stop - start) * (place / count as f64)
    };
    let times = Vec::from_iter(
        [start]
            .into_iter()
            .chain((1..count).map(time))
            .chain([stop]),
    );
    let run = job.blocking_call(move |it| sketch_adaptive(&system, VOLTAGE_TOLERANCE, &times, it));
    let waveforms = run.await.map_err(|error| sentence(&error))?;
    let voltages = workspace.voltages.get_or_init(|| NodeVoltages {
        names,
        times: waveforms.times,
        columns: waveforms.columns,
    });
    Ok(Content::Voltages(voltages.clone()))
}

/// The circuit's equations with a probe on every node, and the probes' names.
fn probed_everywhere(circuit: &Circuit, with_currents: bool) -> OrWhyNot<(Vec<String>, System)> {
    let nodes = circuit.nodes.iter().enumerate().skip(1);
    let voltages = nodes.map(|(node, name)| Probe {
        label: name.clone(),
        target: ProbeTarget::Voltage([node, GROUND]),
    });
    let elements = circuit.elements.iter().enumerate();
    let currents = elements
        .filter(|_| with_currents)
        .map(|(id, element)| Probe {
            label: format!("i({})", element.name),
            target: ProbeTarget::Current(id),
        });
    let probed = Circuit {
        probes: voltages.chain(currents).collect(),
        ..circuit.clone()
    };
    let system = System::new(&probed).map_err(|error| sentence(&error))?;
    let names = probed.probes.into_iter().map(|probe| probe.label);
    Ok((names.collect(), system))
}
