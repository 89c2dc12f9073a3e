//! Whole runs over time.

mod adaptive;
mod exponential;
mod fixed;
mod run;
mod settings;

pub use adaptive::run_adaptive;
pub use fixed::{FixedRun, MAX_M, MAX_STEPS, Recording, run_fixed};
pub use run::{Adaptation, Ending, Progress, Run, StepRecord, Waveforms, swing, waveform_error};
pub use settings::{Method, Settings};
