//! What an element's card describes: a [`Device`], whose values are known and whose nodes are still names.

use crate::netlist::{ElementKind, Repeat, Waveform, values::linear::Control};
use num_complex::Complex64;

pub(crate) struct Device<'a> {
    pub(crate) nodes: [&'a str; 2],
    pub(crate) main: Behaviour<'a>,
    /// Further terms of a source that is a sum.
    pub(crate) more: Vec<Behaviour<'a>>,
    pub(crate) parasitics: Parasitics,
    /// The multiplier `M=`: the number of copies in parallel.
    pub(crate) copies: f64,
    /// A source's AC part.
    pub(crate) phasor: Complex64,
}

/// The branch equation of a device, or of one term of it. A controlled source has a control and a
/// gain.
pub(crate) enum Behaviour<'a> {
    Passive(ElementKind),
    Independent(SourceKind, Waveform, Option<Repeat>),
    Controlled(SourceKind, Control<'a>, f64),
}

/// Whether a source sets its voltage or its current.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SourceKind {
    Voltage,
    Current,
}

/// LTspice's parasitic elements, such as `Rser=`. Zero stands for none.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Parasitics {
    pub(crate) rser: f64,
    pub(crate) lser: f64,
    pub(crate) rpar: f64,
    pub(crate) cpar: f64,
    /// The resistance across `lser`.
    pub(crate) rlshunt: f64,
}

impl<'a> Device<'a> {
    pub(crate) fn new(nodes: [&'a str; 2], main: Behaviour<'a>) -> Self {
        Self {
            nodes,
            main,
            more: Vec::new(),
            parasitics: Parasitics::default(),
            copies: 1.0,
            phasor: Complex64::ZERO,
        }
    }
}

impl SourceKind {
    pub(crate) fn unit(self) -> &'static str {
        match self {
            SourceKind::Voltage => "V",
            SourceKind::Current => "A",
        }
    }
}
