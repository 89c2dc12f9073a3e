//! `run`: the waveforms, as CSV.

use crate::{
    Command, DIVERGED,
    flags::{MethodName, Step, time},
    progress::Progress,
    streams::{Output, open, print, print_message, report, write_row},
};
use arnoldi_explorer::{
    Error, Solver, Transient, netlist::parse_number, text::csv_field, transient::Ending,
};
use clap::{Args, CommandFactory, error::ErrorKind};
use std::{
    io::{self, Write},
    path::PathBuf,
    process::ExitCode,
};

#[derive(Args)]
pub struct Run {
    /// A SPICE netlist or an LTspice schematic, or - for standard input
    pub deck: PathBuf,
    /// v(node), v(node,node) or i(element); may be repeated [default: the deck's, else every node]
    #[arg(long = "probe", value_name = "PROBE")]
    probes: Vec<String>,
    /// The waveform error to aim at, as a fraction of each probe's swing [default: 1e-6]
    #[arg(long, value_parser = tolerance, conflicts_with = "h", allow_hyphen_values = true)]
    tol: Option<f64>,
    /// Stop at this time, in place of the deck's
    #[arg(long, value_name = "TIME", value_parser = time, allow_hyphen_values = true)]
    stop: Option<f64>,
    #[command(flatten)]
    step: Step,
}

impl Run {
    pub fn execute(&self) -> Result<ExitCode, Error> {
        let solver = self.solver();
        let mut circuit = open(&self.deck)?;
        if !self.probes.is_empty() {
            circuit.set_probes(&self.probes)?;
        }
        if let Some(stop) = self.stop {
            circuit.set_stop(stop)?;
        }
        let mut progress = Progress::new();
        let transient =
            circuit.run_with_progress(&solver, move |fraction| progress.show(fraction))?;
        report("notice", &self.deck, transient.notices());
        let status = print(|out| write_csv(out, &transient));
        if let Ending::Diverged { step, time } = transient.ending() {
            let rows = transient.times().len();
            let cause = circuit.active_parts().map_or(String::new(), |parts| {
                format!(". The circuit is not passive, and may grow by itself through {parts}")
            });
            print_message(
                "error",
                format_args!(
                    "the run diverged: the numbers overflowed in step {step}, by t = {time:.4e} s; \
             the {rows} rows before that are printed{cause}"
                ),
            );
            return Ok(DIVERGED.into());
        }
        Ok(status)
    }

    /// The solver that the flags select. Exits with a usage error if they conflict.
    fn solver(&self) -> Solver {
        match (self.step.h, self.step.method) {
            (Some(h), _) => self.step.with_length(h).into(),
            (None, MethodName::Structured) => self.tol.map(Solver::adaptive).unwrap_or_default(),
            (None, _) => {
                let message = "this --method needs --h: only `structured` chooses its own steps";
                Command::command()
                    .error(ErrorKind::MissingRequiredArgument, message)
                    .exit()
            }
        }
    }
}

fn write_csv(out: &mut Output, transient: &Transient) -> io::Result<()> {
    let (labels, columns): (Vec<_>, Vec<_>) = transient.probes().unzip();
    out.write_all(b"time")?;
    for label in labels {
        write!(out, ",{}", csv_field(label))?;
    }
    for (row, time) in transient.times().iter().enumerate() {
        write_row(out, *time, columns.iter().map(|column| column[row]))?;
    }
    out.write_all(b"\n")
}

fn tolerance(text: &str) -> Result<f64, String> {
    match parse_number(text).map_err(|error| error.message)? {
        tolerance if tolerance > 0.0 && tolerance < 1.0 => Ok(tolerance),
        _ => Err("it must lie between 0 and 1".into()),
    }
}
