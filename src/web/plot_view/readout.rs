//! The values under the cursor, and the same place in the other views of the group.

use super::{MOUNTED, PlotEvent, View};
use crate::{
    chart::{
        figure::{CursorLink, Stroke},
        frame::Point,
        inspect::{self, LinkedCursor, Reading},
        scene::{Mark, Scene},
        theme::{Ink, Theme},
    },
    text::label::{Label, Level},
    web::dom,
};
use web_sys::Element;

/// The readout keeps this far from the cursor, in pixels.
const CLEARANCE: f64 = 16.0;

impl View {
    /// Moves the cursor to a pixel or removes it, and updates the linked views and the owner.
    pub(super) fn point_at(&self, cursor: Option<Point>) {
        if cursor.is_none() && self.state.borrow().cursor.is_none() {
            return;
        }
        self.state.borrow_mut().cursor = cursor;
        self.repaint_overlay();

        let link = self.state.borrow().figure.link;
        let place = self.reading().map(|reading| reading.at);
        let linked_cursor = place.and_then(|place| link.to_cursor(place));
        let group = |view: &View| view.root.closest("[data-plot-group]").ok().flatten();
        for view in MOUNTED.with_borrow(Clone::clone) {
            if !std::ptr::eq(&*view, self) && group(&view) == group(self) {
                view.show_linked_cursor(linked_cursor);
            }
        }
        match link {
            CursorLink::Time => (self.on_event)(PlotEvent::Time(place.map(|[time, _]| time))),
            CursorLink::Mapped(_) => (self.on_event)(PlotEvent::InDisk(place)),
            _ => {}
        }
    }

    pub(super) fn reading(&self) -> Option<Reading> {
        let state = self.state.borrow();
        inspect::read(&state.figure, &state.layout, &state.hidden, state.cursor?)
    }

    /// Writes the reading to the live region, for a screen reader.
    pub(super) fn announce(&self) {
        let words = self.reading().map(|reading| {
            let rows = reading
                .rows
                .iter()
                .map(|row| format!("; {} {}", row.name, row.value));
            reading.heading.to_string() + &rows.collect::<String>()
        });
        dom::set_text(&self.part(".plot-spoken"), &words.unwrap_or_default());
    }

    fn show_linked_cursor(&self, linked_cursor: Option<LinkedCursor>) {
        let mut state = self.state.borrow_mut();
        let linked_cursor = linked_cursor.filter(|&it| state.figure.link.locate(it).is_some());
        if state.linked != linked_cursor {
            // A finger leaves its reading behind, which gives way to the newer one.
            (state.linked, state.cursor) = (linked_cursor, None);
            drop(state);
            self.repaint_overlay();
        }
    }

    pub(super) fn repaint_overlay(&self) {
        let state = self.state.borrow();
        let linked = || inspect::read_linked(&state.figure, &state.layout, state.linked?);
        let reading = self.reading().or_else(linked);
        let selection = self.gesture.borrow().selection();
        let (overlay, readout) = (self.part(".plot-overlay"), self.part(".plot-readout"));
        let needed = reading.is_some() || selection.is_some();
        dom::show(&overlay, needed);
        let with_text = reading
            .as_ref()
            .filter(|it| !it.heading.segments().is_empty());
        dom::show(&readout, with_text.is_some());
        if !needed {
            return;
        }
        state.screen.with_device(|device| {
            let mut scene = Scene::new(device);
            if let Some(reading) = &reading {
                inspect::draw_reading(&mut scene, &state.figure, &state.layout, reading);
            }
            if let Some(rect) = selection {
                scene.block(rect, scene.colour(Ink::Text).faded(0.08));
                let pen = scene.pen(Ink::Text, Stroke::DASHED);
                scene.marks.push(Mark::Path(rect.outline(), pen));
            }
            state.screen.paint(&overlay, &scene);
        });
        if let Some(reading) = with_text {
            write(&readout, reading, state.screen.theme);
            let frame = &state.layout.panels[reading.panel].frame;
            let near = state
                .cursor
                .unwrap_or(frame.rect.nearest(frame.marker_pixel(reading.at)));
            place(&readout, near, state.screen.size);
        }
    }
}

fn write(readout: &Element, reading: &Reading, theme: Theme) {
    dom::clear(readout);
    write_label(
        &dom::child(readout, "div", "plot-readout-heading"),
        &reading.heading,
    );
    for row in &reading.rows {
        let name = dom::child(readout, "span", "plot-readout-name");
        if let Some(ink) = row.ink {
            let swatch = dom::child(&name, "span", "plot-swatch");
            dom::set_style(&swatch, "background", &theme.colour(ink).css());
        }
        write_label(&name, &row.name);
        let value = dom::child(readout, "span", "plot-readout-value");
        write_label(&value, &Label::math(&row.value));
    }
}

/// Positions the readout above and to the right of a point where there is room, and always within
/// the view's width.
fn place(readout: &Element, [x, y]: Point, [room, _]: [f64; 2]) {
    let [width, height] = [readout.client_width(), readout.client_height()].map(f64::from);
    let left = match x + CLEARANCE + width <= room {
        true => x + CLEARANCE,
        false => (x - CLEARANCE - width).max(0.0),
    };
    let top = match y - CLEARANCE - height >= 0.0 {
        true => y - CLEARANCE - height,
        false => y + CLEARANCE,
    };
    dom::set_style(
        readout,
        "translate",
        &format!("{}px {}px", left.round(), top.round()),
    );
}

/// Appends a label as text nodes, inside `<i>`, `<sub>` and `<sup>` as needed.
pub fn write_label(parent: &Element, label: &Label) {
    for span in label.segments() {
        let tag = match span.level {
            Level::Base => "span",
            Level::Below => "sub",
            Level::Above => "sup",
        };
        let mut holder = dom::child(parent, tag, "");
        if span.italic {
            holder = dom::child(&holder, "i", "");
        }
        holder.set_text_content(Some(&span.text));
    }
}
