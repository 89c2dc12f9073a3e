//! A figure as it is exported: with no hidden layers, and with a caption under it.

use super::{
    draw::draw,
    figure::Figure,
    layout::{GAP, Layout},
    scene::{Device, LEFT, Scene},
    theme::Ink,
};
use crate::text::label::Label;
use crate::units::Limits;

impl Figure {
    /// The labels of the legend entries whose plain text is among `names`.
    pub fn entries_named(&self, names: &[String]) -> Vec<Label> {
        if names.is_empty() {
            return Vec::new();
        }
        let labels = self.legend().into_iter().map(|(key, _)| key.label.clone());
        labels
            .filter(|it| names.contains(&it.to_string()))
            .collect()
    }

    /// A copy without the layers of the `hidden` legend entries, or the summary's sentences that
    /// name them.
    pub fn without(&self, hidden: &[Label]) -> Self {
        let mut figure = self.clone();
        for panel in figure.panels.iter_mut().chain(&mut figure.export_only) {
            panel.layers.retain(|layer| !layer.has_key_in(hidden));
        }
        let names = Vec::from_iter(hidden.iter().map(Label::to_string));
        let sentences = self.summary.split_inclusive(". ");
        let kept = sentences.filter(|it| !names.iter().any(|name| it.contains(name)));
        figure.summary = kept.collect::<String>().trim_end().into();
        figure
    }
}

/// Wraps paragraphs of plain text to the device's width. A word breaks only if no line could hold
/// it.
pub fn wrap(paragraphs: &[String], device: &Device) -> Vec<Label> {
    let room = device.size[0] - 3.0 * GAP * device.theme.scale;
    let mut lines = Vec::new();
    for paragraph in paragraphs {
        let mut rest = paragraph.trim();
        while !rest.is_empty() {
            let mut width = 0.0;
            let overflow = rest.char_indices().find(|&(at, character)| {
                width += device.width_of(&Label::plain(character.encode_utf8(&mut [0; 4])));
                at > 0 && width > room
            });
            let end = overflow.map_or(rest.len(), |(at, _)| break_before(rest, at));
            lines.push(Label::plain(&rest[..end]));
            rest = rest[end..].trim_start();
        }
    }
    lines
}

/// The byte at which to break a line: after a comma in its second half, so that `h = 1 ns` stays
/// whole, or else at the last space.
fn break_before(text: &str, limit: usize) -> usize {
    let line = &text[..limit];
    let comma = line.rfind(", ").map(|at| at + 1);
    (comma.filter(|&at| 2 * at > limit).or(line.rfind(' '))).unwrap_or(limit)
}

/// The height of a caption in pixels.
pub fn caption_height(lines: &[Label], device: &Device) -> f64 {
    match lines.len() {
        0 => 0.0,
        count => ((count as f64 + 0.5) * device.theme.line_height()).ceil(),
    }
}

/// Draws the caption at the bottom of the device, and the figure in the rest.
pub fn captioned<'a>(
    figure: &Figure,
    limits: &Limits,
    caption: &[Label],
    device: Device<'a>,
) -> Scene<'a> {
    let mut above = device;
    above.size[1] -= caption_height(caption, &device);
    let mut scene = draw(figure, &Layout::new(figure, limits, &above), &[], above);
    scene.device = device;
    for (row, line) in caption.iter().enumerate() {
        let y = above.size[1] + (row as f64 + 0.9) * device.theme.line_height();
        scene.label(line, [GAP * device.theme.scale, y], LEFT, Ink::Muted);
    }
    scene
}
