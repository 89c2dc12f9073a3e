//! The products that a session's widgets need, beside those of its plots.

use super::{computation::Computation, event::Need, snapshot::is_adaptive};
use crate::engine::{Product, results::ModeChoice};

/// The drawing needs the circuit on the main thread, where reading a longer deck would be felt.
pub const MAX_DRAWN_BYTES: usize = 1_000_000;

#[derive(Default)]
pub(super) struct Needs {
    declared: Vec<Need>,
    /// A run has been adaptive, so the sliders need the values that such a run uses.
    was_adaptive: bool,
    /// There is a schematic, and the deck is small enough to be drawn in it.
    has_drawing: bool,
    /// The mode that is pointed at in the disk, whose energy the drawing shows.
    pub mode: Option<ModeChoice>,
}

impl Needs {
    pub fn add(&mut self, need: Need) {
        if !self.declared.contains(&need) {
            self.declared.push(need);
        }
    }

    /// Takes note of what the circuit and the state make necessary.
    pub fn follow(&mut self, main: &Computation) {
        self.was_adaptive |= is_adaptive(&main.state, &main.results);
        if let Some(read) = &main.results.scenario
            && main.results.is_current(Product::Circuit)
        {
            self.has_drawing =
                self.declared.contains(&Need::Schematic) && read.deck.bytes() <= MAX_DRAWN_BYTES;
        }
    }

    pub fn has_drawing(&self) -> bool {
        self.has_drawing
    }

    pub fn products(&self) -> impl Iterator<Item = Product> {
        let declared = self.declared.iter().filter_map(|need| match *need {
            Need::Product(product) => Some(product),
            Need::Quantity(quantity) => Some(quantity.product()),
            Need::Sliders => self.was_adaptive.then_some(Product::Used),
            Need::Schematic => self.has_drawing.then_some(Product::Voltages),
        });
        declared.chain(self.mode.map(|_| Product::Mode))
    }

    /// Whether the bounds are read, although they may not be drawn.
    pub fn have_bounds(&self) -> bool {
        (self.declared.iter()).any(|need| matches!(need, Need::Quantity(it) if it.needs_bounds()))
    }
}
