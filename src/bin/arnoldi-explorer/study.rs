//! `study`: one step, as JSON.

use crate::flags::Step;
use crate::streams::{open, print, print_message, report};
use arnoldi_explorer::Error;
use clap::Args;
use std::{io::Write, num::NonZeroUsize, path::PathBuf, process::ExitCode};

#[derive(Args)]
pub struct Study {
    /// A SPICE netlist or an LTspice schematic, or - for standard input
    pub deck: PathBuf,
    #[command(flatten)]
    step: Step,
    /// Study the K-th step of the run, from the state that the run reached [default: a trial step
    /// from where a source first changes]
    #[arg(long = "step", value_name = "K")]
    number: Option<NonZeroUsize>,
}

impl Study {
    pub fn execute(&self) -> Result<ExitCode, Error> {
        let h = self.step.h.expect("`study` requires --h");
        let (study, notices) =
            open(&self.deck)?.study(&self.step.with_length(h), self.number.map(usize::from))?;
        report("notice", &self.deck, &notices);
        study
            .notes
            .iter()
            .for_each(|note| print_message("notice", note));
        Ok(print(|out| {
            serde_json::to_writer(&mut *out, &study)?;
            writeln!(out)
        }))
    }
}
