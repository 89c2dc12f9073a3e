//! The meaning of each kind of card.

pub(super) mod card_reader;
mod controlled;
pub(super) mod coupling;
pub(super) mod device;
mod element;
mod independent;
mod keywords;
mod modulated;
mod passive;
pub(super) mod probe;
mod pwl;
pub(super) mod settings;
pub(super) mod sweep;
pub(super) mod title;
mod waveforms;
