//! Overlays a figure at pinned settings, faded, under the same figure at the present ones.

use super::{
    figure::{Figure, Form, Key, Layer, Panel, Shape, Stroke},
    theme::Ink,
};
use crate::linalg::union;
use crate::text::label::Label;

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
        let mut faded_copies = vec![Vec::new(); self.panels.len()];
        for (index, old) in pinned.panels.iter().enumerate() {
            for layer in &old.layers {
                let Some(target) = self.matching_panel(layer, old, index) else {
                    continue;
                };
                let panel = &mut self.panels[target];
                let is_same = |it: &Layer| it.ink == layer.ink && it.shape.is_same(&layer.shape);
                if let Some(faded_copy) =
                    faded_copy(layer, &key).filter(|_| !panel.layers.iter().any(is_same))
                {
                    faded_copies[target].push(faded_copy);
                    panel.y.range = union(panel.y.range, old.y.range);
                }
            }
        }
        let mut inks = faded_copies.iter().flatten().map(|layer| layer.ink);
        let series = inks.rfind(|ink| matches!(ink, Ink::Series(_)));
        self.x.range = union(self.x.range, pinned.x.range);
        for (panel, faded_copies) in self.panels.iter_mut().zip(faded_copies) {
            // Over the backgrounds, which would hide them, and under the present curves.
            let is_background = |it: &Layer| matches!(it.shape, Shape::Cells(_) | Shape::Floor(_));
            let place = panel.layers.iter().rposition(is_background);
            let place = place.map_or(0, |last| last + 1);
            panel.layers.splice(place..place, faded_copies);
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

    /// The panel that gets a layer from panel `index` of the pinned figure. Curves may be grouped
    /// differently in the two figures, so they are matched by the y axis's label, or else by the
    /// first word of the layer's name.
    fn matching_panel(&self, layer: &Layer, old: &Panel, index: usize) -> Option<usize> {
        let first_word =
            |it: &Layer| Some(it.name.as_ref()?.to_string().split(' ').next()?.to_owned());
        let find = |test: &dyn Fn(&Panel) -> bool| self.panels.iter().position(test);
        if self.form != Form::Curves || (self.panels.len() == 1 && first_word(layer).is_none()) {
            return (index < self.panels.len()).then_some(index);
        }
        let own = first_word(layer);
        find(&|panel| panel.y.label == old.y.label)
            .or_else(|| {
                find(&|it| own.is_some() && it.layers.iter().any(|it| first_word(it) == own))
            })
            .or((self.panels.len() == 1 && index == 0).then_some(0))
            .filter(|&target| self.panels[target].y.unit == old.y.unit)
    }
}

/// The faded copy of a layer of data. Guides, text, fills and the reference get none, since they
/// would be clutter.
fn faded_copy(layer: &Layer, key: &Key) -> Option<Layer> {
    let mut faded_copy = layer.clone();
    match &mut faded_copy.shape {
        _ if layer.ink == Ink::Reference => return None,
        Shape::Line(points, _) if points.is_empty() => return None,
        Shape::Line(..) => faded_copy.stroke.width *= 1.5,
        Shape::Dots(..) | Shape::DotsOrArrows(..) | Shape::Bubbles(..) => {}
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
    faded_copy.stroke.opacity *= OPACITY;
    faded_copy.name = faded_copy
        .name
        .map(|name| Label::from("pinned ").then(name));
    (faded_copy.key, faded_copy.tag, faded_copy.is_pinned) = (Some(key.clone()), None, true);
    Some(faded_copy)
}

impl Shape {
    /// Equality under which the NaN of a gap equals itself.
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
