//! A slide: a view with its author's words. With goals, it is an exercise.

use super::{
    Embed, LinkError, Named,
    embed::{read_parts, write_parts},
    escape::{escape, unescape_lenient},
    keys::{KeyReader, KeyWriter},
    variant::{take_variant, write_variant},
};
use crate::scenario::{Scenario, State};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Slide {
    pub title: String,
    pub task: String,
    pub hint: String,
    /// Conditions as the lessons write them, parted by commas.
    pub goal: String,
    /// The plots and controls that the reader gets, if the author chose them.
    pub show: Option<Embed>,
    /// What the author set, once the reader has moved away from it.
    pub start: Option<Scenario>,
    /// Whether the exercise is judged as it opens.
    pub is_answer: bool,
}

impl Slide {
    pub fn has_goals(&self) -> bool {
        self.goal
            .contains(|it: char| it != ',' && !it.is_whitespace())
    }
}

/// The keys that make a slide of a link to `scenario`, each after an `&`. A text that is cut
/// between two characters cannot be told from a shorter one. So the goals come first: a link cut
/// inside them has also lost its title and task, which a reader notices.
pub fn write_slide(slide: &Slide, scenario: &Scenario) -> String {
    let mut keys = KeyWriter::default();
    if !slide.goal.is_empty() {
        keys.add("goal", escape(&slide.goal));
    }
    if let Some(show) = &slide.show {
        keys.add("show", write_parts(show));
    }
    for (key, text) in [
        ("title", &slide.title),
        ("task", &slide.task),
        ("hint", &slide.hint),
    ] {
        // An empty title keeps a slide with no words from becoming the explorer.
        if !text.is_empty() || (key == "title" && keys.0.is_empty()) {
            keys.add(key, escape(text));
        }
    }
    if let Some(start) = slide.start.as_ref().filter(|start| *start != scenario) {
        keys.add("start", write_variant(start, scenario));
    }
    if slide.is_answer {
        keys.add("answer", true.name());
    }
    keys.0
}

/// Takes a slide's keys, if there are any. Also returns the key of a text that ends in the middle
/// of a character.
pub(super) fn take_slide(
    keys: &mut KeyReader,
    state: &State,
) -> Result<(Option<Slide>, Option<&'static str>), LinkError> {
    let (before, mut cut) = (keys.0.len(), None);
    let mut prose = |key| {
        let text = keys.remove(key).unwrap_or_default();
        let text = match key {
            "goal" => spaces_for_pluses(text),
            _ => text.into(),
        };
        let (text, is_whole) = unescape_lenient(&text);
        cut = cut.or((!is_whole).then_some(key));
        text
    };
    let slide = Slide {
        goal: prose("goal"),
        title: prose("title"),
        task: prose("task"),
        hint: prose("hint"),
        show: keys.take("show", read_parts)?,
        start: take_variant(keys, "start", state)?,
        is_answer: keys.take("answer", Named::from_name)?.unwrap_or(false),
    };
    Ok(((keys.0.len() < before).then_some(slide), cut))
}

/// Forms and many libraries write a space as `+`. A goal needs that sign only as in `1e+3`.
fn spaces_for_pluses(goal: &str) -> String {
    let mut text = String::new();
    for character in goal.chars() {
        // The `3E` of `%3E`, which is `>`, is no number.
        let is_exponent =
            matches!(text.as_bytes(), [.., first, b'0'..=b'9', b'e' | b'E'] if *first != b'%');
        let is_space = character == '+' && !is_exponent;
        text.push(if is_space { ' ' } else { character });
    }
    text
}
