//! The list of products: everything that the engine can compute.

use super::Arrival;
use super::request::reads::*;
use super::{circuit::*, errors::*, frequency::*, mode::*, planes::*, runs::*, steps::*};
use crate::{netlist::Diagnostic, scenario::Scenario};
use serde::{Deserialize, Serialize};

macro_rules! products {
    ($($product:ident, $field:ident: $content:ty, $reads:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum Product {
            $($product,)*
        }

        impl Product {
            pub const ALL: &[Self] = &[$(Self::$product,)*];

            pub(super) fn reads(self) -> u32 {
                match self {
                    $(Self::$product => $reads,)*
                }
            }
        }

        #[derive(Clone, Debug, Serialize, Deserialize)]
        pub enum Content {
            $($product($content),)*
        }

        /// The latest of every product. A field keeps its last good value until a new one arrives, so
        /// check [`Results::is_current`] before showing it as current, and [`Results::why_off`]
        /// before that.
        #[derive(Clone, Debug, Default)]
        pub struct Results {
            /// What the current products were computed for.
            pub scenario: Option<Scenario>,
            /// Why the current deck was refused; empty if it was not.
            pub errors: Vec<Diagnostic>,
            $(pub $field: Option<$content>,)*
            pub(super) off: [Option<String>; Product::ALL.len()],
            pub(super) arrivals: [Arrival; Product::ALL.len()],
        }

        impl Results {
            pub(super) fn replace(&mut self, content: Content) {
                match content {
                    $(Content::$product(new) => self.$field = Some(new),)*
                }
            }
        }
    };
}

// Each product with its field of `Results`, its type and what it depends on, in the order of
// service.
products! {
    Circuit, circuit: CircuitInfo, PROBES;
    Waveforms, waveforms: WaveformSet, RUN | ZOOM;
    Disk, disk: Disk, RUN | STEP | BACKGROUND;
    Mode, mode: ModeEnergy, RUN | STEP | MODE;
    ErrorVsM, error_vs_m: ErrorCurves, RUN | STEP | BOUNDS;
    ErrorVsH, error_vs_h: ErrorCurves, RUN | STEP | BOUNDS | LOCK;
    ErrorVsGamma, error_vs_gamma: ErrorCurves, RUN | STEP | BOUNDS | LOCK;
    Hessenberg, hessenberg: Hessenberg, RUN | STEP;
    Residuals, residuals: ResidualSet, SETTINGS | ADAPTIVE;
    Response, response: Response, SETTINGS | PROBES | INPUT;
    MuPlane, mu_plane: MuPlane, GAMMA;
    Spectrum, spectrum: Spectrum, NOTHING;
    ErrorMaps, error_maps: ErrorMaps, RATIO;
    Matrices, matrices: Matrices, NOTHING;
    Used, used: Used, RUN | STEP;
    Verdict, verdict: Verdict, RUN;
    StepError, step_error: StepError, RUN | STEP;
    StabilityMaps, stability_maps: StabilityMaps, SETTINGS | MAP | PROBES;
    Voltages, voltages: NodeVoltages, NOTHING;
}
