//! Bytes to text, whichever editor saved them, and back for LTspice.

use crate::netlist::{Diagnostic, limits::MAX_BYTES};
use std::borrow::Cow;

/// Enough of a file to tell UTF-16 without a byte-order mark from a one-byte encoding.
const SAMPLE_BYTES: usize = 4096;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and else Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Diagnostic> {
    check_size(bytes.len())?;
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if mostly_zero(bytes, 1) => utf16(bytes, u16::from_le_bytes),
        _ if mostly_zero(bytes, 0) => utf16(bytes, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] => eight_bit(rest),
        _ => eight_bit(bytes),
    };
    if text.trim_end_matches('\0').contains('\0') {
        return Err(Diagnostic::error(
            "this is not a text file in UTF-8, UTF-16 or Windows-1252, so it is not a netlist",
        ));
    }
    Ok(text)
}

/// Encodes a schematic as LTspice does: in Windows-1252, or in UTF-16LE where that cannot hold the
/// text. LTspice misreads `µ` in UTF-8.
pub fn encode_for_ltspice(text: &str) -> Vec<u8> {
    let narrow = text.chars().map(|c| match c.is_ascii() {
        true => Some(c as u8),
        false => (0x80..=0xff).find(|&byte| windows_1252(byte) == c),
    });
    let wide = || text.encode_utf16().flat_map(u16::to_le_bytes);
    let reads_back = |bytes: &Vec<u8>| decode(bytes).is_ok_and(|read| read == text);
    // Like LTspice, write no byte-order mark, unless the text cannot be told without one.
    (narrow.collect::<Option<_>>().filter(reads_back))
        .or_else(|| Some(wide().collect()).filter(reads_back))
        .unwrap_or_else(|| [0xff, 0xfe].into_iter().chain(wide()).collect())
}

pub(crate) fn check_size(bytes: usize) -> Result<(), Diagnostic> {
    if bytes > MAX_BYTES {
        return Err(Diagnostic::error(format!(
            "the deck, with what it includes, is past the limit on file size of {} MiB",
            MAX_BYTES >> 20
        )));
    }
    Ok(())
}

/// Whether most bytes at even (0) or odd (1) places are zero, as those of ASCII are in UTF-16.
fn mostly_zero(bytes: &[u8], parity: usize) -> bool {
    let pairs = bytes[..bytes.len().min(SAMPLE_BYTES)].chunks_exact(2);
    let count = pairs.len();
    let zeros = pairs.filter(|pair| pair[parity] == 0 && pair[1 - parity] != 0);
    4 * zeros.count() > count
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, str> {
    char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])))
        .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Decodes as UTF-8 or else Windows-1252. It decides line by line, since a model pasted into a deck
/// may keep an encoding of its own.
fn eight_bit(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r') {
        match str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) => text.extend(line.iter().map(|&byte| windows_1252(byte))),
        }
    }
    Cow::Owned(text)
}

/// Decodes one byte of Windows-1252, which is Latin-1 but for 32 characters. A general decoder
/// would add its tables to the page's download.
fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    match byte {
        0x80..=0x9f => FROM_0X80.chars().nth(usize::from(byte - 0x80)),
        _ => None,
    }
    .unwrap_or(char::from(byte))
}
