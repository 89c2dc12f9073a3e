//! A schematic: where each element, wire and node lies, and the markup that shows it.

use super::{
    WIDTH, card_name, display_name, is_probed, probe_label, symbols, value_text,
    voltages::{Snapshot, shade},
};
use crate::{
    netlist::{Circuit, ElementId, GROUND, NodeId, Waveform, is_internal},
    plot::{
        label::{Label, escape, estimate_width},
        number::si,
    },
};
use std::collections::BTreeMap;

/// Whole numbers, so that two places are joined exactly when they are equal.
pub type Place = [i32; 2];

/// The size of the type, as in `plots.css`.
const FONT: f64 = 10.0;
const LINE: i32 = 11;
/// Between a symbol and its label.
pub(super) const LABEL_GAP: i32 = 2;
/// What the sign of a waveform adds to a source's name.
const SIGN_WIDTH: i32 = 13;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schematic {
    pub height: i32,
    /// Labels are cut to this width.
    pub label_room: i32,
    pub parts: Vec<Part>,
    /// A wire joins only at its listed places.
    pub wires: Vec<Vec<Place>>,
    pub grounds: Vec<Place>,
    /// Places with one node's name are joined, with or without a wire.
    pub terminals: Vec<Terminal>,
    /// The couplings that are drawn, each midway between its two coils.
    pub cores: Vec<(usize, Place)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Part {
    pub element: ElementId,
    /// In the order of the element's nodes.
    pub ends: [Place; 2],
    pub label: Side,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Terminal {
    pub node: NodeId,
    pub at: Place,
    pub label: Side,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Above,
    Below,
    Left,
    Right,
    BelowLeft,
    BelowRight,
}

impl Schematic {
    /// Whether a reader who follows the wires would write down exactly this circuit.
    pub fn depicts(&self, circuit: &Circuit) -> bool {
        let named = self.terminals.iter().map(|it| (it.at, it.node));
        let mut pending: Vec<_> = named
            .chain(self.grounds.iter().map(|&at| (at, GROUND)))
            .collect();
        let mut nodes = BTreeMap::new();
        while let Some((place, node)) = pending.pop() {
            match nodes.insert(place, node) {
                Some(other) if other != node => return false,
                Some(_) => {}
                None => {
                    let wires = self.wires.iter().filter(|wire| wire.contains(&place));
                    pending.extend(wires.flatten().map(|&next| (next, node)));
                }
            }
        }
        let is_joined = |part: &Part| {
            let found = part.ends.map(|end| nodes.get(&end).copied());
            found == circuit.elements[part.element].nodes.map(Some)
        };
        let is_drawn_once = |id| self.parts.iter().filter(|it| it.element == id).count() == 1;
        self.parts.iter().all(is_joined) && (0..circuit.elements.len()).all(is_drawn_once)
    }

    /// The content of an `<svg>` of [`WIDTH`] by `height`.
    pub fn markup(&self, circuit: &Circuit) -> String {
        let mut lines: String = self.wires.iter().map(|wire| symbols::wire(wire)).collect();
        lines.extend(self.grounds.iter().map(|&at| symbols::ground(at)));
        let mut markup = format!(r#"<path class="circuit-line" d="{lines}"/>"#);
        for [x, y] in self.junctions() {
            markup += &format!(r#"<circle class="circuit-dot" cx="{x}" cy="{y}" r="1.7"/>"#);
        }
        markup.extend(self.parts.iter().map(|part| self.part(circuit, part)));
        markup.extend(
            self.cores
                .iter()
                .map(|&(index, at)| core(circuit, index, at)),
        );
        markup.extend(self.terminals.iter().map(|it| self.terminal(circuit, it)));
        markup
    }

    /// A disc behind each node, whose colour and size give its voltage.
    pub fn glow(&self, snapshot: &Snapshot) -> String {
        let disc = |terminal: &Terminal| {
            let (level, [x, y]) = (snapshot.level(terminal.node)?, terminal.at);
            let (radius, fill) = (
                3.0 + 9.0 * level.abs().sqrt(),
                shade(0.6_f64.copysign(level) * level.abs().sqrt()),
            );
            Some(format!(
                r#"<circle cx="{x}" cy="{y}" r="{radius:.1}" {fill}/>"#
            ))
        };
        self.terminals.iter().filter_map(disc).collect()
    }

    /// Where three or more lines meet.
    fn junctions(&self) -> Vec<Place> {
        let segments = self.wires.iter().flat_map(|wire| wire.windows(2).flatten());
        let ends = self.parts.iter().flat_map(|part| &part.ends);
        let mut counts = BTreeMap::new();
        for &place in segments.chain(ends).chain(&self.grounds) {
            *counts.entry(place).or_insert(0) += 1;
        }
        counts.retain(|_, count| *count > 2);
        counts.into_keys().collect()
    }

    pub(super) fn text_width(&self, text: &str) -> i32 {
        estimate_width(&self.fitted(text), FONT, false).round() as i32
    }

    /// Of an element's name over its value.
    pub(super) fn label_width(&self, circuit: &Circuit, element: ElementId) -> i32 {
        let element = &circuit.elements[element];
        let varies =
            symbols::waveform_of(&element.kind).is_some_and(|it| !matches!(it, Waveform::Dc(_)));
        let name =
            self.text_width(&display_name(&element.name)) + if varies { SIGN_WIDTH } else { 0 };
        // Room for three digits and a prefix, so that the drawing holds still as a value is dragged.
        name.max(self.text_width(&value_text(circuit, element)))
            .max(self.text_width("100 fF"))
    }

    /// With thin spaces, and cut to the room for a label.
    fn fitted(&self, text: &str) -> String {
        let room = f64::from(self.label_room);
        Label::plain(&text.replace(' ', "\u{2009}"))
            .fitted(room, FONT, &estimate_width)
            .to_string()
    }

    fn part(&self, circuit: &Circuit, part: &Part) -> String {
        let element = &circuit.elements[part.element];
        let (name, value) = (display_name(&element.name), value_text(circuit, element));
        let [x, y] = [0, 1].map(|i| (part.ends[0][i] + part.ends[1][i]) / 2);
        let reach = symbols::half_width(&element.kind) + LABEL_GAP;
        let (anchor, [left, top]) = match part.label {
            Side::Left => ("end", [x - reach, y - LINE / 2]),
            Side::Right => ("start", [x + reach, y - LINE / 2]),
            _ => ("middle", [x, y - reach - LINE - 4]),
        };
        let shown_name = self.fitted(&name);
        let mut strokes = symbols::element(&element.kind, part);
        if let Some(waveform) = symbols::waveform_of(&element.kind) {
            let width = self.text_width(&name);
            let x = match anchor {
                "end" => left - width - 8,
                "start" => left + width + 8,
                _ => left + width / 2 + 8,
            };
            strokes += &symbols::waveform(waveform, [x, top]);
        }
        if (circuit.couplings.iter()).any(|it| it.inductors.contains(&part.element)) {
            strokes += &symbols::polarity_dot(part);
        }
        // The symbol and its label make one target.
        let [[x0, y0], [x1, y1]] = match part.label {
            Side::Left => [[left - 30, y - 13], [x + reach, y + 13]],
            Side::Right => [[x - reach, y - 13], [left + 30, y + 13]],
            _ => [[x - 17, top - 6], [x + 17, y + reach]],
        };
        format!(
            r#"<g role="button" data-edit="{}"><title>{}</title><rect class="circuit-target" x="{x0}" y="{y0}" width="{}" height="{}" rx="4"/><path class="circuit-line" d="{strokes}"/>{}{}</g>"#,
            escape(card_name(&element.name)),
            escape(&format!("{name} {value}: change it")),
            x1 - x0,
            y1 - y0,
            text("circuit-name", anchor, [left, top], &shown_name),
            text(
                "circuit-value",
                anchor,
                [left, top + LINE],
                &self.fitted(&value)
            ),
        )
    }

    fn terminal(&self, circuit: &Circuit, terminal: &Terminal) -> String {
        let [x, y] = terminal.at;
        let (anchor, at) = match terminal.label {
            Side::Above => ("middle", [x, y - 11]),
            Side::Below => ("middle", [x, y + 11]),
            Side::Left => ("end", [x - 7, y]),
            Side::Right => ("start", [x + 7, y]),
            Side::BelowLeft => ("end", [x - 4, y + 10]),
            Side::BelowRight => ("start", [x + 4, y + 10]),
        };
        let name = &circuit.nodes[terminal.node];
        if is_internal(name) {
            // It cannot be probed, and needs a name only where that stands for a wire.
            let places = self.terminals.iter().filter(|it| it.node == terminal.node);
            let name = if places.count() > 1 {
                self.fitted(name)
            } else {
                String::new()
            };
            return text("circuit-node-name", anchor, at, &name);
        }
        let label = escape(&probe_label(circuit, terminal.node));
        format!(
            r#"<g role="button" data-probe="{label}" data-node="{}" aria-pressed="{}"><title>Probe {label}</title><circle class="circuit-target" cx="{x}" cy="{y}" r="11"/><circle class="circuit-node" cx="{x}" cy="{y}" r="3"/>{}</g>"#,
            terminal.node,
            is_probed(circuit, terminal.node),
            text("circuit-node-name", anchor, at, &self.fitted(name)),
        )
    }
}

fn core(circuit: &Circuit, index: usize, [x, y]: Place) -> String {
    let coupling = &circuit.couplings[index];
    let (name, value) = (display_name(&coupling.name), si(coupling.k, "", 3));
    format!(
        r#"<g role="button" data-edit="{}"><title>{}</title><rect class="circuit-target" x="{}" y="{}" width="30" height="70" rx="4"/><path class="circuit-line" d="M{} {}v26m4 0v-26"/>{}{}</g>"#,
        escape(&coupling.name),
        escape(&format!("{name} {value}: change it")),
        x - 15,
        y - 55,
        x - 2,
        y - 13,
        text("circuit-name", "middle", [x, y - 48], &name),
        text("circuit-value", "middle", [x, y - 48 + LINE], &value),
    )
}

fn text(class: &str, anchor: &str, [x, y]: Place, text: &str) -> String {
    // No label starts off the sheet, and the baseline lies below the middle of the line.
    let (x, y, text) = (x.clamp(0, WIDTH), y + 3, escape(text));
    format!(r#"<text class="{class}" x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>"#)
}
