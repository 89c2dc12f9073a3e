//! The slide in an author's form, and the slide of the chain that it came from.

use crate::scenario::link::{self, Embed, Slide};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Form {
    pub(super) fragment: String,
    pub(super) origin: Option<Origin>,
}

/// The slide that the form was filled from. Another tab may move or remove it, so it is known by a
/// hash of its content too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Origin {
    pub(super) index: usize,
    pub(super) hash: u64,
    pub(super) attachment: Attachment,
}

/// Whether the form still shows the view of the slide that it was filled from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Attachment {
    /// The form is open on that view.
    Open,
    /// The form was closed, and the explorer got its view.
    Closed,
    /// The form has since opened on another view, which replaces the slide only on request.
    Detached,
}

impl Origin {
    pub(super) fn of(slides: &[String], index: usize) -> Self {
        Self {
            index,
            hash: FxBuildHasher.hash_one(&slides[index]),
            attachment: Attachment::Open,
        }
    }

    pub(super) fn index_in(self, slides: &[String]) -> Option<usize> {
        let mut places = std::iter::once(self.index).chain(0..slides.len());
        places.find(|&index| index < slides.len() && Self::of(slides, index).hash == self.hash)
    }
}

impl Form {
    pub(super) fn of(fragment: String) -> Self {
        Self {
            fragment,
            origin: None,
        }
    }

    pub(super) fn set_attachment(&mut self, attachment: Attachment) {
        if let Some(origin) = &mut self.origin {
            origin.attachment = attachment;
        }
    }

    pub(super) fn reopen(&mut self) {
        if self
            .origin
            .is_some_and(|it| it.attachment == Attachment::Closed)
        {
            self.set_attachment(Attachment::Open);
        }
    }

    /// Whether the fragment is a whole link. A stored form may hold a slide's keys alone.
    pub(super) fn has_state(&self) -> bool {
        self.fragment.starts_with('#')
    }

    /// Whether the form and `fragment` make the same slide, however each is spelt.
    pub(super) fn is_like(&self, fragment: &str) -> bool {
        let [(state, slide), (other_state, other)] =
            [&self.fragment, fragment].map(link::read_as_authored);
        let parts = |slide: &Slide| {
            slide
                .show
                .clone()
                .unwrap_or_else(|| Embed::default_for(&state))
        };
        state == other_state
            && texts(&slide) == texts(&other)
            && parts(&slide).is_like(&parts(&other))
    }

    /// Whether the form has a text or goals that none of these slides has.
    pub(super) fn has_text_not_in(&self, slides: &[String]) -> bool {
        let texts_of = |fragment: &String| texts(&link::read_as_authored(fragment).1);
        let own = texts_of(&self.fragment);
        own.iter().any(|text| !text.is_empty()) && slides.iter().all(|it| texts_of(it) != own)
    }
}

/// A slide's title, task, hint and goals. The goals are normalized, since the form spaces them in
/// its own way.
fn texts(slide: &Slide) -> [String; 4] {
    let goal = slide.goal.replace('≤', "<=").replace('≥', ">=");
    let goal = goal.split_whitespace().collect();
    let [title, task, hint] = [&slide.title, &slide.task, &slide.hint].map(String::clone);
    [title, task, hint, goal]
}
