//! `draw`: the schematic, as SVG.

use crate::BAD_INPUT;
use crate::streams::{print, print_message, report};
use arnoldi_explorer::{Circuit, Error};
use clap::Args;
use std::{io::Write, path::PathBuf, process::ExitCode};

#[derive(Args)]
pub struct Draw {
    /// A SPICE netlist or an LTspice schematic, or - for standard input
    pub deck: PathBuf,
}

impl Draw {
    pub fn execute(&self) -> Result<ExitCode, Error> {
        let (svg, outcome) = Circuit::drawing(Some(&*self.deck).filter(|&it| it != "-"));
        let status = svg.map(|svg| print(|out| out.write_all(svg.as_bytes())));
        report("notice", &self.deck, &outcome?);
        Ok(status.unwrap_or_else(|| {
            print_message("error", "the circuit has nothing to draw");
            BAD_INPUT.into()
        }))
    }
}
