//! Results as figures, on any plotters backend.
//!
//! [`figure()`] turns results into a [`Figure`], in the data's units. [`layout`] places its
//! panels, [`draw`] turns it into a [`scene`] of marks in pixels, and a backend paints those.

mod captions;
mod cells;
pub mod circuit;
pub mod clip;
pub mod csv;
pub mod draw;
pub mod figure;
mod figures;
pub mod frame;
pub mod inspect;
pub mod label;
mod layers;
pub mod layout;
pub mod scene;
pub mod svg;
pub mod theme;
pub mod ticks;
pub mod zoom;

pub use crate::scenario::{Limits, PlotKind, number};
pub use figure::Figure;
pub use figures::{Options, figure};
