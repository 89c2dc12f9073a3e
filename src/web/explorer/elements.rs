//! The choice of an element, whose value then gets a slider.

use crate::{
    scenario::ElementValues,
    session::EditKind,
    web::{
        controls::{Field, Values, element_slider},
        dom::{self, Memo, by_id},
        session::Session,
    },
};
use wasm_bindgen::JsCast;
use web_sys::{HtmlDetailsElement, HtmlSelectElement};

/// A longer menu is of no use, and slow to build. The rest are found by name.
const MAX_LISTED: usize = 1000;

pub fn mount(session: &Session) {
    let details: HtmlDetailsElement = by_id("elements-panel").unchecked_into();
    let (panel, values) = (by_id("elements"), Values::default());

    let row = dom::child(&panel, "label", "setting");
    dom::text_child(&row, "span", "", "Element");
    let menu: HtmlSelectElement = dom::child(&row, "select", "").unchecked_into();
    let (chosen, source) = (session.clone(), menu.clone());
    dom::listen(&menu, "change", move |_| {
        chosen.change(|state| state.view.element = Some(source.value()));
    });

    let search = dom::child(&panel, "label", "setting");
    dom::text_child(&search, "span", "", "Find by name");
    let (named, known) = (session.clone(), values.clone());
    Field::new(session, &search, "Find by name", move |name| {
        let key = name.to_lowercase();
        let found = known.of(&named.state().scenario.deck).find(&key);
        found.ok_or_else(|| format!("No element is named {name}."))?;
        named.change(|state| state.view.element = Some(key));
        Ok(Vec::new())
    });

    element_slider(session, &panel, values.clone(), |state| {
        state.view.element.clone()
    });
    let note = dom::child(&panel, "p", "hint");

    // The panel is open exactly when an element is chosen, so a link restores it.
    let (toggled, source, listed) = (session.clone(), details.clone(), values.clone());
    dom::listen(&details, "toggle", move |_| {
        let state = toggled.state();
        if source.open() != state.view.element.is_some() {
            let first = || {
                let values = listed.of(&state.scenario.deck);
                let all = values.all();
                let first = all.iter().find(|it| it.element.starts_with(['l', 'c']));
                first
                    .or(all.first())
                    .map(ElementValues::key)
                    .unwrap_or_default()
            };
            let element = source.open().then(first);
            toggled.edit(EditKind::Amendment, |state| state.view.element = element);
        }
    });

    let (opened, revealed, entries) = (Memo::default(), Memo::default(), Memo::default());
    session.on_paint(move |now| {
        let key = &now.state.view.element;
        if opened.changed(key) {
            details.set_open(key.is_some());
            revealed.forget();
        }
        let Some(key) = key.as_ref().filter(|_| values.are_due(now)) else {
            return;
        };
        let mut values = values.of(&now.state.scenario.deck);
        let found = values.find(key);
        let all = values.all();
        let beyond = found.iter().filter(|_| all.len() > MAX_LISTED);
        let listed = all.iter().take(MAX_LISTED).chain(beyond);
        let keys = Vec::from_iter(listed.clone().map(ElementValues::key));
        if entries.changed(&keys) {
            dom::clear(&menu);
            for (key, value) in keys.iter().zip(listed) {
                dom::option(&menu, key, &ElementValues::caption(value));
            }
        }
        menu.set_value(&found.as_ref().map(ElementValues::key).unwrap_or_default());
        dom::show(&search, all.len() > MAX_LISTED);
        let uses = found.map_or(1, |found| found.uses);
        let shared = format!("This line of a subcircuit serves {uses} instances.");
        dom::set_text(&note, if uses > 1 { &shared } else { "" });
        if revealed.changed(key) {
            dom::reveal(&details);
        }
    });
}
