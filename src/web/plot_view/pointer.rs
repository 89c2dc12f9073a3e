//! Mouse, pen and fingers. One finger moving up or down scrolls the page, as does the wheel until
//! the reader clicks the plot.

use super::{State, View};
use crate::{
    chart::{
        figure::{CursorLink, Form},
        frame::{Frame, Point, Rect, distance},
        inspect::is_on_handle,
        zoom::{show_viewport, viewport},
    },
    units::Limits,
    web::dom,
};
use std::rc::Rc;
use web_sys::{Event, MouseEvent, PointerEvent, WheelEvent};

/// A press that moves less than this many pixels is a click.
const SLOP: f64 = 5.0;
/// Pixels of scrolling that magnify by a factor of e. A pinch on a trackpad comes as wheel events
/// smaller than `PINCH_STEP`, which count for more.
const WHEEL_PER_E_FOLD: f64 = 260.0;
const PINCH_PER_E_FOLD: f64 = 90.0;
const PINCH_STEP: f64 = 30.0;
const PIXELS_PER_LINE: f64 = 33.0;
const HINT_MS: f64 = 1200.0;

#[derive(Default)]
pub(super) struct Gesture {
    /// The pointers that are down, and where they are.
    down: Vec<(i32, Point)>,
    drag: Option<Drag>,
    /// The plot was clicked and the pointer has stayed on it, so the wheel is meant for it.
    captures_wheel: bool,
}

#[derive(Clone)]
struct Drag {
    mode: DragMode,
    /// The panel, its frame and the limits, as they were when the drag began.
    panel: usize,
    frame: Frame,
    limits: Limits,
    from: Point,
    to: Point,
    moved: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum DragMode {
    Read,
    Pick,
    Pan,
    Select,
    Pinch { spread: f64 },
}

impl Gesture {
    /// The box being dragged out to zoom to.
    pub fn selection(&self) -> Option<Rect> {
        let drag = (self.drag.as_ref()).filter(|it| it.mode == DragMode::Select && it.moved)?;
        let [from, to] = [drag.from, drag.to].map(|corner| drag.frame.rect.nearest(corner));
        Some(Rect::between(from, to))
    }

    /// The middle of two fingers, and the distance between them.
    fn pinch(&self) -> Option<(Point, f64)> {
        let [(_, a), (_, b), ..] = self.down[..] else {
            return None;
        };
        Some((Rect::between(a, b).centre(), distance(a, b).max(1.0)))
    }
}

impl State {
    /// Whether a zoom at a pixel acts on x and on y. Over an axis it acts on that axis alone, and
    /// inside a plot against time it acts on x alone.
    pub(super) fn axes_at(&self, frame: &Frame, [x, y]: Point) -> [bool; 2] {
        let round = self.figure.form == Form::Plane { round: true };
        match (x < frame.rect.left, y > frame.rect.bottom) {
            _ if round => [true, true],
            (true, false) => [false, true],
            (false, true) => [true, false],
            _ => [true, self.figure.link != CursorLink::Time],
        }
    }

    /// Whether a pan acts on x and on y: on the axes that a zoom would, and also on y if its limits
    /// are set.
    pub(super) fn pan_axes(&self, panel: usize, frame: &Frame, pixel: Point) -> [bool; 2] {
        let held = matches!(self.limits.y.get(self.figure.y_slot(panel)), Some(Some(_)));
        let [x, y] = self.axes_at(frame, pixel);
        [x, y || (held && frame.rect.contains(pixel))]
    }

