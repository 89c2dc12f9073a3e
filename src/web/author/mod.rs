//! The form in Share that makes a slide of the present view, beside what its reader will see.
//!
//! Edit puts a slide of the chain in the form, and Replace slide puts it back. So do Present, Save the
//! chain, and Edit on another slide. If the form is closed and opened on another view, only Replace
//! slide puts that view in the slide.

mod chain;
mod goal_rows;
mod preview;
mod stored_draft;

use super::{
    chrome,
    dom::{self, Memo},
    page,
    share::{LinkBox, PartsForm},
};
use crate::scenario::{
    State,
    draft::Draft,
    link::{self, Embed, Link, Slide},
};
use goal_rows::GoalRows;
use preview::Preview;
use std::{
    cell::RefCell,
    rc::{Rc, Weak},
};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlTextAreaElement};

const NOT_KEPT: &str =
    "This browser cannot keep the chain across a reload. Choose “Save the chain” before you leave.";

struct Author {
    body: Element,
    /// The title, the task and the hint.
    texts: [HtmlTextAreaElement; 3],
    goals: GoalRows,
    parts: PartsForm,
    shown_parts: Memo<Embed>,
    link: LinkBox,
    preview: Rc<Preview>,
    chain: Element,
    listed: Memo<chain::Listed>,
    chain_link: RefCell<Option<LinkBox>>,
    /// Says what became of work that a button displaced.
    note: Element,
    not_kept: Element,
}

thread_local! {
    static OPEN: RefCell<Option<Rc<Author>>> = const { RefCell::new(None) };
}

/// Closing the dialog leads to the explorer, at the settings that the author left.
pub fn mount() {
    dom::listen(&dom::by_id("share-dialog"), "close", |_| {
        if let Some(state) = leave() {
            page::open(Link {
                state,
                ..Link::default()
            });
        }
    });
    // Another tab may have changed the chain.
    dom::listen(&dom::window(), "storage", |_| {
        if let Some(author) = OPEN.with_borrow(Clone::clone) {
            author.show_chain();
        }
    });
}

/// Ends the form, if it is open, and returns its settings.
fn leave() -> Option<State> {
    let author = OPEN.take()?;
    let state = author.preview.start();
    author.preview.close();
    stored_draft::change(Draft::close_form);
    dom::clear(&author.body);
    show_as_wide(false);
    chrome::close_dialog("share");
    Some(state)
}

fn show_as_wide(is_wide: bool) {
    dom::flag(&dom::by_id("share-dialog"), "data-author", is_wide);
    let title = if is_wide {
        "Make an exercise or a talk"
    } else {
        "Share this view"
    };
    dom::set_text(&dom::by_id("share-title"), title);
}

/// Takes over a chain, as its author set it, and opens the form on one of its slides.
pub fn edit_chain(body: &Element, slides: &[String], index: usize) {
    let note = match stored_draft::change(|draft| draft.edit_copy(slides, index)) {
        true => "This copy took the place of your own work, which can be restored.",
        false => "",
    };
    open_on_form(body, note);
}

/// Opens the form on a view of the explorer.
pub fn open(body: &Element, state: State) {
    let (state, slide) = stored_draft::change(|draft| draft.open_form(state));
    fill(body, state, slide);
}

/// Opens the form on the slide that the draft's form holds.
fn open_on_form(body: &Element, note: &str) {
    let (state, slide) = stored_draft::read(|draft| link::read_as_authored(draft.form()));
    fill(body, state, slide).show_note(note);
}

