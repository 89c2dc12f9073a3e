//! The picture in a dialog as large as the window, where it can be zoomed, panned and saved. The
//! dialog hides the waveforms, so it has a slider for the time.

use super::{View, input::listen};
use crate::{
    schematic::file,
    units::si,
    web::{dom, plot_view::download},
};
use std::{cell::Cell, rc::Rc};
use wasm_bindgen::JsCast;
use web_sys::{
    Event, HtmlDialogElement, HtmlInputElement, KeyboardEvent, PointerEvent, WheelEvent,
};

const ZOOM_STEP: f64 = 1.4;
const ZOOM_RANGE: [f64; 2] = [0.25, 12.0];
/// In pixels: a key's step, and how far a press must move to be a drag and not a click.
const PAN_STEP: i32 = 80;
const MIN_DRAG: i32 = 4;
/// The `max` of the time slider in `skeleton.html`.
const TIME_STEPS: f64 = 500.0;

pub(super) fn attach(view: &Rc<View>) {
    let listen = |selector, name, handler: fn(&View, &Event)| {
        listen(view, &view.part(selector), name, handler);
    };
    listen(".circuit-enlarge", "click", |view, _| view.enlarge());
    listen(".circuit-close", "click", |view, _| view.shrink());
    listen("dialog", "close", |view, _| view.shrink());
    listen(".circuit-save", "click", |view, _| view.save());
    listen("[data-key='-']", "click", |view, _| {
        view.zoom(1.0 / ZOOM_STEP)
    });
    listen("[data-key='+']", "click", |view, _| view.zoom(ZOOM_STEP));
    listen("input", "input", |view, _| view.follow_slider());
    listen("dialog", "keydown", |view, event| {
        view.dialog_key_down(event.unchecked_ref())
    });
    listen("dialog", "wheel", |view, event| {
        let wheel: &WheelEvent = event.unchecked_ref();
        if wheel.ctrl_key() {
            event.prevent_default();
            view.zoom((-wheel.delta_y().clamp(-30.0, 30.0) / 150.0).exp());
        }
    });

    // A finger scrolls the window by itself. A mouse drags it.
    let (window, last) = (view.part(".circuit-window"), Cell::new([0; 2]));
    dom::listen(&window.clone(), "pointermove", move |event| {
        let event: &PointerEvent = event.unchecked_ref();
        let at = [event.client_x(), event.client_y()];
        let [x, y] = [0, 1].map(|i| last.get()[i] - at[i]);
        let is_dragged = window.has_pointer_capture(event.pointer_id());
        if event.buttons() != 1 || event.pointer_type() == "touch" {
            last.set(at);
        } else if (is_dragged || x.abs().max(y.abs()) >= MIN_DRAG)
            && window.matches("dialog *") == Ok(true)
        {
            // The capture keeps the release from being a click on a part.
            window.set_pointer_capture(event.pointer_id()).ok();
            window.scroll_by_with_x_and_y(x.into(), y.into());
            last.set(at);
        }
    });
}

impl View {
    fn dialog(&self) -> HtmlDialogElement {
        self.part("dialog").unchecked_into()
    }

    fn enlarge(&self) {
        // The page behind keeps its shape.
        let height = format!("{}px", self.root.client_height());
        dom::set_style(&self.root, "min-height", &height);
        self.dialog().append_child(&self.part(".circuit-body")).ok();
        self.dialog().show_modal().ok();
        self.set_zoom(Some(1.0));
        self.part("input")
            .unchecked_ref::<HtmlInputElement>()
            .set_value("0");
    }

    pub(super) fn shrink(&self) {
        if self.state.borrow().zoom.is_none() {
            return;
        }
        self.dialog().close();
        self.root.append_child(&self.part(".circuit-body")).ok();
        dom::set_style(&self.root, "min-height", "");
        self.set_zoom(None);
        dom::focus(&self.part(".circuit-enlarge"));
    }

    fn set_zoom(&self, zoom: Option<f64>) {
        let mut state = self.state.borrow_mut();
        (state.zoom, state.time, state.pointed, state.cell) = (zoom, None, None, None);
        drop(state);
        dom::set_style(&self.root, "--zoom", "1");
        self.redraw();
    }

    /// Zooms by a factor, about the middle of the window.
    fn zoom(&self, by: f64) {
        let (window, picture) = (self.part(".circuit-window"), self.part(".circuit-picture"));
        let Some(old) = self.state.borrow().zoom else {
            return;
        };
        let new = (old * by).clamp(ZOOM_RANGE[0], ZOOM_RANGE[1]);
        let middle = || {
            let [outer, inner] = [&window, &picture].map(|it| it.get_bounding_client_rect());
            [
                outer.x() + outer.width() / 2.0 - inner.x(),
                outer.y() + outer.height() / 2.0 - inner.y(),
            ]
        };
        let before = middle();
        self.state.borrow_mut().zoom = Some(new);
        dom::set_style(&self.root, "--zoom", &format!("{new:.4}"));
        let after = middle();
        let [x, y] = [0, 1].map(|i| before[i] * new / old - after[i]);
        window.scroll_by_with_x_and_y(x, y);
    }

    fn dialog_key_down(&self, event: &KeyboardEvent) {
        if event.ctrl_key() || event.meta_key() || event.alt_key() {
            return;
        }
        let pan = |x: i32, y: i32| {
            let window = self.part(".circuit-window");
            window.scroll_by_with_x_and_y((x * PAN_STEP).into(), (y * PAN_STEP).into());
        };
        let zoom = self.state.borrow().zoom.unwrap_or(1.0);
        match (event.key().as_str(), event.shift_key()) {
            ("+" | "=", _) => self.zoom(ZOOM_STEP),
            ("-", _) => self.zoom(1.0 / ZOOM_STEP),
            ("0", _) => self.zoom(1.0 / zoom),
            ("ArrowLeft", true) => pan(-1, 0),
            ("ArrowRight", true) => pan(1, 0),
            ("ArrowUp", true) => pan(0, -1),
            ("ArrowDown", true) => pan(0, 1),
            _ => return,
        }
        event.prevent_default();
    }

    fn follow_slider(&self) {
        let (slider, mut state) = (self.part("input"), self.state.borrow_mut());
        let along = slider.unchecked_ref::<HtmlInputElement>().value_as_number() / TIME_STEPS;
        let span = state.history.as_ref().map(|history| history.span());
        state.time = span.map(|[start, stop]| start + along * (stop - start));
        dom::set(
            &slider,
            "aria-valuetext",
            &si(state.time.unwrap_or(0.0), "s", 3),
        );
        drop(state);
        self.update_overlay();
    }

    fn save(&self) {
        let state = self.state.borrow();
        if let Some(picture) = &state.picture {
            let file = file::svg(&state.subject, picture);
            download("schematic.svg", "image/svg+xml", file.as_bytes());
        }
    }
}
