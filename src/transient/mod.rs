//! Whole runs over time.

mod adaptive;
mod dense_output;
mod exponential;
mod fixed;
pub mod reference;
mod rounding;
mod rule;
mod run;
mod schedule;
mod settings;
mod stepping;

pub use adaptive::{run_adaptive, sketch_adaptive};
pub use dense_output::{DenseOutput, DenseStep, output_stride};
pub use exponential::holding_input;
pub use fixed::{FixedRun, MAX_M, MAX_STEPS, Recording, StepStart, run_fixed};
pub use reference::Reference;
pub use rule::Rule;
pub use run::{
    Adaptation, Ending, Gains, Progress, Run, StepRecord, StretchRecord, Waveforms, error_scales,
    errors_by_row, swing, waveform_error,
};
pub use schedule::{Interval, Schedule};
pub use settings::{Method, Settings};
