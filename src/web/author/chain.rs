//! The author's list of slides, with its link and its file.

use super::{Author, stored_draft};
use crate::{
    scenario::{
        draft::{Direction, Draft},
        link::{self, MAX_SLIDES, shorten},
    },
    web::{
        chrome::tell,
        dom, page,
        share::{LinkBox, save_scenario},
        slide::title_of,
    },
};
use std::rc::Rc;
use web_sys::Element;

const EXAMPLES: [(&str, &str); 2] = [
    (
        "A problem sheet",
        include_str!("../../../examples/problem-sheet.arnoldi"),
    ),
    ("A talk", include_str!("../../../examples/talk.arnoldi")),
];

/// All that the list and its buttons depend on.
pub(super) type Listed = (Vec<String>, Option<usize>, [Option<bool>; 2]);

/// A change to the draft, which returns what the author should be told, if anything.
type Change = dyn Fn(&mut Draft) -> Option<String>;

impl Author {
    pub(super) fn show_chain(self: &Rc<Self>) {
        let listed = stored_draft::read(|it| {
            let ways = [Direction::Earlier, Direction::Later].map(|way| it.can_restore(way));
            (it.slides().to_vec(), it.editing(), ways)
        });
        if self.listed.changed(&listed) {
            self.list_chain(listed);
        }
        if let Some(link) = &*self.chain_link.borrow() {
            link.show(&link::write_chain(
                &stored_draft::read(Draft::slides_as_edited),
                0,
            ));
        }
        dom::show(&self.not_kept, !stored_draft::is_saved());
    }

    fn list_chain(self: &Rc<Self>, (slides, editing, [earlier, later]): Listed) {
        let parent = &self.chain;
        dom::clear(parent);
        self.chain_link.take();
        let list = dom::child(parent, "ol", "chain-list");
        for index in 0..slides.len() {
            let item = dom::child(&list, "li", "");
            dom::set_bool(&item, "aria-current", editing == Some(index));
            self.add_entry(&item, &slides, index);
        }
        let row = dom::child(parent, "div", "author-actions");
        if let Some(index) = editing {
            let text = format!("Replace slide {}", index + 1);
            self.quiet_action(&row, &text, Draft::replace_slide);
        }
        if slides.len() < MAX_SLIDES {
            self.quiet_action(&row, "Add to the chain", Draft::add_form);
        }
        for (words, holds_chain, direction) in [
            ("Restore the earlier", earlier, Direction::Earlier),
            ("Back to the later", later, Direction::Later),
        ] {
            if let Some(holds_chain) = holds_chain {
                let text = format!("{words} {}", if holds_chain { "chain" } else { "form" });
                self.quiet_action(&row, &text, move |draft| draft.restore(direction));
            }
        }
        if slides.is_empty() {
            return self.add_examples();
        }
        self.quiet_action(&row, "Empty the chain", |draft| {
            draft.replace_slides(Vec::new())
        });
        let link = LinkBox::mount(parent, "Chain link", "chain-link");
        self.chain_link.replace(Some(link));
        let row = dom::child(parent, "div", "author-actions");
        self.action(&row, "Save the chain", |draft| {
            let note = finish(draft);
            save_scenario("chain", &draft.slides().join("\n"));
            note
        });
        dom::button(&row, "button", "Present", present);
    }

    fn add_entry(self: &Rc<Self>, item: &Element, slides: &[String], index: usize) {
        let title = shorten(title_of(&link::read_as_authored(&slides[index]).1));
        dom::text_child(item, "span", "", &format!("{}. {title}", index + 1));
        let button = |text, verb: &str, change: Box<Change>| {
            let fragment = slides[index].clone();
            let button = self.action(item, text, move |draft| {
                match draft.slides().get(index) == Some(&fragment) {
                    true => change(draft),
                    false => Some("Another tab has changed the chain. This is it now.".into()),
                }
            });
            let name = format!("{verb} slide {}", index + 1);
            dom::set(&button, "aria-label", &name);
            button
        };
        let edit = move |draft: &mut Draft| {
            let kept = draft.keep_changes().map(took_changes);
            let aside = "The form held words that are in no slide. They can be restored.";
            draft.edit(index).then(|| aside.into()).or(kept)
        };
        button("Edit", "Edit", Box::new(edit));
        for (sign, verb, other) in [
            ("↑", "Move up", index.wrapping_sub(1)),
            ("↓", "Move down", index + 1),
        ] {
            let moved = button(sign, verb, quiet(move |draft| draft.swap(index, other)));
            dom::flag(&moved, "disabled", other >= slides.len());
        }
        button("×", "Remove", quiet(move |draft| draft.remove(index)));
    }

    fn add_examples(self: &Rc<Self>) {
        let row = dom::child(&self.chain, "div", "author-actions");
        dom::text_child(&row, "span", "hint", "Or start from an example:");
        for (name, file) in EXAMPLES {
            self.quiet_action(&row, name, move |draft| {
                draft.replace_slides(file.lines().skip(1).map(String::from).collect());
            });
        }
    }

    fn quiet_action(
        self: &Rc<Self>,
        parent: &Element,
        text: &str,
        change: impl Fn(&mut Draft) + 'static,
    ) {
        self.boxed_action(parent, text, quiet(change));
    }

    /// A button that changes the draft. The list is then built anew, so the focus goes to its heading.
    fn action(
        self: &Rc<Self>,
        parent: &Element,
        text: &str,
        change: impl Fn(&mut Draft) -> Option<String> + 'static,
    ) -> Element {
        self.boxed_action(parent, text, Box::new(change))
    }

    fn boxed_action(self: &Rc<Self>, parent: &Element, text: &str, change: Box<Change>) -> Element {
        let author = Rc::downgrade(self);
        dom::button(parent, "button", text, move || {
            let Some(author) = author.upgrade() else {
                return;
            };
            let form = stored_draft::read(|draft| draft.form().to_owned());
            let note = stored_draft::change(&change).unwrap_or_default();
            if stored_draft::read(|draft| draft.form() != form) {
                return super::open_on_form(&author.body, &note);
            }
            author.show_chain();
            author.show_note(&note);
            dom::focus(&dom::by_id("chain-heading"));
        })
    }

    pub(super) fn show_note(&self, note: &str) {
        dom::set_text(&self.note, note);
        if !note.is_empty() {
            dom::reveal(&self.note);
        }
    }
}

fn quiet(change: impl Fn(&mut Draft) + 'static) -> Box<Change> {
    Box::new(move |draft| {
        change(draft);
        None
    })
}

fn took_changes(index: usize) -> String {
    format!("Slide {} now has your changes.", index + 1)
}

/// Readies the chain to be passed on, and says what became of the form.
fn finish(draft: &mut Draft) -> Option<String> {
    let left_out =
        "The words in the form are in no slide, so they are left out. The form keeps them.";
    let kept = draft.keep_changes().map(took_changes);
    kept.or_else(|| draft.is_form_unsaved().then(|| left_out.into()))
}

fn present() {
    let (note, slides) = stored_draft::change(|draft| (finish(draft), draft.slides().to_vec()));
    if !slides.is_empty() {
        super::leave();
        page::open(link::open_slide(&slides, 0));
        note.inspect(|note| tell(note));
    }
}
