//! An author's words and goals on a board. The words go in as text, and are marked as the link's.

use crate::{
    lesson::read_goals,
    scenario::link::Slide,
    web::{board::Board, controls::Check, dom},
};
use web_sys::Element;

pub struct Card {
    pub check: Check,
    /// The row that names the circuit.
    pub subject: Element,
    title: Element,
    source: Element,
    task: Element,
    hint: Element,
    hint_text: Element,
    feedback: Element,
}

impl Card {
    /// `heading` is the title's tag.
    pub fn mount(board: &Board, heading: &str, on_outcome: Box<dyn Fn(Option<bool>)>) -> Self {
        let quote = dom::child(&board.words, "section", "slide-quote");
        // Long words scroll, which a keyboard must be able to do too.
        dom::set(&quote, "tabindex", "0");
        dom::set(&quote, "aria-label", "From the link’s author");
        let source = dom::child(&quote, "p", "slide-source");
        let title = dom::child(&quote, heading, "slide-title");
        let task = dom::child(&quote, "p", "slide-text");
        let hint = dom::child(&quote, "details", "");
        dom::text_child(&hint, "summary", "", "Hint");
        let hint_text = dom::child(&hint, "p", "slide-text");
        for element in [&title, &task, &hint_text] {
            dom::set(element, "dir", "auto");
        }
        let subject = dom::child(&board.words, "div", "slide-subject");
        let circuit = dom::child(&subject, "p", "hint");
        board.session.on_paint(move |now| {
            if let Some(info) = now.circuit() {
                let name = now.state.circuit_name(&info.title);
                dom::set_text(&circuit, &format!("Circuit: {name}"));
            }
        });
        Self {
            check: Check::mount(&board.session, [&board.root, &board.feedback], on_outcome),
            feedback: board.feedback.clone(),
            subject,
            title,
            source,
            task,
            hint,
            hint_text,
        }
    }

    pub fn show_words(&self, slide: &Slide) {
        let source = format!("{} from this link, in its author’s words", kind_of(slide));
        dom::set_text(&self.source, &source);
        dom::set_text(&self.title, title_of(slide));
        dom::set_text(&self.task, &slide.task);
        dom::set_text(&self.hint_text, &slide.hint);
        dom::show(&self.hint, !slide.hint.is_empty());
    }

    /// Returns what is wrong with the goals, if anything.
    pub fn show_goals(&self, slide: &Slide) -> String {
        let goals = read_goals(&slide.goal);
        let problems = goals.iter().filter_map(|goal| goal.clone().err());
        let problem = problems.take(1).collect();
        dom::show(&self.feedback, !goals.is_empty());
        self.check.set_goals(goals);
        problem
    }
}

fn kind_of(slide: &Slide) -> &'static str {
    if slide.has_goals() {
        "Exercise"
    } else {
        "Slide"
    }
}

pub fn title_of(slide: &Slide) -> &str {
    match slide.title.trim() {
        "" => kind_of(slide),
        title => title,
    }
}
