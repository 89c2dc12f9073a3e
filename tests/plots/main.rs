//! Figures, their geometry and their exports, and the pictures of circuits.

#[path = "../common/mod.rs"]
mod common;

mod axes;
mod bode;
mod circuits;
mod envelope;
mod exports;
mod figures;
mod geometry;
mod labels;
mod pointing;
mod read_back;
mod samples;
mod schematics;
mod themes;
