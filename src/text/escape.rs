//! Escaping, so that a user's names stay text in XML, HTML and CSV.

use std::borrow::Cow;

/// Quotes text as one CSV field. Text that begins like a formula gets an apostrophe in front, so
/// that a spreadsheet does not run it.
pub fn csv_field(text: &str) -> Cow<'_, str> {
    let formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if !formula && !text.contains([',', ';', '"', '\n', '\r', '\t']) {
        return text.into();
    }
    let guard = if formula { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\"")).into()
}

/// Replaces control characters, and the two noncharacters that XML forbids, with U+FFFD.
pub(super) fn printable(c: char) -> char {
    if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
        char::REPLACEMENT_CHARACTER
    } else {
        c
    }
}

/// Text made safe for XML or HTML, as content or as a quoted attribute.
pub fn escape_xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '"' => escaped.push_str("&quot;"),
            _ => escaped.push(printable(c)),
        }
    }
    escaped
}
