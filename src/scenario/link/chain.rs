//! Slides in a row: a problem sheet, or a talk.
//!
//! A link's own keys always describe the slide in sight. `chain` holds the others, one fragment a
//! line, with an empty line in its place.

use super::{
    LinkError,
    escape::escape_fragment,
    keys::KeyReader,
    packing::{pack, unpack},
};

pub const MAX_SLIDES: usize = 200;

/// The fragments of the slides around the one in sight.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chain {
    pub before: Vec<String>,
    pub after: Vec<String>,
}

impl Chain {
    pub fn slides(&self) -> usize {
        self.before.len() + 1 + self.after.len()
    }

    /// Every slide's fragment, given that of the one in sight.
    pub fn around(&self, present: String) -> Vec<String> {
        [&self.before[..], &[present], &self.after[..]].concat()
    }

    /// The key `chain` with its value, after an `&`; nothing for a slide that stands alone.
    pub fn key(&self) -> String {
        match self.slides() {
            1 => String::new(),
            _ => format!("&chain={}", pack(&self.around(String::new()).join("\n"))),
        }
    }
}

/// Collects the lines as fragments, and refuses more than [`MAX_SLIDES`].
pub(super) fn slides_of<'a>(
    lines: impl Iterator<Item = &'a str>,
) -> Result<Vec<String>, LinkError> {
    let slides = Vec::from_iter(lines.take(MAX_SLIDES + 1).map(String::from));
    let too_many = || LinkError::Damaged(format!("its chain has more than {MAX_SLIDES} slides"));
    (slides.len() <= MAX_SLIDES)
        .then_some(slides)
        .ok_or_else(too_many)
}

pub(super) fn take_chain(keys: &mut KeyReader) -> Result<Chain, LinkError> {
    let Some(packed) = keys.remove("chain") else {
        return Ok(Chain::default());
    };
    let garbled = || LinkError::Damaged("its chain is cut short or garbled".into());
    let text = unpack(packed).map_err(|error| match error {
        LinkError::Damaged(_) => garbled(),
        other => other,
    })?;
    let mut before = slides_of(text.split('\n'))?;
    let place = before.iter().position(String::is_empty);
    let after = before.split_off(place.ok_or_else(garbled)? + 1);
    before.pop();
    Ok(Chain { before, after })
}

/// The link that opens these slides at one of them.
pub fn write_chain(fragments: &[String], index: usize) -> String {
    let chain = Chain {
        before: fragments[..index].into(),
        after: fragments[index + 1..].into(),
    };
    // A scenario file may hold spaces and the like, which would end a link in a mail.
    escape_fragment(&fragments[index]) + &chain.key()
}

/// Adds `answer=1` to an exercise that was worked on, so that it is judged as it opens.
pub fn mark_as_answer(fragment: &mut String) {
    let has = |key| fragment.contains(key);
    if has("&goal=") && has("&start=") && !has("&answer=") {
        fragment.push_str("&answer=1");
    }
}
