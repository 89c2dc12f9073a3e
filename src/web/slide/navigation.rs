//! Moving along a chain, by its buttons, the arrow keys or a presenter's clicker.

use crate::{
    scenario::link::Chain,
    web::{dom, page},
};
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent};

/// Where the arrow keys already have a meaning.
const USES_ARROWS: &str = "input, select, .plot-surface, .schematic";
/// Where Page Up and Page Down already have a meaning. Sliders are left out, so that a clicker works after a drag.
const USES_PAGE_KEYS: &str = "textarea, #share-dialog";

pub(super) fn add_buttons(parent: &Element, chain: &Chain) {
    if chain.slides() == 1 {
        return;
    }
    let row = dom::child(parent, "nav", "slide-steps");
    dom::set(&row, "aria-label", "Slides");
    let button = |id: &'static str, text, by, is_at_end| {
        let button = dom::button(&row, "button", text, move || {
            if page::step(by) {
                dom::focus(&dom::by_id(id));
            }
        });
        button.set_id(id);
        // Not `disabled`, which would take the focus away.
        dom::set_bool(&button, "aria-disabled", is_at_end);
    };
    button("slide-back", "Previous", -1, chain.before.is_empty());
    let place = format!("{} of {}", chain.before.len() + 1, chain.slides());
    dom::text_child(&row, "span", "", &place);
    button("slide-on", "Next", 1, chain.after.is_empty());
}

pub fn listen_for_steps() {
    dom::listen(&dom::document(), "keydown", |event| {
        let Some(key) = event.dyn_ref::<KeyboardEvent>() else {
            return;
        };
        let target = event.target().and_then(|it| it.dyn_into::<Element>().ok());
        let is_in =
            |places| (target.as_ref()).is_some_and(|it| matches!(it.closest(places), Ok(Some(_))));
        let by = match key.key().as_str() {
            _ if key.alt_key() || key.ctrl_key() || key.meta_key() || key.shift_key() => return,
            _ if is_in(USES_PAGE_KEYS) || !page::is_on_a_chain() => return,
            "PageDown" => 1,
            "PageUp" => -1,
            "ArrowRight" if !is_in(USES_ARROWS) => 1,
            "ArrowLeft" if !is_in(USES_ARROWS) => -1,
            _ => return,
        };
        event.prevent_default();
        // A screen reader then reads the new slide.
        if page::step(by)
            && let Ok(Some(words)) = dom::document().query_selector("main > * .slide-quote")
        {
            dom::focus(&words);
        }
    });
}
