//! The slide in an author's form, and the slide of the chain that it came from.

use crate::scenario::link::{self, Embed, Slide};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Form {
    pub fragment: String,
    pub source: Option<Source>,
}

/// Another tab may move or remove a slide, so it is known by its content too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Source {
    pub index: usize,
    pub hash: u64,
    pub tie: Tie,
}

/// Whether the form's view is still that of its source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tie {
    Open,
    /// The form was closed, and the explorer got its view.
    Closed,
    /// The form has since opened on another view, which replaces the slide only on request.
    Left,
}

impl Source {
    pub fn of(slides: &[String], index: usize) -> Self {
        Self {
            index,
            hash: FxBuildHasher.hash_one(&slides[index]),
            tie: Tie::Open,
        }
    }

    pub fn place_in(self, slides: &[String]) -> Option<usize> {
        let mut places = std::iter::once(self.index).chain(0..slides.len());
        places.find(|&index| index < slides.len() && Self::of(slides, index).hash == self.hash)
    }
}

impl Form {
    pub fn of(fragment: String) -> Self {
        Self {
            fragment,
            source: None,
        }
    }

    pub fn tie(&mut self, tie: Tie) {
        if let Some(source) = &mut self.source {
            source.tie = tie;
        }
    }

    pub fn reopen(&mut self) {
        if self.source.is_some_and(|it| it.tie == Tie::Closed) {
            self.tie(Tie::Open);
        }
    }

    /// A stored form may hold a slide's keys alone.
    pub fn has_state(&self) -> bool {
        self.fragment.starts_with('#')
    }

    /// Whether it makes the same slide, however each is spelt.
    pub fn is_like(&self, fragment: &str) -> bool {
        let [(state, slide), (other_state, other)] = [&self.fragment, fragment].map(link::as_set);
        let parts = |slide: &Slide| slide.show.clone().unwrap_or_else(|| Embed::usual(&state));
        state == other_state
            && words(&slide) == words(&other)
            && parts(&slide).is_like(&parts(&other))
    }

    /// Whether it has words or goals that none of these slides has.
    pub fn has_words_beyond(&self, slides: &[String]) -> bool {
        let words_of = |fragment: &String| words(&link::as_set(fragment).1);
        let own = words_of(&self.fragment);
        own.iter().any(|text| !text.is_empty()) && slides.iter().all(|it| words_of(it) != own)
    }
}

/// The form spaces a goal in its own way.
fn words(slide: &Slide) -> [String; 4] {
    let goal = slide.goal.replace('≤', "<=").replace('≥', ">=");
    let goal = goal.split_whitespace().collect();
    let [title, task, hint] = [&slide.title, &slide.task, &slide.hint].map(String::clone);
    [title, task, hint, goal]
}
