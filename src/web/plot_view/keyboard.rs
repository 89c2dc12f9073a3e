//! The keys of a focused plot.

use super::{State, View};
use crate::{
    chart::{
        figure::{Form, Scale},
        frame::{Point, Rect, distance},
        zoom::{show_viewport, viewport},
    },
    units::Limits,
};
use std::rc::Rc;
use web_sys::{Event, KeyboardEvent};

/// Presses of an arrow that cross a panel when reading, and when panning.
const READING_STEPS: f64 = 40.0;
const PANNING_STEPS: f64 = 10.0;
/// A cursor within this many pixels of the last click counts as being on it.
const SAME_POINT_RADIUS: f64 = 8.0;
pub(super) const ZOOM_STEP: f64 = 2.0;

pub(super) fn attach(view: &Rc<View>) {
    view.listen(&view.surface, "keydown", key_down);
    view.listen(&view.surface, "blur", |view, _: &Event| view.point_at(None));
}

fn key_down(view: &Rc<View>, event: &KeyboardEvent) {
    if event.ctrl_key() || event.meta_key() || event.alt_key() {
        return;
    }
    match event.key().as_str() {
        "ArrowLeft" => arrow(view, [-1.0, 0.0], event.shift_key()),
        "ArrowRight" => arrow(view, [1.0, 0.0], event.shift_key()),
        "ArrowUp" => arrow(view, [0.0, -1.0], event.shift_key()),
        "ArrowDown" => arrow(view, [0.0, 1.0], event.shift_key()),
        "+" | "=" => view.zoom(ZOOM_STEP),
        "-" | "_" => view.zoom(1.0 / ZOOM_STEP),
        "0" | "Home" => view.reset(),
        "Escape" => return view.point_at(None),
        "Enter" => {
            let cursor = view.state.borrow().cursor;
            if let Some((reading, cursor)) = view.reading().zip(cursor) {
                view.pick(reading.panel, cursor, true);
            }
        }
        _ => return,
    }
    event.prevent_default();
}

fn arrow(view: &Rc<View>, direction: Point, pan: bool) {
    if pan {
        let limits = view.state.borrow().panned(direction);
        if let Some(limits) = limits {
            view.change_limits_debounced(limits);
        }
    } else {
        let cursor = view.state.borrow().stepped(direction);
        view.point_at(cursor);
        view.announce();
    }
}

impl State {
    /// The pixel that keys and buttons act on: the cursor, else the last click if it is in view,
    /// else the middle of the first panel.
    pub(super) fn focus(&self) -> Option<Point> {
        let clicked = self.anchor.and_then(|(panel, at)| {
            let frame = &self.layout.panels.get(panel)?.frame;
            Some(frame.marker_pixel(at)).filter(|&pixel| frame.rect.contains(pixel))
        });
        let middle = || Some(self.layout.panels.first()?.frame.rect.centre());
        // A cursor that has not left the click means the click's data point, to all its digits.
        let near = |click: &Point| {
            self.cursor
                .is_none_or(|it| distance(it, *click) < SAME_POINT_RADIUS)
        };
        clicked.filter(near).or(self.cursor).or_else(middle)
    }

    /// The cursor's pixel after one press of an arrow key.
    fn stepped(&self, direction: Point) -> Option<Point> {
        let from = self.cursor.or_else(|| self.focus())?;
        let panel = self.layout.panel_near(from)?;
        let frame = &self.layout.panels[panel].frame;
        let mut step = [frame.rect.width(), frame.rect.height()].map(|side| side / READING_STEPS);
        if frame.x.scale == Scale::Count {
            step[0] = frame.rect.width() / frame.x.length();
        }
        if self.figure.form == Form::Curves {
            // The readout gives each curve's y, so the up and down keys choose the panel.
            let last = self.layout.panels.len() - 1;
            let next = panel.saturating_add_signed(direction[1] as isize).min(last);
            let rect = self.layout.panels[next].frame.rect;
            return Some(rect.nearest([from[0] + direction[0] * step[0], rect.centre()[1]]));
        }
        let (first, last) = (self.layout.panels.first()?, self.layout.panels.last()?);
        let all = Rect {
            right: last.frame.rect.right,
            bottom: last.frame.rect.bottom,
            ..first.frame.rect
        };
        Some(all.nearest([0, 1].map(|i| from[i] + direction[i] * step[i])))
    }

    fn panned(&self, direction: Point) -> Option<Limits> {
        let panel = self.layout.panel_near(self.focus()?)?;
        let frame = &self.layout.panels[panel].frame;
        let (centre, size) = (
            frame.rect.centre(),
            [frame.rect.width(), frame.rect.height()],
        );
        let from = [0, 1].map(|i| centre[i] + direction[i] * size[i] / PANNING_STEPS);
        let round = self.figure.form == Form::Plane { round: true };
        let axes = direction.map(|along| along != 0.0 || round);
        let viewport = viewport(&frame.rect, from, centre, 1.0);
        Some(show_viewport(
            &self.figure,
            &self.limits,
            (panel, frame),
            viewport,
            axes,
        ))
    }
}
