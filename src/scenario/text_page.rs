//! The part of a netlist that the editor holds. A browser's text box chokes on megabytes.

use std::ops::Range;

/// A text of up to twice this many lines is shown whole.
pub const PAGE_LINES: usize = 2000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TextPage {
    /// Without the line end that follows the page.
    pub bytes: Range<usize>,
    /// Counted from 1.
    pub first_line: usize,
}

pub fn line_count(text: &str) -> usize {
    text.bytes().filter(|&byte| byte == b'\n').count() + 1
}

impl TextPage {
    /// The page that holds `line`, or the last page. The last also takes the leftover lines, so
    /// that no page is short enough to be selected whole by chance.
    pub fn around(text: &str, line: usize) -> Self {
        let lines = line_count(text);
        if lines <= 2 * PAGE_LINES {
            return Self {
                bytes: 0..text.len(),
                first_line: 1,
            };
        }
        let last = (lines / PAGE_LINES - 1) * PAGE_LINES;
        let skipped = (line.saturating_sub(1) / PAGE_LINES * PAGE_LINES).min(last);
        let mut ends = text.match_indices('\n').map(|(at, _)| at);
        let start = (skipped.checked_sub(1).and_then(|last| ends.nth(last))).map_or(0, |at| at + 1);
        let end = ends.nth(PAGE_LINES - 1).filter(|_| skipped < last);
        Self {
            bytes: start..end.unwrap_or(text.len()),
            first_line: skipped + 1,
        }
    }

    /// `text` with `content` in this page's place, which the page then covers.
    pub fn splice(&mut self, text: &str, content: &str) -> String {
        let spliced = [&text[..self.bytes.start], content, &text[self.bytes.end..]].concat();
        self.bytes.end = self.bytes.start + content.len();
        spliced
    }
}
