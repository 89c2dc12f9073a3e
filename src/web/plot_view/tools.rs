//! The buttons above a plot.

use super::{Format, PlotEvent, View, add_export_style, export, keyboard::ZOOM_STEP};
use crate::{units::Limits, web::dom};
use std::{cell::Cell, rc::Rc};
use wasm_bindgen::JsCast;
use web_sys::{Element, Event, KeyboardEvent};

pub(super) fn attach(view: &Rc<View>) {
    let on_click = |selector, handler: fn(&Rc<View>, &Event)| {
        view.listen(&view.part(selector), "click", handler);
    };
    on_click(".plot-zoom-in", |view, _| view.zoom(ZOOM_STEP));
    on_click(".plot-zoom-out", |view, _| view.zoom(1.0 / ZOOM_STEP));
    on_click(".plot-release", |view, _| view.reset());
    on_click(".plot-reset", |view, _| {
        // The button is about to vanish, and the focus must not vanish with it.
        dom::focus(&view.part(".plot-zoom-out"));
        view.reset();
    });
    on_click(".plot-save", |view, event| {
        let chosen = target_attribute(event, "data-format");
        let is_chosen = |format: &Format| Some(format.extension()) == chosen.as_deref();
        if let Some(format) = Format::ALL.into_iter().find(is_chosen) {
            export::save(view, format);
        }
    });
    view.listen(&view.part(".plot-save"), "toggle", |view, _: &Event| {
        let place = view.part(".plot-export-style");
        dom::clear(&place);
        if view.part(".plot-save").has_attribute("open") {
            add_export_style(&place);
        }
    });
    on_click(".plot-tools", |view, event| {
        let button = target(event).and_then(|it| it.closest("[data-act]").ok()?);
        if let Some(act) = button.and_then(|it| it.get_attribute("data-act")) {
            close_menus(None);
            (view.on_event)(if act == "pin" {
                PlotEvent::Pin
            } else {
                PlotEvent::Fill
            });
        }
    });
    view.listen(
        &view.part(".plot-tools"),
        "keydown",
        |view, event: &KeyboardEvent| {
            if let Ok(Some(button)) = view.root.query_selector(".plot-menu[open] > summary")
                && event.key() == "Escape"
            {
                // Or it would also close a dialog around the plot.
                event.prevent_default();
                close_menus(None);
                dom::focus(&button);
            }
        },
    );

    thread_local!(static IS_LISTENING: Cell<bool> = const { Cell::new(false) });
    if !IS_LISTENING.replace(true) {
        dom::listen(&dom::document(), "pointerdown", |event| {
            close_menus(target(&event))
        });
    }
}

pub(super) fn target(event: &Event) -> Option<Element> {
    event.target()?.dyn_into().ok()
}

pub(super) fn target_attribute(event: &Event, name: &str) -> Option<String> {
    target(event)?.get_attribute(name)
}

/// Closes every plot's menus, but for one that holds `inside`.
fn close_menus(inside: Option<Element>) {
    let Ok(menus) = dom::document().query_selector_all(".plot-menu[open]") else {
        return;
    };
    for menu in (0..menus.length()).filter_map(|index| menus.get(index)) {
        if !menu.contains(inside.as_deref()) {
            dom::flag(menu.unchecked_ref(), "open", false);
        }
    }
}

impl View {
    /// Sets `aria-pressed` on both buttons of a toggle: its icon, and its menu item for touch
    /// screens.
    pub(super) fn set_pressed(&self, act: &str, is_pressed: bool) {
        for place in [".plot-tools", ".plot-actions"] {
            let button = self.part(&format!("{place} > [data-act={act}]"));
            dom::set_bool(&button, "aria-pressed", is_pressed);
        }
    }

    pub(super) fn zoom(self: &Rc<Self>, factor: f64) {
        let state = self.state.borrow();
        let limits = state.focus().and_then(|pixel| state.zoomed(pixel, factor));
        drop(state);
        if let Some(limits) = limits {
            self.change_limits_debounced(limits);
        }
    }

    pub(super) fn reset(&self) {
        self.show_error("");
        if self.state.borrow().limits != Limits::default() {
            self.change_limits(Limits::default(), true);
        }
    }
}
