//! An element's card, read into a [`Device`]: its values known, its nodes still names.

use crate::netlist::{ElementKind, Repeat, Waveform, values::linear::Control};
use num_complex::Complex64;

pub(crate) struct Device<'a> {
    pub nodes: [&'a str; 2],
    pub main: Behaviour<'a>,
    /// Further terms of a source that is a sum.
    pub more: Vec<Behaviour<'a>>,
    pub parasitics: Parasitics,
    /// `M=`: how many stand in parallel.
    pub copies: f64,
    /// A source's AC part.
    pub phasor: Complex64,
}

pub(crate) enum Behaviour<'a> {
    Passive(ElementKind),
    Independent(Drives, Waveform, Option<Repeat>),
    Controlled(Drives, Control<'a>, f64),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Drives {
    Voltage,
    Current,
}

/// LTspice's `Rser=` and its like. Zero stands for none.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Parasitics {
    pub rser: f64,
    pub lser: f64,
    pub rpar: f64,
    pub cpar: f64,
    /// Across `lser`.
    pub rlshunt: f64,
}

impl<'a> Device<'a> {
    pub fn new(nodes: [&'a str; 2], main: Behaviour<'a>) -> Self {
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

impl Drives {
    pub(crate) fn unit(self) -> &'static str {
        match self {
            Drives::Voltage => "V",
            Drives::Current => "A",
        }
    }
}
