//! A link's `key=value` pairs, and the spelling of the numbers in them.

use super::{LinkError, Named, escape::unescape, packing::unpack, shorten};
use crate::netlist::parse_number;
use std::{
    fmt::{Display, Write},
    ops::RangeInclusive,
};

pub(super) const VERSION: u32 = 1;

/// The pairs of a link that have not been taken yet, still percent-encoded.
pub(super) struct KeyReader<'a>(pub Vec<(&'a str, &'a str)>);

impl<'a> KeyReader<'a> {
    pub(super) fn split(fragment: &'a str) -> Result<Self, LinkError> {
        // The version comes first: a newer format may not split like this one.
        let version = (fragment.split('&').next())
            .and_then(|first| first.strip_prefix("v=")?.parse().ok())
            .filter(|&version| version > VERSION);
        if let Some(version) = version {
            return Err(LinkError::Newer(version));
        }
        let pairs = fragment.split('&').filter(|pair| !pair.is_empty());
        let pairs = pairs.map(|pair| {
            let no_value = || LinkError::Damaged(format!("“{}” has no value", shorten(pair)));
            pair.split_once('=').ok_or_else(no_value)
        });
        pairs.collect::<Result<_, _>>().map(Self)
    }

    /// Removes a key, and returns its value. Of a repeated key, the last value counts.
    pub(super) fn remove(&mut self, key: &str) -> Option<&'a str> {
        let pairs = self.0.extract_if(.., |pair| pair.0 == key);
        pairs.last().map(|pair| pair.1)
    }

    /// Removes a key and parses its value. A value that does not parse is an error.
    pub(super) fn take<T>(
        &mut self,
        key: &str,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<Option<T>, LinkError> {
        let Some(text) = self.remove(key) else {
            return Ok(None);
        };
        let damaged = || LinkError::Damaged(format!("{key} cannot be “{}”", shorten(text)));
        parse(text).map(Some).ok_or_else(damaged)
    }

    pub(super) fn set<T>(
        &mut self,
        key: &str,
        field: &mut T,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<(), LinkError> {
        if let Some(value) = self.take(key, parse)? {
            *field = value;
        }
        Ok(())
    }

    pub(super) fn unpack(&mut self, key: &str) -> Result<Option<String>, LinkError> {
        self.remove(key).map(unpack).transpose()
    }
}

/// The pairs written so far, each after an `&`.
#[derive(Default)]
pub(super) struct KeyWriter(pub String);

impl KeyWriter {
    pub(super) fn add(&mut self, key: &str, value: impl Display) {
        let _ = write!(self.0, "&{key}={value}");
    }

    pub(super) fn choice<T: Named>(&mut self, key: &str, value: T, default: T) {
        if value != default {
            self.add(key, value.name());
        }
    }

    pub(super) fn number(&mut self, key: &str, value: f64, default: f64) {
        if value != default {
            self.add(key, write_number(value));
        }
    }
}

pub(super) fn read_number(text: &str) -> Option<f64> {
    let value = text.parse().ok().or_else(|| parse_number(text).ok());
    value.filter(|value: &f64| value.is_finite())
}

pub(super) fn within(text: &str, range: RangeInclusive<f64>) -> Option<f64> {
    read_number(&unescape(text)?).filter(|value| range.contains(value))
}

pub(super) fn count(text: &str, range: RangeInclusive<usize>) -> Option<usize> {
    text.parse().ok().filter(|value| range.contains(value))
}

/// The shorter of the two spellings that read back exactly.
pub(super) fn write_number(value: f64) -> String {
    let (plain, scientific) = (value.to_string(), format!("{value:e}"));
    if scientific.len() < plain.len() {
        scientific
    } else {
        plain
    }
}