/// Replaces the dialog's body.
fn fill(body: &Element, state: State, slide: Slide) -> Rc<Author> {
    if let Some(old) = OPEN.take() {
        old.preview.close();
    }
    dom::clear(body);
    show_as_wide(true);
    let column = dom::child(body, "div", "author-column");
    let form = dom::child(&column, "div", "author-form");
    let text = |caption, rows, value: &str| {
        let label = dom::child(&form, "label", "author-text");
        dom::text_child(&label, "span", "", caption);
        let area: HtmlTextAreaElement = dom::child(&label, "textarea", "field").unchecked_into();
        area.set_rows(rows);
        area.set_value(value);
        area
    };
    let texts = [
        text("Title", 1, &slide.title),
        text("Task", 3, &slide.task),
        text("Hint", 1, &slide.hint),
    ];
    let goals = GoalRows::mount(&form, &slide.goal);
    let outcome = dom::child(&form, "p", "hint");
    dom::set(&outcome, "role", "status");
    outcome.set_id("author-outcome");
    let details = dom::child(&form, "details", "");
    dom::text_child(&details, "summary", "", "The student’s plots and controls");
    let parts = PartsForm::mount(
        &details,
        &slide.show.unwrap_or_else(|| Embed::default_for(&state)),
    );
    let link = LinkBox::mount(&column, "Exercise link", "exercise-link");
    let section = dom::child(&column, "div", "author-chain");
    let heading = dom::text_child(&section, "h3", "", "Chain: a problem sheet or a talk");
    dom::set(&heading, "tabindex", "-1");
    heading.set_id("chain-heading");
    let note = dom::child(&section, "p", "chain-note");
    dom::set(&note, "role", "status");
    let author = Rc::new_cyclic(|author: &Weak<Author>| {
        let author = author.clone();
        let on_change = move || author.upgrade().iter().for_each(Author::show_slide);
        Author {
            body: body.clone(),
            texts,
            goals,
            parts,
            shown_parts: Memo::default(),
            link,
            preview: Preview::mount(body, outcome, Box::new(on_change)),
            not_kept: dom::text_child(&section, "p", "warning", NOT_KEPT),
            chain: dom::child(&section, "div", "chain-body"),
            listed: Memo::default(),
            chain_link: RefCell::default(),
            note,
        }
    });
    author.show_parts(state);
    let fragment = author.fragment_of(&author.slide());
    stored_draft::change(|draft| draft.fill_form(fragment));
    author.follow_form();
    dom::focus(&author.texts[0]);
    let edited = Rc::downgrade(&author);
    dom::listen(&form, "input", move |_| {
        if let Some(author) = edited.upgrade() {
            author.follow_form();
        }
    });
    OPEN.set(Some(author.clone()));
    author
}

impl Author {
    /// The choice of parts is left out while it is the usual one, and so follows the explorer's tab.
    fn slide(&self) -> Slide {
        let [title, task, hint] = self.texts.each_ref().map(HtmlTextAreaElement::value);
        let is_chosen = |it: &Embed| {
            *it != Embed::default() && !it.is_like(&Embed::default_for(&self.preview.start()))
        };
        Slide {
            title,
            task,
            hint,
            goal: self.goals.text(),
            show: Some(self.parts.chosen()).filter(is_chosen),
            ..Slide::default()
        }
    }

    fn fragment_of(&self, slide: &Slide) -> String {
        let state = self.preview.start();
        page::fragment_of(&state) + &link::write_slide(slide, &state.scenario)
    }

    /// Builds the preview in this state, if the choice of parts has changed.
    fn show_parts(&self, state: State) {
        let chosen = self.parts.chosen();
        if self.shown_parts.changed(&chosen) {
            let parts = Some(chosen).filter(|it| *it != Embed::default());
            let parts = parts.unwrap_or_else(|| Embed::default_for(&state));
            self.preview.show_parts(state, parts);
        }
    }

    fn follow_form(self: &Rc<Self>) {
        self.show_parts(self.preview.present());
        self.preview
            .hold_start(self.goals.text().contains("/start"));
        self.show_slide();
    }

    fn show_slide(self: &Rc<Self>) {
        let slide = self.slide();
        let fragment = self.fragment_of(&slide);
        self.link.show(&fragment);
        stored_draft::change(|draft| draft.write_form(fragment));
        self.show_chain();
        self.preview.show(&slide);
    }
}
