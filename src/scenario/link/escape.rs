//! Percent-encoding of users' names.

use std::fmt::Write;

/// Percent-encodes a value. Brackets are escaped too: programs that find links in text drop a
/// closing one at the end.
pub(super) fn escape(text: &str) -> String {
    escape_all_but(text, b"-_.")
}

/// Percent-encodes a whole fragment, and keeps its separators and existing escapes.
pub(super) fn escape_fragment(fragment: &str) -> String {
    escape_all_but(fragment, b"-_.#&=%,:;+()")
}

fn escape_all_but(text: &str, kept: &[u8]) -> String {
    let mut escaped = String::with_capacity(text.len());
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || kept.contains(&byte) {
            escaped.push(char::from(byte));
        } else {
            let _ = write!(escaped, "%{byte:02X}");
        }
    }
    escaped
}

pub(super) fn unescape(text: &str) -> Option<String> {
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text.bytes();
    while let Some(byte) = rest.next() {
        if byte == b'%' {
            let mut digit = || char::from(rest.next()?).to_digit(16);
            bytes.push((16 * digit()? + digit()?) as u8);
        } else {
            bytes.push(byte);
        }
    }
    String::from_utf8(bytes).ok()
}

/// Decodes text that may have been written by hand, where a stray `%` stands for itself. Also
/// returns whether it ends with a whole character.
pub(super) fn unescape_lenient(text: &str) -> (String, bool) {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    let mut is_whole = true;
    for piece in pieces {
        let digits = piece
            .bytes()
            .take(2)
            .take_while(u8::is_ascii_hexdigit)
            .count();
        is_whole = (digits, piece.len()) != (1, 1);
        match piece.get(..digits).map(|it| u8::from_str_radix(it, 16)) {
            Some(Ok(byte)) if digits == 2 => {
                bytes.extend([&[byte], &piece.as_bytes()[2..]].concat())
            }
            _ => bytes.extend([b"%", piece.as_bytes()].concat()),
        }
    }
    is_whole &= (bytes.utf8_chunks().last()).is_none_or(|last| last.invalid().is_empty());
    (String::from_utf8_lossy(&bytes).into(), is_whole)
}
