//! A schematic as SVG. The user's names are escaped here, so they stay text.

use super::{
    geometry::{
        Anchor, Block, Coupling, LINE_HEIGHT, NodeMarker, Part, Rect, Schematic, TextPosition,
        text_width, translated, truncated,
    },
    is_probed, probe_label, symbols,
};
use crate::{netlist::Circuit, text::escape_xml};

impl Schematic {
    /// The content of an `<svg>`. With the circuit, its parts and nodes are buttons.
    pub fn markup(&self, circuit: Option<&Circuit>) -> String {
        let mut lines = symbols::lines(&self.wires);
        lines.extend(self.grounds.iter().map(|&at| symbols::ground(at)));
        let mut markup = String::from_iter(self.blocks.iter().map(block));
        markup += &path("circuit-line", &lines);
        for at in self.junctions() {
            markup += &circle("circuit-dot", at, 1.8);
        }
        let is_interactive = circuit.is_some();
        markup.extend(self.parts.iter().map(|it| part(it, is_interactive)));
        markup.extend(self.couplings.iter().map(|it| coupling(it, is_interactive)));
        markup.extend(self.node_markers.iter().map(|it| marker(it, circuit)));
        markup
    }
}

fn part(part: &Part, is_interactive: bool) -> String {
    let (mut strokes, mut name) = (symbols::part(part), part.label);
    if !part.icon.is_empty() {
        let line = part.label.area(part.name_width(), 1);
        strokes += &format!("M{} {}{}", line.high[0] - 5, name.at[1], part.icon);
        name.at[0] -=
            (part.name_width() - text_width(&truncated(&part.name))) * name.anchor as i32 / 2;
    }
    let value = name.anchor.at(translated(part.label.at, [0, LINE_HEIGHT]));
    let drawn = path("circuit-line", &strokes)
        + &text("circuit-name", name, &truncated(&part.name))
        + &text("circuit-value", value, &truncated(&part.value));
    if !is_interactive || part.key.is_empty() {
        return drawn;
    }
    let words = format!("{} {}", part.name, part.value);
    let id = part
        .element
        .map_or(String::new(), |id| format!(r#" data-element="{id}""#));
    editable(
        &part.key,
        &id,
        &words,
        part.body().union(part.label_area()),
        &drawn,
    )
}

fn coupling(coupling: &Coupling, is_interactive: bool) -> String {
    let class = match coupling.is_core {
        true => "circuit-line",
        false => "circuit-link",
    };
    let drawn = path(class, &symbols::lines(&coupling.lines))
        + &text("circuit-value", coupling.label, &coupling.text);
    let target = coupling.label.area(text_width(&coupling.text), 1);
    match is_interactive {
        true => editable(
            &coupling.card,
            "",
            &coupling.text,
            target.inflated([2, 3]),
            &drawn,
        ),
        false => drawn,
    }
}

fn editable(key: &str, attribute: &str, words: &str, target: Rect, drawn: &str) -> String {
    format!(
        r#"<g role="button" data-edit="{}"{attribute}><title>{}: change it</title>{}{drawn}</g>"#,
        escape_xml(key),
        escape_xml(words),
        rectangle("circuit-target", target.inflated([1, 1])),
    )
}

fn marker(marker: &NodeMarker, circuit: Option<&Circuit>) -> String {
    let name = text("circuit-node-name", marker.label, &truncated(&marker.name));
    let Some((circuit, node)) = circuit.zip(marker.node) else {
        return circle("circuit-dot", marker.at, 1.8) + &name;
    };
    let label = escape_xml(&probe_label(circuit, node));
    format!(
        r#"<g role="button" data-probe="{label}" data-node="{node}" aria-pressed="{}"><title>Probe {label}</title>{}{}{name}</g>"#,
        is_probed(circuit, node),
        circle("circuit-target", marker.at, 9.0),
        circle("circuit-node", marker.at, 2.6),
    )
}

fn block(block: &Block) -> String {
    let class = match block.is_refused {
        true => "circuit-refused",
        false => "circuit-block",
    };
    let mut markup =
        rectangle(class, block.frame) + &text("circuit-name", block.label, &block.name);
    for &(at, ref port) in &block.pins {
        let position = match at[0] == block.frame.low[0] {
            true => Anchor::Start.at(translated(at, [3, 0])),
            false => Anchor::End.at(translated(at, [-3, 0])),
        };
        markup += &text("circuit-node-name", position, port);
    }
    markup
}

pub(super) fn path(class: &str, strokes: &str) -> String {
    format!(r#"<path class="{class}" d="{strokes}"/>"#)
}

fn circle(class: &str, [x, y]: [i32; 2], radius: f64) -> String {
    format!(r#"<circle class="{class}" cx="{x}" cy="{y}" r="{radius}"/>"#)
}

fn rectangle(class: &str, area: Rect) -> String {
    let ([x, y], [width, height]) = (area.low, area.size());
    format!(r#"<rect class="{class}" x="{x}" y="{y}" width="{width}" height="{height}" rx="3"/>"#)
}

fn text(class: &str, TextPosition { at: [x, y], anchor }: TextPosition, text: &str) -> String {
    let anchor = ["start", "middle", "end"][anchor as usize];
    // The baseline lies below the middle of the line.
    let (y, text) = (y + 3, escape_xml(text));
    format!(r#"<text class="{class}" x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>"#)
}
