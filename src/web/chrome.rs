//! What surrounds the figures on every page: messages, dialogs, the theme and the projector mode.

use super::{dom, storage::StorageKey};
use crate::scenario::link::{Named, Theme};
use wasm_bindgen::prelude::*;
use web_sys::{Element, HtmlDialogElement};

pub fn mount_message() {
    dom::listen(&dom::by_id("dismiss"), "click", |_| tell(""));
}

pub fn mount() {
    if let Some(theme) = StorageKey::Theme
        .get()
        .and_then(|name| Theme::from_name(&name))
    {
        set_theme(theme);
    }
    let switch = dom::by_id("theme");
    dom::set_bool(&switch, "aria-pressed", is_dark());
    dom::listen(&switch.clone(), "click", move |_| {
        let theme = if is_dark() { Theme::Light } else { Theme::Dark };
        set_theme(theme);
        StorageKey::Theme.set(theme.name());
        dom::set_bool(&switch, "aria-pressed", is_dark());
    });

    set_projector(StorageKey::Projector.get().as_deref() == Some(true.name()));
    dom::listen(&dom::by_id("projector"), "click", |_| {
        let on = !dom::root().has_attribute("data-projector");
        set_projector(on);
        StorageKey::Projector.set(on.name());
    });
}

/// Shows a message until it is dismissed, or with an empty text hides it.
pub fn tell(text: &str) {
    dom::show(&dom::by_id("message"), !text.is_empty());
    dom::set_text(&dom::by_id("message-text"), text);
}

pub fn set_theme(theme: Theme) {
    dom::set(&dom::root(), "data-theme", theme.name());
}

fn is_dark() -> bool {
    match dom::root().get_attribute("data-theme") {
        Some(name) => name == Theme::Dark.name(),
        None => {
            let query = dom::window().match_media("(prefers-color-scheme: dark)");
            query.ok().flatten().is_some_and(|query| query.matches())
        }
    }
}

fn set_projector(on: bool) {
    dom::flag(&dom::root(), "data-projector", on);
    dom::set_bool(&dom::by_id("projector"), "aria-pressed", on);
}

/// Makes the button with id `name` open `<dialog id="name-dialog">`, after `fill` has filled its
/// emptied body.
pub fn dialog(name: &str, fill: impl Fn(&Element) + 'static) {
    let dialog: HtmlDialogElement = dom::by_id(&format!("{name}-dialog")).unchecked_into();
    let body = dom::by_id(&format!("{name}-body"));
    let opened = dialog.clone();
    dom::listen(&dom::by_id(name), "click", move |_| {
        dom::clear(&body);
        opened.show_modal().ok();
        fill(&body);
    });
    // A sandboxed frame submits no form, not even one that closes a dialog.
    if let Ok(Some(button)) = dialog.query_selector("form > button") {
        let closed = dialog.clone();
        dom::listen(&button, "click", move |event| {
            event.prevent_default();
            closed.close();
        });
    }
    // Its content covers the dialog, so only a press on the backdrop has it as the target.
    dom::listen(&dialog.clone(), "pointerdown", move |event| {
        if event.target().as_ref() == Some(dialog.as_ref()) {
            dialog.close();
        }
    });
}

pub fn close_dialog(name: &str) {
    let dialog: HtmlDialogElement = dom::by_id(&format!("{name}-dialog")).unchecked_into();
    dialog.close();
}
