//! Whole runs over time.
//!
//! `fixed.rs` takes steps of one length, by a Krylov method (`exponential.rs`) or a θ-method
//! (`theta_method.rs`). `adaptive/` chooses its steps for a tolerance, and `reference/` is the dense
//! solution that both are judged by. `run.rs` holds their results. `dense_output.rs`, `envelope.rs`
//! and `coarse_rows.rs` look between the output rows.

mod adaptive;
mod coarse_rows;
mod cycles;
mod dense_output;
mod envelope;
mod exponential;
mod fixed;
pub mod reference;
mod rounding;
mod rule;
mod run;
mod schedule;
mod settings;
mod theta_method;
mod times;

pub use adaptive::{MinimalResidual, ritz_exponents, run_adaptive, sketch_adaptive};
pub(crate) use coarse_rows::between_rows;
pub use coarse_rows::{coarse_rows_notice, run_fixed_between_rows, times_between_rows};
pub use cycles::{dense_cycles, off_chord};
pub use dense_output::DenseOutput;
use dense_output::{DenseStep, output_stride};
pub use envelope::{Envelope, MissedExtremes, Visibility, drawn_ranges};
pub use exponential::{NULL_GROWTH_THRESHOLD, holding_input};
pub use fixed::{FixedRun, MAX_M, Recording, StepStart, run_fixed};
pub use reference::Reference;
pub use rule::Rule;
pub use run::{
    Adaptation, AdaptiveStepRecord, Ending, Gains, Progress, Run, StepRecord, Waveforms,
    error_scales, errors_by_row, swing, waveform_error,
};
pub use schedule::{Interval, Schedule};
pub use settings::{Method, Settings};
pub use times::{bin_of, irregular, merged, rows_within};
