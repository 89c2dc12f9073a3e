//! Bytes to cards: encodings, lines and included files.

pub(super) mod cursor;
pub(super) mod decode;
pub(super) mod include;
pub(super) mod origins;
pub(super) mod source;
