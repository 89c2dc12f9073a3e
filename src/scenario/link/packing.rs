//! Netlists in a link: zlib, then URL-safe base64 without padding.

use super::LinkError;
use crate::netlist::limits::MAX_BYTES;
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use miniz_oxide::{
    deflate::compress_to_vec_zlib,
    inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit},
};
use rustc_hash::FxHashMap;
use std::{collections::BTreeMap, fmt::Write};

/// Above this many bytes no link is short, and the fastest level keeps the page responsive.
const MAX_BYTES_AT_BEST_LEVEL: usize = 100_000;

fn too_large() -> LinkError {
    LinkError::TooLarge(MAX_BYTES / 1_000_000)
}

fn cut_short() -> LinkError {
    LinkError::Damaged("its netlist is cut short or garbled".into())
}

pub(super) fn pack(text: &str) -> String {
    let level = if text.len() > MAX_BYTES_AT_BEST_LEVEL {
        1
    } else {
        9
    };
    URL_SAFE_NO_PAD.encode(compress_to_vec_zlib(text.as_bytes(), level))
}

pub(super) fn unpack(packed: &str) -> Result<String, LinkError> {
    let bytes = URL_SAFE_NO_PAD.decode(packed).map_err(|_| cut_short())?;
    let bytes = decompress_to_vec_zlib_with_limit(&bytes, MAX_BYTES).map_err(|error| {
        if error.status == TINFLStatus::HasMoreOutput {
            too_large()
        } else {
            cut_short()
        }
    })?;
    String::from_utf8(bytes).map_err(|_| cut_short())
}

/// A line diff: `text` as runs of `base`'s lines (`first count`, from 0) and lines of its own
/// (`+line`).
pub(super) fn difference(base: &str, text: &str) -> String {
    let base: Vec<&str> = base.split('\n').collect();
    let places: FxHashMap<&str, usize> = (base.iter().enumerate().rev())
        .map(|(place, &line)| (line, place))
        .collect();
    let lines: Vec<&str> = text.split('\n').collect();
    let mut entries = Vec::new();
    let mut rest = lines.as_slice();
    while let Some(&line) = rest.first() {
        if let Some(&first) = places.get(line) {
            let pairs = base[first..].iter().zip(rest);
            let count = pairs.take_while(|(old, new)| old == new).count();
            entries.push(format!("{first} {count}"));
            rest = &rest[count..];
        } else {
            entries.push(format!("+{line}"));
            rest = &rest[1..];
        }
    }
    entries.join("\n")
}

pub(super) fn apply_difference(base: &str, difference: &str) -> Result<String, LinkError> {
    let base: Vec<&str> = base.split('\n').collect();
    let mut text = String::new();
    for entry in difference.split('\n') {
        let own = entry.strip_prefix('+');
        let lines = match &own {
            Some(line) => std::slice::from_ref(line),
            None => copied_lines(&base, entry).ok_or_else(cut_short)?,
        };
        for line in lines {
            text.push_str(line);
            text.push('\n');
        }
        if text.len() > MAX_BYTES {
            return Err(too_large());
        }
    }
    text.pop();
    Ok(text)
}

fn copied_lines<'a, 'b>(base: &'a [&'b str], entry: &str) -> Option<&'a [&'b str]> {
    let (first, count) = entry.split_once(' ')?;
    base.get(first.parse().ok()?..)?.get(..count.parse().ok()?)
}

/// Each name and each text as `length:content`, the length in bytes.
pub(super) fn join_files(files: &BTreeMap<String, String>) -> String {
    let mut joined = String::new();
    for (name, text) in files {
        let _ = write!(joined, "{}:{name}{}:{text}", name.len(), text.len());
    }
    joined
}

pub(super) fn split_files(mut joined: &str) -> Result<BTreeMap<String, String>, LinkError> {
    fn take(rest: &mut &str) -> Option<String> {
        let (length, after) = rest.split_once(':')?;
        let (content, after) = after.split_at_checked(length.parse().ok()?)?;
        *rest = after;
        Some(content.into())
    }
    let mut files = BTreeMap::new();
    while !joined.is_empty() {
        let (name, text) = (take(&mut joined), take(&mut joined));
        files.insert(name.ok_or_else(cut_short)?, text.ok_or_else(cut_short)?);
    }
    Ok(files)
}
