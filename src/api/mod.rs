//! The public interface. Its types wrap the internal ones, which stay free to change.
#![deny(missing_docs)]

mod drawing;
mod files;
mod messages;
mod pencil;
mod solver;
mod spectrum;

pub use messages::{Error, Message};
pub use pencil::{Pencil, PhiVector};
pub use solver::{FixedStep, Method, Phi, Solver};

use crate::analysis::{self, Report};
use crate::netlist::{self, Deck};
use crate::system::{MatrixFiles, NamedText, System, active_parts};
use crate::transient::{
    Ending, Waveforms, between_rows, coarse_rows_notice, run_adaptive, run_fixed_between_rows,
};
use solver::Mode;
use std::{fs::File, io::Read, path::Path};

/// A linear circuit with its sources, span of time and probes, as a SPICE netlist gives them.
#[derive(Clone, Debug)]
pub struct Circuit {
    flat: netlist::Circuit,
    notices: Vec<Message>,
}

impl Circuit {
    /// Reads a netlist from text. This touches no file, so an `.include` is an error.
    pub fn parse(netlist: &str) -> Result<Self, Error> {
        Ok(Self::new(netlist::read(netlist)?))
    }

    /// Reads a netlist from a file in UTF-8, UTF-16 or Windows-1252, with the files that it
    /// includes. A netlist may include any file that the process can read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let file = File::open(path).map_err(files::unreadable)?;
        Self::from_stream(file, path.parent().unwrap_or(path))
    }

    #[doc(hidden)]
    pub fn from_stream(stream: impl Read, folder: &Path) -> Result<Self, Error> {
        let bytes = files::read_capped(stream).map_err(files::unreadable)?;
        let text = netlist::decode(&bytes)?;
        let deck = netlist::read_with(&text, &mut |name| files::included(folder, name))?;
        Ok(Self::new(deck))
    }

    fn new(Deck { circuit, notices }: Deck) -> Self {
        Self {
            flat: circuit,
            notices: notices.into_iter().map(Message).collect(),
        }
    }

    /// What was skipped, assumed or found doubtful in the netlist. Show these to the user.
    pub fn notices(&self) -> &[Message] {
        &self.notices
    }

    /// Replaces the netlist's probes by ones of the forms `v(a)`, `v(a,b)` and `i(r1)`.
    /// After an error the circuit is as it was.
    pub fn set_probes(&mut self, labels: impl IntoIterator<Item: AsRef<str>>) -> Result<(), Error> {
        let probes =
            (labels.into_iter()).map(|label| netlist::parse_probe(label.as_ref(), &self.flat));
        self.flat.probes = probes.collect::<Result<_, _>>()?;
        Ok(())
    }

    /// Replaces the stop time of `.tran`. After an error the circuit is as it was.
    pub fn set_stop(&mut self, seconds: f64) -> Result<(), Error> {
        let mut flat = self.flat.clone();
        flat.set_stop(seconds)?;
        self.flat = flat;
        Ok(())
    }

    /// Computes the probes at each `.tran` step. A run that diverges is a result, not an error:
    /// see [`Transient::diverged_at`].
    pub fn run(&self, solver: &Solver) -> Result<Transient, Error> {
        self.run_with_progress(solver, |_| {})
    }

    /// Like [`run`](Self::run), and tells `progress` now and then what fraction is done.
    pub fn run_with_progress(
        &self,
        solver: &Solver,
        mut progress: impl FnMut(f64),
    ) -> Result<Transient, Error> {
        let system = System::new(&self.flat)?;
        let times = system.span.times();
        let mut progress = |fraction| {
            progress(fraction);
            true
        };
        let (run, between) = match solver.0 {
            Mode::Adaptive { tolerance } => {
                let run = run_adaptive(&system, tolerance, &times, &mut progress)?;
                let between = between_rows(&system, &run);
                (run, between)
            }
            Mode::Fixed(settings) => {
                run_fixed_between_rows(&system, &settings, &times, &mut progress)?
            }
        };
        let coarse_rows = coarse_rows_notice(&system, &run, &between);
        let is_constant = coarse_rows.is_none()
            && system.is_undriven()
            && run.waveforms.columns.iter().all(|it| is_flat(it));
        let constant = (is_constant && run.ending == Ending::Finished).then(|| {
            let advice = match self.flat.ac {
                Some(_) => "; the command `ac` gives the frequency response",
                None => "",
            };
            netlist::Diagnostic::notice(format!(
                "the transient is constant: no source changes, and every probe stays at its first value{advice}"
            ))
        });
        let notices = system
            .notices
            .iter()
            .cloned()
            .chain(run.notices)
            .chain(coarse_rows)
            .chain(constant);
        Ok(Transient {
            labels: system
                .outputs
                .iter()
                .map(|output| output.label.clone())
                .collect(),
            waveforms: run.waveforms,
            ending: run.ending,
            notices: notices.map(Message).collect(),
        })
    }

    /// Names the parts that can feed a growing mode, if there are any.
    #[doc(hidden)]
    pub fn active_parts(&self) -> Option<String> {
        active_parts(&self.flat)
    }

    /// The matrices' files, as names and texts, and the notices of making them.
    #[doc(hidden)]
    pub fn matrices(&self) -> Result<(Vec<NamedText>, Vec<Message>), Error> {
        let MatrixFiles { files, notices } = MatrixFiles::new(&self.flat)?;
        Ok((files, notices.into_iter().map(Message).collect()))
    }

    /// The study of the run's step with this number, or of the trial step, and the notices of
    /// setting it up.
    #[doc(hidden)]
    pub fn study(
        &self,
        step: &FixedStep,
        number: Option<usize>,
    ) -> Result<(Report, Vec<Message>), Error> {
        let system = System::new(&self.flat)?;
        let report = analysis::report(&system, &step.0, number)?;
        Ok((
            report,
            system.notices.iter().cloned().map(Message).collect(),
        ))
    }
}

/// Whether the values are the same but for rounding.
fn is_flat(values: &[f64]) -> bool {
    const ROUNDING: f64 = 1e-14;
    (values.iter()).all(|value| (value - values[0]).abs() <= ROUNDING * values[0].abs())
}

/// The waveforms of a run.
#[derive(Clone, Debug)]
pub struct Transient {
    labels: Vec<String>,
    waveforms: Waveforms,
    ending: Ending,
    notices: Vec<Message>,
}

impl Transient {
    /// The times that were reached, in ascending order.
    pub fn times(&self) -> &[f64] {
        &self.waveforms.times
    }

    /// Each probe's label, in lower case, with its value at each time. Where a value jumps, it is
    /// the one just before the jump.
    pub fn probes(&self) -> impl Iterator<Item = (&str, &[f64])> {
        let columns = self.waveforms.columns.iter().map(Vec::as_slice);
        self.labels.iter().map(String::as_str).zip(columns)
    }

    /// The values of the probe with this label, in any letter case.
    pub fn probe(&self, label: &str) -> Option<&[f64]> {
        let label = label.to_lowercase();
        self.probes()
            .find(|probe| probe.0 == label)
            .map(|probe| probe.1)
    }

    /// The time by which the numbers overflowed, if they did. The waveforms end before it.
    pub fn diverged_at(&self) -> Option<f64> {
        match self.ending {
            Ending::Diverged { time, .. } => Some(time),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn ending(&self) -> Ending {
        self.ending
    }

    /// How the start or the span was chosen, any doubt about the accuracy, and whether the times
    /// are too far apart to show a probe.
    pub fn notices(&self) -> &[Message] {
        &self.notices
    }
}
