//! Axes, layers, legends, zoom, SVG and CSV, on any plotters backend. It computes nothing about
//! circuits or Krylov methods.
//!
//! A [`Figure`] is in the data's units. [`layout`] places its panels, [`draw`] turns it into a
//! [`scene`] of marks in pixels, and a backend paints those.

mod annotations;
mod band;
mod cells;
pub mod clip;
pub mod csv;
pub mod draw;
pub mod figure;
pub mod frame;
pub mod inspect;
mod layers;
pub mod layout;
mod pinned;
pub mod plane_map;
pub mod print;
pub mod scene;
pub mod svg;
pub mod theme;
pub mod ticks;
pub mod zoom;

pub use figure::Figure;
