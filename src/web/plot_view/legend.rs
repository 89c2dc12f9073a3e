//! The legend is painted on the canvas, so that exports have it. Transparent buttons lie over it: a
//! click hides an entry's curves, and hovering or focus highlights them.

use super::{
    PlotEvent, View,
    tools::{target, target_attribute},
};
use crate::{text::label::Label, web::dom};
use std::rc::Rc;
use web_sys::Event;

pub(super) fn attach(view: &Rc<View>) {
    // On the whole plot: a button that is replaced may never report that it was left.
    let on = |name, handler: fn(&Rc<View>, &Event)| view.listen(&view.root, name, handler);
    on("click", |view, event| {
        if let Some(entry) = view.entry_of(event) {
            view.toggle_entry(entry.to_string());
        }
    });
    on("pointerover", |view, event| {
        view.highlight(view.entry_of(event))
    });
    on("focusin", |view, event| {
        // A click or a tap gives the focus too, and leaves it there.
        if target(event).is_some_and(|it| it.matches(":focus-visible") == Ok(true)) {
            view.highlight(view.entry_of(event));
        }
    });
    for name in ["pointerleave", "focusout"] {
        on(name, |view, _| view.highlight(None));
    }
}

impl View {
    pub(super) fn place_legend_buttons(&self) {
        let state = self.state.borrow();
        let keys = state.figure.legend().into_iter().map(|(key, _)| key);
        let entries: Vec<_> = keys.zip(state.layout.legend.iter().copied()).collect();
        let placed = entries.iter().map(|(key, rect)| (key.label.clone(), *rect));
        let has_new_state = self.pressed_entries.changed(&state.hidden);
        if !self.legend_buttons.changed(&placed.collect()) {
            // Only a change of state, which must leave the focus where it is.
            for (index, (key, _)) in entries.iter().enumerate().filter(|_| has_new_state) {
                let button = self.part(&format!("[data-entry='{index}']"));
                dom::set_bool(&button, "aria-pressed", !state.hidden.contains(&key.label));
            }
            return;
        }
        let legend = self.part(".plot-legend");
        dom::clear(&legend);
        for (index, (key, rect)) in entries.into_iter().enumerate() {
            let button = dom::child(&legend, "button", "");
            dom::set(&button, "type", "button");
            dom::set(&button, "data-entry", &index.to_string());
            dom::set(&button, "aria-label", &key.label.to_string());
            dom::set(&button, "title", key.hint);
            dom::set_bool(&button, "aria-pressed", !state.hidden.contains(&key.label));
            let sides = [rect.left, rect.top, rect.width(), rect.height()];
            for (name, pixels) in ["left", "top", "width", "height"].into_iter().zip(sides) {
                dom::set_style(&button, name, &format!("{pixels}px"));
            }
        }
    }

    fn entry_of(&self, event: &Event) -> Option<Label> {
        let index: usize = target_attribute(event, "data-entry")?.parse().ok()?;
        let state = self.state.borrow();
        Some(state.figure.legend().get(index)?.0.label.clone())
    }

    /// Highlights a legend entry's curves. The repaint is deferred, because a repaint that removes
    /// the focused button fires `focusout`, which calls this.
    fn highlight(self: &Rc<Self>, entry: Option<Label>) {
        let view = self.clone();
        dom::after(0.0, move || {
            if view.state.borrow().highlighted != entry {
                view.state.borrow_mut().highlighted = entry;
                view.repaint();
            }
        });
    }

    fn toggle_entry(&self, name: String) {
        let mut state = self.state.borrow_mut();
        let was_hidden = state.hidden_names.contains(&name);
        state.hidden_names.retain(|hidden| *hidden != name);
        state.hidden_names.extend((!was_hidden).then_some(name));
        let names = state.hidden_names.clone();
        drop(state);
        self.repaint();
        (self.on_event)(PlotEvent::Hidden(names));
    }
}
