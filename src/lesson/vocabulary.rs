//! The words that a lesson's directives may use.
//!
//! The build script includes this file to check the lessons, so it imports only the registers of
//! plots and controls, which that script includes too.

use super::{Control, PlotKind};
use std::{fmt, str::FromStr};

/// Declares an enum whose variants are read from, and written as, the given words.
macro_rules! words {
    ($(#[$about:meta])* $name:ident, $what:literal { $($(#[$doc:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($(#[$doc])* $variant,)*
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }

        impl FromStr for $name {
            type Err = String;

            fn from_str(word: &str) -> Result<Self, String> {
                match word {
                    $($word => Ok(Self::$variant),)*
                    _ => Err(format!("“{word}” is no {}; choose from{}", $what, concat!($(" ", $word),*))),
                }
            }
        }
    };
}

words! {
    /// A panel of a figure that is no plot.
    Widget, "exhibit" {
        Schematic = "schematic",
        /// C, G and u in symbols, one element at a time.
        Stamps = "stamps",
        /// C, G and u in symbols, with every element stamped.
        Matrices = "matrices",
        /// The Möbius map g, as it bends the half plane into the disk.
        Fold = "fold",
        /// H_m, with buttons that step the Arnoldi process.
        Hessenberg = "hessenberg",
        /// The energy ellipsoid of three states, with buttons that step through Arnoldi's moves.
        Moves = "moves",
        /// The energy ellipsoid, with the exact path of a step and the method's.
        Paths = "paths",
    }
}

/// One panel of a figure. The plots are named as in a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhibit {
    Plot(PlotKind),
    Widget(Widget),
}

impl Exhibit {
    pub fn word(self) -> &'static str {
        match self {
            Self::Plot(kind) => PlotKind::NAMES[kind as usize].0,
            Self::Widget(widget) => widget.word(),
        }
    }
}

impl FromStr for Exhibit {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        if let Some(&(_, kind)) = PlotKind::NAMES.iter().find(|entry| entry.0 == word) {
            return Ok(Self::Plot(kind));
        }
        let plots = Vec::from_iter(PlotKind::NAMES.iter().map(|entry| entry.0));
        let widget = word.parse().map(Self::Widget);
        widget.map_err(|choices| format!("{choices} {}", plots.join(" ")))
    }
}

words! {
    /// What a lesson's plots leave out unless they are asked.
    Overlay, "overlay" {
        Trapezoidal = "trapezoidal",
        Ranges = "ranges",
        /// The error against time, and the step shown.
        Error = "error",
    }
}

words! {
    /// A number that can be read from a figure's state and results.
    Quantity, "quantity" {
        H = "h",
        Gamma = "gamma",
        M = "m",
        Unknowns = "unknowns",
        /// The rank of C.
        Rank = "rank",
        /// The dimension of the null space of C.
        Nullity = "nullity",
        /// Elements beyond the preset's own.
        Added = "added",
        /// The period of the slowest mode that rings.
        Period = "period",
        /// The least and the greatest modulus of a time constant.
        Fastest = "fastest",
        Slowest = "slowest",
        /// The greatest modulus of an eigenvalue of S.
        Outermost = "outermost",
        Steps = "steps",
        WaveformError = "waveform-error",
        TrapezoidalError = "trapezoidal-error",
        /// 1 where the verdict is that the run is stable and accurate, else 0.
        Stable = "stable",
        /// 1 where the verdict is that the method's errors grow or overflow, else 0.
        Unstable = "unstable",
        /// The factor by which the method's errors grow in a step.
        ErrorGrowth = "error-growth",
        /// The first probe's swing over the last quarter of the run, as a fraction of the reference's.
        LateSwing = "late-swing",
        /// How often the first probe turns round, from one step to the next.
        Reversals = "reversals",
        /// The largest residual of an algebraic equation, over the run.
        Residual = "residual",
        /// The median factor by which the largest algebraic residual changes in a step.
        Growth = "growth",
        /// The relative error of the single-step study, and what is known of it.
        StepError = "step-error",
        DiskBound = "disk-bound",
        RangeBound = "range-bound",
        Posterior = "posterior",
        Prior = "prior",
        Estimate = "estimate",
        /// 1 where the a-priori bound does not apply, else 0.
        Silent = "silent",
        /// |p(0)|, for the plain method.
        NullGain = "null-gain",
        /// The factor by which the step changes the C-norm of the transient.
        Gain = "gain",
        /// h_{m+1,m}.
        Coupling = "coupling",
        /// Ritz values outside the disk.
        Spurious = "spurious",
        /// The greatest distance of F(H_m) from the disk's centre.
        Reach = "reach",
        /// The greatest distance of the Euclidean F(S) from the disk's centre, for the regularized
        /// method.
        EuclideanReach = "euclidean-reach",
        /// The least real part in F(B), and in F_C(B).
        EuclideanEdge = "euclidean-edge",
        EnergyEdge = "energy-edge",
        /// The model's greatest relative error over the frequencies in view, and where it is least.
        ModelError = "model-error",
        BestFrequency = "best-frequency",
    }
}

