//! What the engine is asked for and what it returns. All of it crosses between threads.
//!
//! A [`Request`] names a scenario and the [`Part`]s wanted. The engine answers with [`Update`]s,
//! coarse to fine, which [`Results::apply`] gathers.

mod circuit;
mod errors;
mod packed;
mod planes;
mod request;
mod runs;

pub use crate::analysis::OrWhyNot;
pub use circuit::*;
pub use errors::*;
pub use planes::*;
pub use request::*;
pub use runs::*;

use super::Scenario;
use crate::netlist::Diagnostic;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Update {
    /// The deck cannot be simulated. Nothing else follows for this request.
    Refused(Vec<Diagnostic>),
    /// The fraction of a long part that is done.
    Progress { part: Part, fraction: f64 },
    /// Each part asked for arrives at least once, and last with `last` set.
    Piece {
        part: Part,
        content: OrWhyNot<Content>,
        share: Share,
        last: bool,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Content {
    Circuit(Box<CircuitInfo>),
    Waveforms(WaveformSet),
    Verdict(Verdict),
    Errors(ErrorCurves),
    Disk(Box<Disk>),
    Residuals(ResidualSet),
    MuPlane(MuPlane),
    Spectrum(Spectrum),
    ErrorMaps(ErrorMaps),
    Voltages(NodeVoltages),
    Matrices(Matrices),
    Hessenberg(Hessenberg),
}

/// How far a part has come for the current scenario.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Arrival {
    arrived: bool,
    finished_shares: usize,
    shares: usize,
    progress: Option<f64>,
}

/// The latest of every part. A field keeps its last good value until a new one arrives, so check
/// [`Results::is_current`] before showing it as current, and [`Results::why_off`] before that.
#[derive(Clone, Debug, Default)]
pub struct Results {
    /// What the current parts were computed for.
    pub scenario: Option<Scenario>,
    /// Why the current deck was refused; empty if it was not.
    pub errors: Vec<Diagnostic>,
    pub circuit: Option<CircuitInfo>,
    pub waveforms: Option<WaveformSet>,
    pub verdict: Option<Verdict>,
    pub error_vs_m: Option<ErrorCurves>,
    pub error_vs_h: Option<ErrorCurves>,
    pub error_vs_gamma: Option<ErrorCurves>,
    pub disk: Option<Disk>,
    pub residuals: Option<ResidualSet>,
    pub mu_plane: Option<MuPlane>,
    pub spectrum: Option<Spectrum>,
    pub error_maps: Option<ErrorMaps>,
    pub voltages: Option<NodeVoltages>,
    pub matrices: Option<Matrices>,
    pub hessenberg: Option<Hessenberg>,
    off: [Option<String>; Part::ALL.len()],
    arrivals: [Arrival; Part::ALL.len()],
}

impl Results {
    /// Marks `parts` as stale. Call it when they are asked for anew, and then apply only the
    /// updates of that request.
    pub fn expect(&mut self, scenario: &Scenario, parts: &[Part]) {
        self.scenario = Some(scenario.clone());
        self.errors.clear();
        for &part in parts {
            self.arrivals[part as usize] = Arrival::default();
        }
    }

    pub fn apply(&mut self, update: Update) {
        match update {
            Update::Refused(errors) => self.errors = errors,
            Update::Progress { part, fraction } => {
                self.arrivals[part as usize].progress = Some(fraction);
            }
            Update::Piece {
                part,
                content,
                share,
                last,
            } => {
                let arrival = &mut self.arrivals[part as usize];
                let has_value = arrival.arrived && self.off[part as usize].is_none();
                let merge = has_value && share.count > 1;
                arrival.arrived = true;
                arrival.shares = share.count;
                arrival.finished_shares += usize::from(last);
                match content {
                    Ok(content) => {
                        self.off[part as usize] = None;
                        self.store(part, content, merge);
                    }
                    Err(reason) => {
                        self.off[part as usize] = Some(reason);
                    }
                }
            }
        }
    }

    /// Whether the part has arrived for the current scenario, though perhaps still coarse.
    pub fn is_current(&self, part: Part) -> bool {
        self.arrivals[part as usize].arrived
    }

    pub fn is_complete(&self, part: Part) -> bool {
        let arrival = self.arrivals[part as usize];
        arrival.arrived && arrival.finished_shares >= arrival.shares
    }

    /// The fraction done of a long part that is under way.
    pub fn progress(&self, part: Part) -> Option<f64> {
        let progress = self.arrivals[part as usize].progress;
        progress.filter(|_| !self.is_complete(part))
    }

    /// The sentence to show in place of a part that does not apply to this circuit or method.
    pub fn why_off(&self, part: Part) -> Option<&str> {
        self.off[part as usize].as_deref()
    }

    fn store(&mut self, part: Part, content: Content, merge: bool) {
        match content {
            Content::Circuit(new) => self.circuit = Some(*new),
            Content::Waveforms(new) => self.waveforms = Some(new),
            Content::Verdict(new) => self.verdict = Some(new),
            Content::Errors(new) => {
                let slot = match part {
                    Part::ErrorVsH => &mut self.error_vs_h,
                    Part::ErrorVsGamma => &mut self.error_vs_gamma,
                    _ => &mut self.error_vs_m,
                };
                match slot {
                    Some(old) if merge => old.merge(new),
                    _ => *slot = Some(new),
                }
            }
            Content::Disk(new) => self.disk = Some(*new),
            Content::Residuals(new) => self.residuals = Some(new),
            Content::MuPlane(new) => self.mu_plane = Some(new),
            Content::Spectrum(new) => self.spectrum = Some(new),
            Content::ErrorMaps(new) => match &mut self.error_maps {
                Some(old) if merge => old.merge(&new),
                slot => *slot = Some(new),
            },
            Content::Voltages(new) => self.voltages = Some(new),
            Content::Matrices(new) => self.matrices = Some(new),
            Content::Hessenberg(new) => self.hessenberg = Some(new),
        }
    }
}
