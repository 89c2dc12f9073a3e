//! Checkboxes and rows of radio buttons.

use crate::{
    scenario::{State, link::Named},
    web::{
        dom,
        session::{Session, Snapshot},
    },
};
use std::cell::Cell;
use web_sys::{Element, HtmlInputElement};

thread_local! {
    static GROUPS: Cell<u32> = const { Cell::new(0) };
}

pub fn checkbox(
    session: &Session,
    parent: &Element,
    [text, hint]: [&str; 2],
    flag: fn(&mut State) -> &mut bool,
) -> Element {
    let (label, input) = dom::checkbox(parent, text);
    dom::set(&label, "title", hint);
    let (changed, source) = (session.clone(), input.clone());
    dom::listen(&input, "change", move |_| {
        changed.change(|state| *flag(state) = source.checked());
    });
    session.bind(
        move |state| *flag(&mut state.clone()),
        move |on| input.set_checked(on),
    );
    label
}

/// At most one of several values, each with its caption. `title` is for screen readers.
pub fn segments<T: Named>(
    session: &Session,
    parent: &Element,
    title: &str,
    options: &[(T, &str)],
    get: fn(&Snapshot) -> Option<T>,
    set: fn(&mut State, T),
) -> Element {
    let (group, name) = radio_group(parent, title);
    for &(value, caption) in options {
        let input = radio(&group, &name, value.name(), caption);
        let changed = session.clone();
        dom::listen(&input, "click", move |_| {
            changed.change(|state| set(state, value));
        });
        session.on_paint(move |now| {
            let is_chosen = get(now) == Some(value);
            if input.checked() != is_chosen {
                input.set_checked(is_chosen);
            }
        });
    }
    group
}

fn radio_group(parent: &Element, title: &str) -> (Element, String) {
    let group = dom::child(parent, "div", "segments");
    dom::set(&group, "role", "radiogroup");
    dom::set(&group, "aria-label", title);
    GROUPS.set(GROUPS.get() + 1);
    (group, format!("choice-{}", GROUPS.get()))
}

fn radio(group: &Element, name: &str, value: &str, caption: &str) -> HtmlInputElement {
    let label = dom::child(group, "label", "");
    dom::set(&label, "data-value", value);
    let input = dom::input(&label, "radio", "");
    input.set_name(name);
    input.set_value(value);
    dom::text_child(&label, "span", "", caption);
    input
}
