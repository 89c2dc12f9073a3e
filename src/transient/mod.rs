//! Whole runs over time.

mod adaptive;
mod exponential;
mod fixed;
pub mod reference;
mod rounding;
mod run;
mod settings;
mod stepping;

pub use adaptive::run_adaptive;
pub use fixed::{FixedRun, MAX_M, MAX_STEPS, Recording, run_fixed};
pub use reference::Reference;
pub use run::{Adaptation, Ending, Progress, Run, StepRecord, Waveforms, swing, waveform_error};
pub use settings::{Method, Settings};