    /// The limits after magnifying about a pixel.
    pub(super) fn zoomed(&self, pixel: Point, factor: f64) -> Option<Limits> {
        let panel = self.layout.panel_near(pixel)?;
        let frame = &self.layout.panels[panel].frame;
        let about = frame.rect.nearest(pixel);
        let (viewport, axes) = (
            viewport(&frame.rect, about, about, factor),
            self.axes_at(frame, pixel),
        );
        Some(show_viewport(
            &self.figure,
            &self.limits,
            (panel, frame),
            viewport,
            axes,
        ))
    }
}

pub(super) fn attach(view: &Rc<View>) {
    let surface = &view.surface;
    view.listen(surface, "pointerdown", pointer_down);
    view.listen(surface, "pointermove", pointer_move);
    view.listen(surface, "pointerup", pointer_up);
    view.listen(surface, "pointercancel", pointer_up);
    view.listen(surface, "wheel", wheel);
    view.listen(surface, "pointerleave", |view, event: &PointerEvent| {
        view.gesture.borrow_mut().captures_wheel = false;
        // A finger hides what it points at, so its reading stays when it lifts.
        if event.pointer_type() != "touch" {
            view.point_at(None);
        }
    });
    view.listen(surface, "dblclick", |view, _: &Event| view.reset());
    view.listen(surface, "touchmove", |view, event: &Event| {
        if view.gesture.borrow().pinch().is_some() && event.cancelable() {
            event.prevent_default();
        }
    });
}

fn position(view: &View, event: &MouseEvent) -> Point {
    let corner = view.surface.get_bounding_client_rect();
    [
        f64::from(event.client_x()) - corner.left(),
        f64::from(event.client_y()) - corner.top(),
    ]
}

fn pointer_down(view: &Rc<View>, event: &PointerEvent) {
    if event.button() != 0 {
        return;
    }
    let pixel = position(view, event);
    let (mut gesture, mut state) = (view.gesture.borrow_mut(), view.state.borrow_mut());
    if event.is_primary() {
        gesture.down.clear();
    }
    gesture.down.push((event.pointer_id(), pixel));
    gesture.captures_wheel = true;
    let from = gesture.pinch().map_or(pixel, |(middle, _)| middle);
    let Some(panel) = state.layout.panel_near(from) else {
        return;
    };
    let (frame, content) = (
        state.layout.panels[panel].frame,
        &state.figure.panels[panel],
    );
    let zoomed = state.limits.x.is_some();
    let picks = content.handle.is_some() && frame.rect.contains(pixel);
    let mode = match gesture.pinch() {
        Some((_, spread)) => DragMode::Pinch { spread },
        None if event.shift_key() => DragMode::Select,
        None if picks && (!zoomed || is_on_handle(content, &frame, pixel)) => DragMode::Pick,
        None if event.pointer_type() == "touch" && !zoomed => DragMode::Read,
        None => DragMode::Pan,
    };
    gesture.drag = Some(Drag {
        mode,
        panel,
        frame,
        limits: state.limits.clone(),
        from,
        to: from,
        moved: false,
    });
    drop(gesture);
    let at = frame.data(frame.rect.nearest(from));
    state.anchor = Some((panel, at));
    drop(state);
    let _ = view.surface.set_pointer_capture(event.pointer_id());
    view.point_at(Some(pixel));
    // The reading has snapped to a data point. Anchor there, so that a deep zoom keeps it in view.
    if let Some(reading) = view
        .reading()
        .filter(|_| view.state.borrow().figure.link != CursorLink::None)
    {
        view.state.borrow_mut().anchor = Some((reading.panel, reading.at));
    }
}

fn pointer_move(view: &Rc<View>, event: &PointerEvent) {
    let pixel = position(view, event);
    let mut gesture = view.gesture.borrow_mut();
    for (id, place) in &mut gesture.down {
        if *id == event.pointer_id() {
            *place = pixel;
        }
    }
    let (to, spread_now) = gesture.pinch().unwrap_or((pixel, 1.0));
    let drag = gesture.drag.as_mut().map(|drag| {
        let pinching = matches!(drag.mode, DragMode::Pinch { .. });
        drag.to = to;
        drag.moved |= pinching || distance(drag.from, to) > SLOP;
        drag.clone()
    });
    drop(gesture);
    let Some(drag) = drag.filter(|drag| drag.moved) else {
        view.update_cursor_style(pixel);
        return view.point_at(Some(pixel));
    };
    let factor = match drag.mode {
        DragMode::Read => return view.point_at(Some(pixel)),
        DragMode::Pick => {
            view.point_at(Some(drag.frame.rect.nearest(pixel)));
            return view.pick(drag.panel, pixel, false);
        }
        DragMode::Select => {
            view.point_at(None);
            return view.repaint_overlay();
        }
        DragMode::Pan => 1.0,
        DragMode::Pinch { spread } => spread_now / spread,
    };
    view.point_at(None);
    let state = view.state.borrow();
    let viewport = viewport(&drag.frame.rect, drag.from, to, factor);
    let axes = state.pan_axes(drag.panel, &drag.frame, drag.from);
    let limits = show_viewport(
        &state.figure,
        &drag.limits,
        (drag.panel, &drag.frame),
        viewport,
        axes,
    );
    drop(state);
    view.change_limits(limits, false);
}

fn pointer_up(view: &Rc<View>, event: &PointerEvent) {
    let mut gesture = view.gesture.borrow_mut();
    gesture.down.retain(|(id, _)| *id != event.pointer_id());
    let (selection, drag) = (gesture.selection(), gesture.drag.take());
    drop(gesture);
    let Some(drag) = drag else { return };
    // The browser cancels a touch that turns out to scroll the page.
    let cancelled = event.type_() == "pointercancel";
    match (drag.mode, selection) {
        (DragMode::Pan | DragMode::Pinch { .. }, _) if drag.moved => view.finish_limits(),
        (DragMode::Pick, _) if drag.moved => view.pick(drag.panel, drag.to, true),
        _ if cancelled => view.point_at(None),
        (_, Some(rect)) => {
            let axes = [rect.width(), rect.height()].map(|side| side > SLOP);
            let place = (drag.panel, &drag.frame);
            let limits =
                show_viewport(&view.state.borrow().figure, &drag.limits, place, rect, axes);
            view.change_limits(limits, true);
        }
        _ if !drag.moved && drag.frame.rect.contains(drag.from) => {
            view.pick(drag.panel, drag.from, true);
        }
        _ => {}
    }
}

fn wheel(view: &Rc<View>, event: &WheelEvent) {
    if !(event.ctrl_key() || event.meta_key() || view.gesture.borrow().captures_wheel) {
        return view.hint_at_wheel();
    }
    let delta = match event.delta_mode() {
        WheelEvent::DOM_DELTA_PIXEL => event.delta_y(),
        _ => event.delta_y() * PIXELS_PER_LINE,
    };
    let per_e_fold = match event.ctrl_key() && delta.abs() < PINCH_STEP {
        true => PINCH_PER_E_FOLD,
        false => WHEEL_PER_E_FOLD,
    };
    let factor = (-delta / per_e_fold).clamp(-2.0, 2.0).exp();
    let limits = view.state.borrow().zoomed(position(view, event), factor);
    if let Some(limits) = limits.filter(|_| delta != 0.0) {
        event.prevent_default();
        view.change_limits_debounced(limits);
    }
}

impl View {
    /// Sets the mouse cursor's shape, to show whether a drag would move the handle.
    fn update_cursor_style(&self, pixel: Point) {
        let state = self.state.borrow();
        let on_handle = state.layout.panel_near(pixel).is_some_and(|panel| {
            is_on_handle(
                &state.figure.panels[panel],
                &state.layout.panels[panel].frame,
                pixel,
            )
        });
        dom::flag(&self.surface, "data-on-marker", on_handle);
    }

    /// Shows a hint on how to zoom, unless the wheel turns out to have scrolled the page.
    fn hint_at_wheel(&self) {
        let (hint, before) = (
            self.part(".plot-hint"),
            self.root.get_bounding_client_rect().top(),
        );
        let root = self.root.clone();
        dom::after(HINT_MS / 8.0, move || {
            if root.get_bounding_client_rect().top() == before && hint.has_attribute("hidden") {
                dom::show(&hint, true);
                dom::after(HINT_MS, move || dom::show(&hint, false));
            }
        });
    }
}
