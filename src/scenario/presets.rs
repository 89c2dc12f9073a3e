//! The built-in circuits and their starting values.
//!
//! Links hold only what differs from a preset, so a released preset never changes: neither its
//! text nor its values.

use super::{Deck, Method, Phi, Scenario};
use std::{fmt::Write, ops::RangeInclusive, sync::Arc};

#[derive(Debug)]
pub struct Preset {
    /// The name in a link.
    pub name: &'static str,
    /// The name in the menu.
    pub title: &'static str,
    /// What the page suggests that a reader watch or try.
    pub look_for: &'static str,
    text: Text,
    h: f64,
    m: usize,
    stop: Option<f64>,
    probes: &'static [&'static str],
}

#[derive(Debug)]
enum Text {
    Fixed(&'static str),
    Grid,
}

/// Nodes along one side of the adjustable grid.
pub const GRID_SIZES: RangeInclusive<usize> = 2..=100;
pub(super) const DEFAULT_GRID_SIZE: usize = 8;

const DEFAULT_TOLERANCE: f64 = 1e-6;

macro_rules! text {
    ($name:literal) => {
        Text::Fixed(include_str!(concat!("../../www/presets/", $name, ".cir")))
    };
}

/// What an address with no fragment opens.
pub const OPENING: &str = "supply";
/// What a new reader is invited to try on the opening preset: a caption, and the keys of its link.
pub const EXPERIMENTS: [(&str, &str); 3] = [
    ("too few vectors", "m=2&background=error"),
    ("the textbook method", "method=plain&m=9"),
    ("the wrong inner product", "method=regularized&gamma=3e-6"),
];

/// The presets, in the menu's order. A link that names no circuit means the first.
pub static PRESETS: [Preset; 14] = [
    Preset {
        name: "tank",
        title: "Ringing tank",
        look_for: "Three steps a period follow the ringing exactly, while the trapezoidal rule falls behind. Then try Plain with m = 3.",
        text: text!("tank"),
        h: 1e-9,
        m: 2,
        stop: Some(20e-9),
        probes: &["v(3)"],
    },
    Preset {
        name: "supply",
        title: "Supply filter",
        look_for: "Ten states ring at five frequencies as the power comes on. Five vectors find the ones that matter.",
        text: text!("supply"),
        h: 2e-6,
        m: 5,
        stop: None,
        probes: &[],
    },
    Preset {
        name: "uneven-tank",
        title: "Tank with L ≠ C",
        look_for: "Energy and length now differ. Under the regularized method F(S) leaves the disk; the range in energy cannot.",
        text: text!("uneven-tank"),
        h: 1e-9,
        m: 2,
        stop: None,
        probes: &["v(3)"],
    },
    Preset {
        name: "ladder",
        title: "Damped ladder",
        look_for: "Every state loses energy, so the ranges keep clear of the rim and the a-priori bound applies. Switch on the bounds.",
        text: text!("ladder"),
        h: 2e-10,
        m: 5,
        stop: None,
        probes: &["v(a)", "v(e)"],
    },
    Preset {
        name: "rc-line",
        title: "RC line",
        look_for: "With no inductor nothing rings: the ranges collapse onto the real axis and the error falls steadily with m.",
        text: text!("rc-line"),
        h: 2e-10,
        m: 4,
        stop: None,
        probes: &[],
    },
    Preset {
        name: "mesh507",
        title: "Power grid",
        look_for: "507 unknowns and seven decades of time constants, yet ten vectors serve. With the padlock closed, the error against h has a hill near 2 ps.",
        text: text!("mesh507"),
        h: 1e-10,
        m: 10,
        stop: None,
        probes: &["v(n5_8)", "v(n0_0)"],
    },
    Preset {
        name: "grid",
        title: "Resizable mesh",
        look_for: "Enlarge the mesh and watch how little the m needed for a given error grows with it.",
        text: Text::Grid,
        h: 1e-10,
        m: 8,
        stop: None,
        probes: &[],
    },
    Preset {
        name: "board-package-die",
        title: "Board to die",
        look_for: "One load step, three droops: the die's, the package's and the board's. Zoom in on the first 100 ns.",
        text: text!("board-package-die"),
        h: 2e-7,
        m: 8,
        stop: None,
        probes: &["v(die)", "v(board)"],
    },
    Preset {
        name: "lossless",
        title: "Lossless LC pair",
        look_for: "The eigenvalues sit on the rim. Watch the stored energy under Residuals, and what backward Euler does to it.",
        text: text!("lossless"),
        h: 1e-7,
        m: 4,
        stop: Some(2e-6),
        probes: &["v(a)", "v(b)"],
    },
    Preset {
        name: "transformer",
        title: "Transformer",
        look_for: "Coupled inductors make C non-diagonal. The sine is solved in closed form, so a step may span much of its period.",
        text: text!("transformer"),
        h: 2e-6,
        m: 3,
        stop: None,
        probes: &["v(a)", "v(b)"],
    },
    Preset {
        name: "floating-capacitor",
        title: "Floating capacitors",
        look_for: "No capacitor touches ground, so C is singular and not diagonal: P must remove a mean, which no mask can.",
        text: text!("floating-capacitor"),
        h: 1e-6,
        m: 3,
        stop: None,
        probes: &["v(a)", "v(c)"],
    },
    Preset {
        name: "index-two",
        title: "Index-2 circuit",
        look_for: "The sources fix some states outright. These show as eigenvalues at 0, and as jumps in the source's current.",
        text: text!("index-two"),
        h: 1e-6,
        m: 4,
        stop: None,
        probes: &["v(b)", "i(v1)"],
    },
    Preset {
        name: "no-dc-path",
        title: "No DC path",
        look_for: "Charge on the middle node has no way out: G is singular, and one eigenvalue sits at exactly 1.",
        text: text!("no-dc-path"),
        h: 5e-4,
        m: 4,
        stop: None,
        probes: &[],
    },
    Preset {
        name: "active-filter",
        title: "Active filter",
        look_for: "An amplifier supplies energy, so the disk is no longer promised. Raise the gain of E1 past 3 and the filter oscillates.",
        text: text!("active-filter"),
        h: 1e-4,
        m: 2,
        stop: None,
        probes: &[],
    },
];

/// The starting values for a deck that is no preset. Nothing is known of its time scale, so it
/// opens in the adaptive mode.
pub static OWN: Preset = Preset {
    name: "",
    title: "Your netlist",
    look_for: "",
    text: Text::Fixed(""),
    h: 1e-9,
    m: 10,
    stop: None,
    probes: &[],
};

impl PartialEq for Preset {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Preset {
    pub fn named(name: &str) -> Option<&'static Self> {
        PRESETS.iter().find(|preset| preset.name == name)
    }

