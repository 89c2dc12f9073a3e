//! Short text with italics, subscripts and superscripts.

use super::escape::printable;
use crate::units::SUPERSCRIPTS;
use std::fmt;

/// Normal text, a subscript or a superscript.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Level {
    #[default]
    Base,
    Below,
    Above,
}

/// A run of characters in one style.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    pub text: String,
    pub italic: bool,
    pub level: Level,
}

/// One line of styled text. Only the program's own strings are read as markup: a user's text goes
/// through [`Label::plain`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Label {
    segments: Vec<Segment>,
}

impl Label {
    /// The text as it is, but for the characters that XML cannot hold.
    pub fn plain(text: &str) -> Self {
        let mut label = Self::default();
        for c in text.chars() {
            label.push(printable(c), false, Level::Base);
        }
        label
    }

    /// Letters between `$` signs are italic. `_` lowers and `^` raises the next character, or a
    /// group in braces. Unicode superscripts become true ones, which are easier to read.
    pub fn math(markup: &str) -> Self {
        let mut label = Self::default();
        let (mut in_math, mut in_group, mut level) = (false, false, Level::Base);
        for c in markup.chars() {
            match c {
                '$' => in_math = !in_math,
                '_' => level = Level::Below,
                '^' => level = Level::Above,
                '{' => in_group = true,
                '}' => (in_group, level) = (false, Level::Base),
                '⁻' => label.push('−', false, Level::Above),
                _ => {
                    match (SUPERSCRIPTS.iter().zip('0'..='9')).find(|(raised, _)| **raised == c) {
                        Some((_, digit)) => label.push(digit, false, Level::Above),
                        None => label.push(c, in_math && c.is_alphabetic(), level),
                    }
                    if !in_group {
                        level = Level::Base;
                    }
                }
            }
        }
        label
    }

    /// A sentence that may quote the user. It is plain text, except that `F_C(` and `H_m` get their
    /// subscripts.
    pub fn prose(text: &str) -> Self {
        let symbol = ["F_C(", "H_m"]
            .into_iter()
            .find_map(|it| Some((it, text.split_once(it)?)));
        match symbol {
            Some((symbol, (before, after))) => Self::prose(before)
                .then(Self::math(symbol))
                .then(Self::prose(after)),
            None => Self::plain(text),
        }
    }

    /// This label followed by another.
    pub fn then(mut self, next: impl Into<Label>) -> Self {
        for segment in next.into().segments {
            for c in segment.text.chars() {
                self.push(c, segment.italic, segment.level);
            }
        }
        self
    }

    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// Cut to `width`, with an ellipsis if anything is lost.
    pub fn truncated(&self, width: f64, size: f64, measure: Measure) -> Self {
        if self.width(size, measure) <= width {
            return self.clone();
        }
        let mut room = width - measure("…", size, false);
        let mut truncated = Self::default();
        'segments: for segment in &self.segments {
            for c in segment.text.chars() {
                room -= measure(
                    c.encode_utf8(&mut [0; 4]),
                    segment.size(size),
                    segment.italic,
                );
                if room < 0.0 {
                    break 'segments;
                }
                truncated.push(c, segment.italic, segment.level);
            }
        }
        truncated.then("…")
    }

    pub fn width(&self, size: f64, measure: Measure) -> f64 {
        let width = |segment: &Segment| measure(&segment.text, segment.size(size), segment.italic);
        self.segments.iter().map(width).sum()
    }

    fn push(&mut self, c: char, italic: bool, level: Level) {
        match self.segments.last_mut() {
            Some(last) if last.italic == italic && last.level == level => last.text.push(c),
            _ => self.segments.push(Segment {
                text: c.into(),
                italic,
                level,
            }),
        }
    }
}

impl Segment {
    pub fn size(&self, base: f64) -> f64 {
        match self.level {
            Level::Base => base,
            Level::Below | Level::Above => 0.78 * base,
        }
    }

    /// How far the segment sits below the middle of the line.
    pub fn baseline_shift(&self, base: f64) -> f64 {
        match self.level {
            Level::Base => 0.0,
            Level::Below => 0.27 * base,
            Level::Above => -0.34 * base,
        }
    }
}

/// A literal in our source is markup.
impl From<&'static str> for Label {
    fn from(markup: &'static str) -> Self {
        Self::math(markup)
    }
}

/// One line of plain text: `F_C(H_m)`, `10^−8`.
impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut level = Level::Base;
        for segment in &self.segments {
            match segment.level {
                Level::Below if level != Level::Below => out.write_str("_")?,
                Level::Above if level != Level::Above => out.write_str("^")?,
                _ => {}
            }
            level = segment.level;
            out.write_str(&segment.text)?;
        }
        Ok(())
    }
}

/// The width of a text at a font size, upright or italic.
pub type Measure<'a> = &'a dyn Fn(&str, f64, bool) -> f64;

/// A [`Measure`] for where no font is at hand. It follows the widest of the common interface fonts.
pub fn estimate_width(text: &str, size: f64, _italic: bool) -> f64 {
    let ems = |c| match c {
        '\u{2009}' => 0.2,
        'i' | 'j' | 'l' | 'I' | '|' | '\'' => 0.29,
        ' ' | '.' | ',' | ':' | ';' | 'f' | '/' => 0.34,
        '(' | ')' | 'r' | 't' | '-' => 0.4,
        'c' | 's' | 'z' | 'k' | 'v' | 'x' | 'y' | 'F' | 'L' => 0.57,
        'm' | 'w' | 'M' | 'W' | '…' => 0.97,
        '−' | '+' | '×' | '=' => 0.84,
        'A'..='Z' | 'Ω' => 0.73,
        '\u{2e80}'.. => 1.0,
        _ => 0.63,
    };
    size * text.chars().map(ems).sum::<f64>()
}
