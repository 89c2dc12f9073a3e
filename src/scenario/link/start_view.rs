//! The view that a slide's author set, once its reader has zoomed, pinned or hidden something.

use super::{
    LinkError,
    keys::{KeyReader, KeyWriter},
    packing::pack,
    view::{read_view, write_view},
};
use crate::scenario::{State, View};

const KEY: &str = "start-view";

/// The key `start-view` with its value, after an `&`; nothing while the reader's `view` is that of
/// `start`.
pub fn write_start_view(start: &State, view: &View) -> String {
    if start.view == *view {
        return String::new();
    }
    let mut keys = KeyWriter::default();
    write_view(&mut keys, start);
    format!("&{KEY}={}", pack(&keys.0))
}

/// Takes the key `start-view`. That view's pinned scenario is given by its differences from the
/// scenario of `start`.
pub(super) fn take_start_view(
    keys: &mut KeyReader,
    mut start: State,
) -> Result<Option<View>, LinkError> {
    let mut read = || {
        let Some(text) = keys.unpack(KEY)? else {
            return Ok(None);
        };
        start.view = View::default();
        read_view(&mut KeyReader::split(&text)?, &mut start)?;
        Ok(Some(std::mem::take(&mut start.view)))
    };
    read().map_err(|error| match error {
        LinkError::Damaged(_) => LinkError::Damaged(format!("its {KEY} is cut short or garbled")),
        other => other,
    })
}