    pub fn is_own(&self) -> bool {
        *self == OWN
    }

    pub fn has_size(&self) -> bool {
        matches!(self.text, Text::Grid)
    }

    /// The netlist. `size` counts only where [`Self::has_size`].
    pub fn text(&self, size: usize) -> String {
        match self.text {
            // A checkout on Windows must not change what links refer to.
            Text::Fixed(text) => text.replace('\r', ""),
            Text::Grid => grid(size),
        }
    }

    /// The preset as it opens.
    pub fn scenario(&self) -> Scenario {
        self.scenario_of_size(DEFAULT_GRID_SIZE)
    }

    pub fn scenario_of_size(&self, size: usize) -> Scenario {
        let deck = Arc::new(Deck {
            text: self.text(size),
            ..Deck::default()
        });
        Scenario {
            deck,
            ..self.settings()
        }
    }

    /// The starting values, with an empty deck.
    pub(super) fn settings(&self) -> Scenario {
        Scenario {
            deck: Arc::default(),
            probes: self.probes.iter().map(|&label| label.into()).collect(),
            stop: self.stop,
            method: Method::Structured,
            gamma: self.h / 2.0,
            h: self.h,
            m: self.m,
            phi: Phi::Zero,
            prune: false,
            compare: false,
            step: None,
            adaptive: self.is_own(),
            tolerance: DEFAULT_TOLERANCE,
        }
    }
}

/// A square resistive mesh with a capacitor at each node, fed through an inductive pad at each
/// corner and loaded off centre.
fn grid(size: usize) -> String {
    // Uneven values keep symmetry from hiding modes.
    const OHMS: [&str; 5] = ["0.5", "0.9", "0.3", "1.3", "0.7"];
    const FARADS: [&str; 7] = ["4p", "12p", "1.5p", "22p", "0.5p", "8p", "2.7p"];

    let size = size.clamp(*GRID_SIZES.start(), *GRID_SIZES.end());
    let last = size - 1;
    let mut text = format!(
        "Power mesh of {size} by {size} nodes\n\
         * Voltages are deviations from the supply rail, which is node 0.\n"
    );
    let mut card = |card: std::fmt::Arguments| {
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{card}");
    };
    for row in 0..size {
        for column in 0..size {
            let at = format!("{row}_{column}");
            let farads = FARADS[(3 * row + 5 * column + row * column) % FARADS.len()];
            card(format_args!("C{at} n{at} 0 {farads}"));
            if column < last {
                let ohms = OHMS[(2 * row + column) % OHMS.len()];
                card(format_args!("Rh{at} n{at} n{row}_{} {ohms}", column + 1));
            }
            if row < last {
                let ohms = OHMS[(row + 3 * column + 1) % OHMS.len()];
                card(format_args!("Rv{at} n{at} n{}_{column} {ohms}", row + 1));
            }
        }
    }
    let pads = [
        (0, 0, "400p"),
        (0, last, "660p"),
        (last, 0, "540p"),
        (last, last, "300p"),
    ];
    for (pad, (row, column, henries)) in pads.into_iter().enumerate() {
        card(format_args!("Rp{pad} 0 p{pad} 40m"));
        card(format_args!("Lp{pad} p{pad} n{row}_{column} {henries}"));
    }
    let load = format!("n{}_{}", size / 2, 2 * size / 3);
    card(format_args!(
        "Iload {load} 0 PULSE(0 50m 0 100p 100p 400p 5n)\n\
         .tran 10p 5n\n\
         .print tran v({load}) v(n0_0)\n\
         .end"
    ));
    text
}
