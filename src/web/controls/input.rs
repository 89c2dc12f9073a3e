//! The menu of what drives the frequency response.

use crate::web::{
    dom::{self, Memo},
    session::Session,
};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlSelectElement};

pub(super) fn mount(session: &Session, parent: &Element) -> Element {
    let element = dom::child(parent, "select", "");
    dom::set(&element, "aria-label", "Input of the frequency response");
    let menu: HtmlSelectElement = element.clone().unchecked_into();
    let (changed, source) = (session.clone(), menu.clone());
    dom::listen(&menu, "change", move |_| {
        changed.change(|state| state.view.input = Some(source.value()))
    });
    let (listed, chosen) = (Memo::default(), Memo::default());
    session.on_paint(move |now| {
        let Some(response) = &now.results.response else {
            return;
        };
        if listed.changed(&response.inputs) {
            dom::clear(&menu);
            for [value, caption] in &response.inputs {
                dom::option(&menu, value, caption);
            }
            chosen.forget();
        }
        if chosen.changed(&response.input) {
            menu.set_value(&response.input);
        }
    });
    element
}
