//! Before and after: an earlier figure's data, faint, under the present one's.

use super::{
    figure::{Figure, Form, Key, Layer, Panel, Shape, Stroke},
    label::Label,
    theme::Ink,
};
use crate::linalg::union;

const OPACITY: f64 = 0.38;

impl Figure {
    /// Adds what differs in `pinned`, the same plot at other settings, under one legend entry.
    pub fn with_pinned(mut self, pinned: &Figure, label: Label) -> Self {
        if self.panels.is_empty() || pinned.panels.is_empty() || self.x.label != pinned.x.label {
            return self;
        }
        let key = Key {
            label,
            hint: "The faint marks are those of the pinned settings.",
        };
        let mut ghosts = vec![Vec::new(); self.panels.len()];
        for (index, old) in pinned.panels.iter().enumerate() {
            for layer in &old.layers {
                let Some(home) = self.home_of(layer, old, index) else {
                    continue;
                };
                let panel = &mut self.panels[home];
                let is_same = |it: &Layer| it.ink == layer.ink && it.shape.is_same(&layer.shape);
                if let Some(ghost) =
                    ghost(layer, &key).filter(|_| !panel.layers.iter().any(is_same))
                {
                    ghosts[home].push(ghost);
                    panel.y.range = union(panel.y.range, old.y.range);
                }
            }
        }
        let mut inks = ghosts.iter().flatten().map(|layer| layer.ink);
        let series = inks.rfind(|ink| matches!(ink, Ink::Series(_)));
        self.x.range = union(self.x.range, pinned.x.range);
        for (panel, ghosts) in self.panels.iter_mut().zip(ghosts) {
            // Over the backgrounds, which would hide them, and under the present curves.
            let is_background = |it: &Layer| matches!(it.shape, Shape::Cells(_) | Shape::Floor(_));
            let place = panel.layers.iter().rposition(is_background);
            let place = place.map_or(0, |last| last + 1);
            panel.layers.splice(place..place, ghosts);
        }
        if matches!(self.form, Form::Maps { .. }) {
            let note = "The colours are those of the present settings.";
            self.notes.push(note.into());
        }
        self.summary += &format!(" Faint marks are {}.", key.label);
        let mut entry = Layer::new(Shape::Line(Vec::new(), None), series.unwrap_or(Ink::Slate));
        (entry.key, entry.stroke) = (Some(key), Stroke::solid(2.4).faded(OPACITY));
        entry.is_pinned = true;
        if let Some(panel) = self.panels.last_mut() {
            panel.layers.push(entry);
        }
        self
    }

    /// Stacked curves may be grouped anew, so there a layer follows its subject: its name's first word.
    fn home_of(&self, layer: &Layer, old: &Panel, index: usize) -> Option<usize> {
        let subject =
            |it: &Layer| Some(it.name.as_ref()?.to_string().split(' ').next()?.to_owned());
        let find = |test: &dyn Fn(&Panel) -> bool| self.panels.iter().position(test);
        if self.form != Form::Curves || (self.panels.len() == 1 && subject(layer).is_none()) {
            return (index < self.panels.len()).then_some(index);
        }
        let own = subject(layer);
        find(&|panel| panel.y.label == old.y.label)
            .or_else(|| find(&|it| own.is_some() && it.layers.iter().any(|it| subject(it) == own)))
            .or((self.panels.len() == 1 && index == 0).then_some(0))
            .filter(|&home| self.panels[home].y.unit == old.y.unit)
    }
}

/// Only data has one: guides, words, fills and the reference would be clutter.
fn ghost(layer: &Layer, key: &Key) -> Option<Layer> {
    let mut ghost = layer.clone();
    match &mut ghost.shape {
        _ if layer.ink == Ink::Reference => return None,
        Shape::Line(points, _) if points.is_empty() => return None,
        Shape::Line(..) => ghost.stroke.width *= 1.5,
        Shape::Dots(..) | Shape::Pins(..) | Shape::Bubbles(..) => {}
        Shape::Rule { label, .. } if layer.ink == Ink::Unstable => *label = Label::default(),
        Shape::Region(_, fill)
        | Shape::Contours(_, fill)
        | Shape::Image { fill, .. }
        | Shape::Circle { fill, .. }
            if layer.stroke.opacity > 0.0 =>
        {
            *fill = 0.0;
        }
        _ => return None,
    }
    ghost.stroke.opacity *= OPACITY;
    ghost.name = ghost.name.map(|name| Label::from("pinned ").then(name));
    (ghost.key, ghost.tag, ghost.is_pinned) = (Some(key.clone()), None, true);
    Some(ghost)
}

impl Shape {
    /// Equal, where a gap equals a gap.
    fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Line(a, _), Self::Line(b, _)) | (Self::Contours(a, _), Self::Contours(b, _)) => {
                let bits = |point: &[f64; 2]| point.map(f64::to_bits);
                a.iter().map(bits).eq(b.iter().map(bits))
            }
            _ => self == other,
        }
    }
}
