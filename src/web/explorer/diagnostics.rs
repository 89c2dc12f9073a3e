//! The list of the deck's errors and notices. Each leads to its line in the editor.

use super::editor::{Editor, class_of};
use crate::web::{
    dom::{self, Memo, by_id},
    session::{Session, Status},
};
use std::rc::Rc;

/// A deck can have one for every line.
const MAX_LISTED: usize = 100;

pub fn mount(session: &Session, editor: &Rc<Editor>) {
    let (list, editor, shown) = (by_id("diagnostics"), editor.clone(), Memo::default());
    session.on_paint(move |now| {
        let all = match now.circuit() {
            _ if now.status == Status::Refused => &now.results.errors,
            Some(circuit) => &circuit.notices,
            None => return,
        };
        let listed = &all[..all.len().min(MAX_LISTED)];
        if !shown.changed(&(listed.to_vec(), all.len())) {
            return;
        }
        editor.mark(listed);
        dom::clear(&list);
        dom::show(&list, !all.is_empty());
        for diagnostic in listed {
            let item = dom::child(&list, "li", class_of(diagnostic));
            if let Some(place) = diagnostic.place.clone() {
                let (editor, caption) = (editor.clone(), place.to_string());
                dom::button(&item, "place", &caption, move || editor.go_to(&place));
            }
            // The messages quote the deck between backticks.
            for (index, piece) in format!(" {}", diagnostic.message).split('`').enumerate() {
                dom::text_child(&item, ["span", "code"][index % 2], "", piece);
            }
        }
        if all.len() > MAX_LISTED {
            let rest = format!("and {} more", all.len() - MAX_LISTED);
            dom::text_child(&list, "li", "notice", &rest);
        }
    });
}
