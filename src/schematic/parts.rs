//! Converts a circuit's element to a part: its symbol, its name and its value as text.

use super::{
    geometry::Part,
    symbols::{self, Symbol},
};
use crate::{
    netlist::{Circuit, Element, ElementId, ElementKind, GROUND, Waveform},
    units::si,
};

/// The part for an element, with no position yet.
pub fn part(circuit: &Circuit, id: ElementId) -> Part {
    let element = &circuit.elements[id];
    let senses = |other: &Element| match other.kind {
        ElementKind::Cccs { control, .. } | ElementKind::Ccvs { control, .. } => control == id,
        _ => false,
    };
    let mut part = Part {
        element: Some(id),
        card: card_name(&element.name).into(),
        key: value_key(circuit, id),
        symbol: Symbol::of(&element.kind),
        name: match element.written.split_once(" (") {
            Some((card, term)) if term.starts_with("term") => format!("{card} ({term}"),
            // A parasitic element is named after its parameter on the card: `Rser`.
            Some((_, added)) => added[..1].to_uppercase() + added[1..].trim_end_matches(')'),
            None => element.written.clone(),
        },
        value: value_text(circuit, element),
        icon: waveform_of(&element.kind).map_or("", symbols::icon),
        is_coupled: (circuit.couplings.iter()).any(|it| it.inductors.contains(&id)),
        is_sensed: circuit.elements.iter().any(senses),
        ..Part::default()
    };
    if let Some(magnitude) = ac_only_magnitude(circuit, id) {
        let unit = if part.symbol == Symbol::Voltage {
            "V"
        } else {
            "A"
        };
        part.value = format!("AC {}", si(magnitude, unit, 3));
    }
    part
}

/// The AC magnitude of a source whose DC value is 0, which would otherwise look like a short or an
/// open circuit.
fn ac_only_magnitude(circuit: &Circuit, id: ElementId) -> Option<f64> {
    let (_, phasor) = circuit.phasors.iter().find(|it| it.0 == id)?;
    (waveform_of(&circuit.elements[id].kind)? == &Waveform::Dc(0.0)).then(|| phasor.norm())
}

/// The key of the value that an element is drawn with: `r1`, `l1:rser` or `v1:point 2`.
pub fn value_key(circuit: &Circuit, id: ElementId) -> String {
    let element = &circuit.elements[id];
    let card = card_name(&element.name);
    let added = element.name[card.len()..].trim_matches([' ', '(', ')']);
    let part = match (added.strip_prefix("term "), waveform_of(&element.kind)) {
        (Some(term), None) => format!("gain {term}"),
        (Some(_), Some(Waveform::Dc(_))) => "constant".into(),
        (None, None) if !added.is_empty() => added.into(),
        (None, Some(Waveform::Pwl(points))) => format!("point {}", peak_index(points) + 1),
        _ if ac_only_magnitude(circuit, id).is_some() => "ac".into(),
        _ => return card.into(),
    };
    format!("{card}:{part}")
}

/// The name of the card that holds an element's value: `l1` for the `l1 (rser)` that it adds.
pub(super) fn card_name(name: &str) -> &str {
    name.split_once(" (").map_or(name, |(card, _)| card)
}

pub(super) fn waveform_of(kind: &ElementKind) -> Option<&Waveform> {
    match kind {
        ElementKind::VoltageSource(waveform) | ElementKind::CurrentSource(waveform) => {
            Some(waveform)
        }
        _ => None,
    }
}

/// An element's value with its unit. A source that varies gives its amplitude, its levels or its
/// peak, and a controlled source its gain and control: `2.5 v(b)`.
pub fn value_text(circuit: &Circuit, element: &Element) -> String {
    let times = |gain: f64, what: String| format!("{} {what}", si(gain, "", 3));
    match &element.kind {
        ElementKind::Resistor { ohms } => si(*ohms, "Ω", 3),
        ElementKind::Capacitor { farads, .. } => si(*farads, "F", 3),
        ElementKind::Inductor { henries, .. } => si(*henries, "H", 3),
        ElementKind::VoltageSource(waveform) => source_text(waveform, "V", "v(t)"),
        ElementKind::CurrentSource(waveform) => source_text(waveform, "A", "i(t)"),
        ElementKind::Vcvs { control, gain } | ElementKind::Vccs { control, gain } => {
            let [plus, minus] = control.map(|node| &circuit.nodes[node]);
            match control {
                [_, GROUND] => times(*gain, format!("v({plus})")),
                [GROUND, _] => times(-gain, format!("v({minus})")),
                _ => times(*gain, format!("v({plus},{minus})")),
            }
        }
        ElementKind::Cccs { control, gain } | ElementKind::Ccvs { control, gain } => {
            times(*gain, format!("i({})", circuit.elements[*control].written))
        }
    }
}

fn source_text(waveform: &Waveform, unit: &str, formula: &str) -> String {
    let text = |value| si(value, unit, 3);
    let levels = |initial: f64, pulsed| match initial == 0.0 {
        true => text(pulsed),
        false => format!("{} to {}", text(initial), text(pulsed)),
    };
    match waveform {
        Waveform::Dc(value) => text(*value),
        Waveform::Formula(_) => formula.into(),
        Waveform::Pwl(points) => text(points[peak_index(points)].1),
        Waveform::Pulse(pulse) => levels(pulse.initial, pulse.pulsed),
        Waveform::Sine(sine) => text(sine.amplitude),
        Waveform::Exp(exp) => levels(exp.initial, exp.pulsed),
    }
}

/// The index of the first point that is furthest from zero.
fn peak_index(points: &[(f64, f64)]) -> usize {
    let is_larger = |a: usize, b: usize| points[a].1.abs() > points[b].1.abs();
    (1..points.len()).fold(0, |best, at| if is_larger(at, best) { at } else { best })
}