words! {
    Relation, "relation" {
        Below = "<",
        AtMost = "<=",
        Equal = "=",
        AtLeast = ">=",
        Above = ">",
        /// Within 5%, as a number in prose is.
        About = "~",
        /// Within 1%.
        Close = "~~",
    }
}

/// `step-error < 1e-8`, or `period/start ~ 2` to compare with the figure as it opens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Condition {
    pub quantity: Quantity,
    pub relative: bool,
    pub relation: Relation,
    pub limit: f64,
}

const RELATIVE: &str = "/start";

impl Condition {
    pub fn holds_for(&self, value: f64) -> bool {
        let is_within = |fraction: f64| (value - self.limit).abs() <= fraction * self.limit.abs();
        match self.relation {
            Relation::Below => value < self.limit,
            Relation::AtMost => value <= self.limit || is_within(f64::EPSILON),
            Relation::Equal => is_within(f64::EPSILON),
            Relation::AtLeast => value >= self.limit || is_within(f64::EPSILON),
            Relation::Above => value > self.limit,
            Relation::About => is_within(0.05),
            Relation::Close => is_within(0.01),
        }
    }
}

impl FromStr for Condition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let [subject, relation, limit] = Vec::from_iter(text.split_whitespace())[..] else {
            return Err(format!("“{text}” is no condition such as “m <= 10”"));
        };
        Ok(Self {
            quantity: subject.trim_end_matches(RELATIVE).parse()?,
            relative: subject.ends_with(RELATIVE),
            relation: relation.parse()?,
            limit: (limit.parse()).map_err(|_| format!("“{limit}” is no number such as 1e-9"))?,
        })
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let suffix = if self.relative { RELATIVE } else { "" };
        let (quantity, relation) = (self.quantity.word(), self.relation.word());
        write!(f, "{quantity}{suffix} {relation} {:e}", self.limit)
    }
}

/// Parses a control and its argument: `gamma`, `method:plain,regularized` or `element:c1`.
pub fn control(text: &str) -> Result<(Control, &str), String> {
    let (word, argument) = text.split_once(':').unwrap_or((text, ""));
    let Some(&(_, control)) = Control::IN_LESSONS.iter().find(|entry| entry.0 == word) else {
        let choices = Vec::from_iter(Control::IN_LESSONS.iter().map(|entry| entry.0)).join(" ");
        return Err(format!("“{word}” is no control; choose from {choices}"));
    };
    match matches!(control, Control::Method | Control::Element) {
        true if argument.is_empty() => Err(format!("{word} needs an argument after a colon")),
        false if !argument.is_empty() => Err(format!("{word} takes no argument")),
        _ => Ok((control, argument)),
    }
}

/// One pair of a figure's settings, which are joined by `&`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting<'a> {
    /// A pair of a link, whole: `h=1n`.
    Link(&'a str),
    /// `C1=2n`: a capital letter marks an element.
    Value { element: &'a str, value: &'a str },
    /// `add=C2 1 2 1p`.
    Card(&'a str),
}

const LINK_KEYS: &str = "circuit size method gamma h m phi prune compare stop probes \
                         against absolute bounds prior lock zoom step background axes map input tab";

pub fn settings(text: &str) -> Result<Vec<Setting<'_>>, String> {
    let pairs = text.split('&').filter(|pair| !pair.is_empty());
    let read = pairs.map(|pair| match pair.split_once('=') {
        None | Some((_, "")) => Err(format!("“{pair}” has no value")),
        Some(("add", card)) => Ok(Setting::Card(card)),
        Some((element, value)) if element.starts_with(char::is_uppercase) => {
            Ok(Setting::Value { element, value })
        }
        Some((key, _)) if LINK_KEYS.split(' ').any(|known| known == key) => Ok(Setting::Link(pair)),
        Some((key, _)) => Err(format!("“{key}” is no setting; choose from {LINK_KEYS}")),
    });
    read.collect()
}
