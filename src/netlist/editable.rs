//! A value in a deck that a slider or a text box can change.

use super::Place;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A value on an element's card. `element` and `part` identify it from one edit to the next.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Editable {
    /// The flat name: `r1`, `k1`, `x1.c2`.
    pub element: String,
    /// The flat name in the deck's own letter case.
    pub written: String,
    /// Empty for the main value, which for a waveform is its pulsed level or its amplitude. Others
    /// are `rser`, `ac`, `frequency`, `point 2` and so on. A PWL has points alone.
    pub part: String,
    pub unit: String,
    /// As the card gives it, before `M=` or a temperature acts on it.
    pub value: f64,
    pub place: Place,
    /// The bytes of the number or expression, in the text of the file that `place` names.
    pub span: Range<usize>,
    /// How many instances of a subcircuit share this text, and so change together.
    pub uses: usize,
}
