//! The exact frequency response, coarse to fine, beside that of the m-vector model.

use super::frequency_sweep::{FrequencySweep, phases};
use crate::analysis::{FrequencyResponse, Inaccuracy, ReducedModel, sentence};
use crate::engine::job::Job;
use crate::engine::results::{ComparedModel, Content, OrWhyNot, Response};
use crate::engine::workspace::{MAX_PROBES, ProbedCircuit, select_probes};
use crate::krylov::{Output, Variant};
use crate::linalg::{Complex, max_abs};
use crate::netlist::{
    Circuit, Element, ElementKind, Probe, ProbeTarget, Waveform, is_internal, parse_probe,
};
use crate::scenario::Method;
use std::{f64::consts::TAU, rc::Rc};

/// A picture is sent once this many unknowns have been solved for, and then after four times as many.
const FIRST_PICTURE: usize = 25_000;
/// More lines than this cannot be told apart.
const MAX_OUTPUTS: usize = 4;
/// A longer menu of inputs is of no use.
const MAX_SOURCES: usize = 40;
/// The default band's highest frequency over its lowest, at most.
const MAX_BAND_RATIO: f64 = 1e8;

/// The inputs on offer, with captions: each source but those of 0 V, first those with an AC part
/// and then those that change; then the impedance at each voltage probe.
fn inputs(circuit: &Circuit, probed: &ProbedCircuit) -> Vec<[String; 2]> {
    let rank = |id: usize| match &circuit.elements[id].kind {
        _ if is_internal(&circuit.elements[id].name) => None,
        _ if circuit.phasors.binary_search_by_key(&id, |it| it.0).is_ok() => Some(0),
        ElementKind::VoltageSource(Waveform::Dc(volts)) => (*volts != 0.0).then_some(2),
        ElementKind::CurrentSource(Waveform::Dc(_)) => Some(2),
        ElementKind::VoltageSource(_) | ElementKind::CurrentSource(_) => Some(1),
        _ => None,
    };
    let ids = (0..3)
        .flat_map(|wanted| (0..circuit.elements.len()).filter(move |&id| rank(id) == Some(wanted)));
    let sources = ids.take(MAX_SOURCES).map(|id| &circuit.elements[id].name);
    let nodes = probed
        .system
        .outputs
        .iter()
        .filter_map(|it| it.label.strip_prefix('v'));
    let impedances = nodes.map(|nodes| [format!("z{nodes}"), format!("The impedance at v{nodes}")]);
    sources
        .map(|name| [name.clone(), format!("From {name} to the probes")])
        .chain(impedances)
        .collect()
}

/// The vector `b` of a named input, and the outputs to read.
fn port(circuit: &Circuit, probed: &ProbedCircuit, name: &str) -> Option<(Vec<f64>, Vec<Output>)> {
    let real = |input: Vec<Complex>| Vec::from_iter(input.iter().map(|it| it.re));
    if let Some(nodes) = name.strip_prefix("z(") {
        let ProbeTarget::Voltage(nodes) = parse_probe(&format!("v({nodes}"), circuit).ok()?.target
        else {
            return None;
        };
        let input = real(probed.system.current_input(nodes));
        let terms = input
            .iter()
            .copied()
            .enumerate()
            .filter(|term| term.1 != 0.0)
            .collect();
        return Some((
            input,
            vec![Output {
                label: name.into(),
                terms,
            }],
        ));
    }
    let is_source = |kind: &ElementKind| {
        matches!(
            kind,
            ElementKind::VoltageSource(_) | ElementKind::CurrentSource(_)
        )
    };
    let id = circuit
        .elements
        .iter()
        .position(|it| it.name == name && is_source(&it.kind))?;
    let input = real(probed.system.source_input(&[(id, Complex::ONE)]));
    Some((input, drawn_outputs(probed)))
}

/// The outputs to draw. A voltage that a source holds has a flat response, and is the first to go.
fn drawn_outputs(probed: &ProbedCircuit) -> Vec<Output> {
    let Circuit {
        probes, elements, ..
    } = &*probed.circuit;
    let is_held = |probe: &Probe| {
        let ProbeTarget::Voltage([a, b]) = probe.target else {
            return false;
        };
        let is_across = |it: &&Element| it.nodes == [a, b] || it.nodes == [b, a];
        let mut across = elements.iter().filter(is_across);
        across.any(|it| matches!(it.kind, ElementKind::VoltageSource(_)))
    };
    let selected = select_probes(probes, MAX_OUTPUTS, is_held);
    Vec::from_iter(
        selected
            .into_iter()
            .map(|k| probed.system.outputs[k].clone()),
    )
}

/// The circuit with the reader's probes, or else with those of the deck's AC analysis.
fn probed(job: &Job) -> Rc<ProbedCircuit> {
    let (workspace, chosen) = (&job.workspace, &job.scenario().probes);
    let Some(ac) = workspace.circuit.ac.as_ref().filter(|_| chosen.is_empty()) else {
        return job.probed();
    };
    let selected = select_probes(&ac.probes, MAX_PROBES, |_| false);
    let probes = || selected.iter().map(|&k| &ac.probes[k]);
    match probes().eq(&workspace.circuit.probes) {
        true => job.probed(),
        false => workspace.probed(&Vec::from_iter(probes().map(|it| it.label.clone()))),
    }
}

/// The deck's own band, or else the one that the sliders' times span.
fn default_band(job: &Job) -> [f64; 2] {
    let asked = job
        .workspace
        .circuit
        .ac
        .as_ref()
        .and_then(|ac| ac.frequencies.as_ref().ok());
    let ends = asked.and_then(|all| Some([*all.iter().find(|&&hertz| hertz > 0.0)?, *all.last()?]));
    ends.filter(|[low, high]| low < high).unwrap_or_else(|| {
        let [high, low] = job.workspace.h_range().map(|time| 1.0 / (TAU * time));
        [low, high.min(MAX_BAND_RATIO * low)]
    })
}

pub(super) async fn serve(job: &Job) -> OrWhyNot<Content> {
    let (probed, circuit, scenario) = (probed(job), &job.workspace.circuit, job.scenario());
    let (system, mut inputs, mut notes) = (&probed.system, inputs(circuit, &probed), Vec::new());
    let asked = job.request.input.as_ref().map(|name| name.to_lowercase());
    let mut names = asked.iter().chain(inputs.iter().map(|it| &it[0]));
    let found = names.find_map(|name| {
        Some((
            name.clone(),
            port(circuit, &probed, name).filter(|it| max_abs(&it.0) > 0.0)?,
        ))
    });
    let (name, (input, outputs)) =
        found.ok_or("The circuit has no source, and no voltage is probed.")?;
    notes.extend(
        asked
            .filter(|it| *it != name)
            .map(|it| format!("The circuit has no input {it}.")),
    );
    if inputs.iter().all(|it| it[0] != name) {
        inputs.push([name.clone(), name.clone()]);
    }
    let is_impedance = name.starts_with("z(");
    if !is_impedance && system.outputs.len() > MAX_OUTPUTS {
        notes.push(format!(
            "Only {MAX_OUTPUTS} of the probes are drawn. To see others, choose fewer."
        ));
    }
    let mut methods = Vec::from_iter(
        job.methods()
            .into_iter()
            .filter_map(|it| Some((it, it.variant()?))),
    );
    if scenario.method.variant().is_none() {
        notes.push(
            "A time-stepping rule builds no model, so the structured method's is drawn.".into(),
        );
    }
    if methods.is_empty() {
        methods.push((Method::Structured, Variant::Structured));
    }
    let settings = job.settings(methods[0].0);
    let operator = probed.runs.operators.at(settings.gamma)?;
    let models = Vec::from_iter(methods.into_iter().map(|(method, variant)| {
        let key = (name.clone(), variant, settings.m, settings.gamma);
        let build = || {
            Rc::new(ReducedModel::new(
                &operator, variant, settings.m, &input, &outputs,
            ))
        };
        (method, probed.models.borrow_mut().get_or_insert(key, build))
    }));
    let band = job
        .request
        .band
        .filter(|it| it[0] > 0.0)
        .unwrap_or_else(|| default_band(job));
    let known = probed
        .responses
        .borrow_mut()
        .get_or_insert((name.clone(), band), Default::default);
    let picture = |finished: Option<&FrequencySweep>| {
        let known = known.borrow();
        let solved = || {
            known
                .iter()
                .filter_map(|it| Some((it.0, it.1.as_ref().ok()?)))
        };
        let inaccuracy = Inaccuracy::notice(solved().filter_map(|it| it.1.inaccuracy.as_ref()));
        let failure = known.iter().find_map(|it| it.1.as_ref().err());
        let warnings = inaccuracy.iter().chain(failure).map(sentence);
        let points = Vec::from_iter(solved());
        let unseen = finished
            .into_iter()
            .flat_map(|it| it.notes(&points, outputs.len()));
        let values =
            |model: &ReducedModel| solved().flat_map(|it| model.respond(TAU * it.0)).collect();
        let compared = |(method, model): &(Method, Rc<ReducedModel>)| ComparedModel {
            method: *method,
            values: values(model),
        };
        Content::Response(Response {
            input: name.clone(),
            inputs: inputs.clone(),
            labels: outputs.iter().map(|it| it.label.clone()).collect(),
            is_impedance,
            range: band,
            hertz: solved().map(|it| it.0).collect(),
            exact: solved()
                .flat_map(|it| it.1.values.iter().copied())
                .collect(),
            phases: phases(&points, outputs.len()),
            model: values(&models[0].1),
            poles: models[0].1.poles(),
            method: settings.method,
            compared: models[1..].iter().map(compared).collect(),
            gamma: settings.gamma,
            gamma_range: job.workspace.h_range(),
            notes: notes
                .iter()
                .cloned()
                .chain(warnings)
                .chain(unseen)
                .collect(),
        })
    };
    let phasors = Vec::from_iter(input.iter().map(Complex::from));
    let (mut solver, mut spent, mut due) = (None, 0, FIRST_PICTURE);
    let mut sweep = FrequencySweep::new(job, &probed, band);
    let mut next = || sweep.next(&known.borrow());
    while let Some((place, hertz)) = next() {
        if spent >= due && known.borrow().len() > 2 {
            job.show(picture(None)).await;
            due *= 4;
        }
        let solver = solver
            .get_or_insert_with(|| FrequencyResponse::new(&probed.circuit, system).with_slopes());
        let found = solver.read(&phasors, &outputs, hertz);
        known.borrow_mut().insert(place, (hertz, found));
        spent += system.size();
        job.pause().await;
    }
    Ok(picture(Some(&sweep)))
}
