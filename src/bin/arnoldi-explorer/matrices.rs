//! `matrices`: the circuit's equations, as files in a folder.

use crate::BAD_INPUT;
use crate::streams::{open, print_message, report};
use arnoldi_explorer::Error;
use clap::Args;
use std::{fs, path::PathBuf, process::ExitCode};

#[derive(Args)]
pub struct Matrices {
    /// A SPICE netlist or an LTspice schematic, or - for standard input
    pub deck: PathBuf,
    /// The folder for C.mtx, G.mtx, B.mtx, x0.mtx and unknowns.txt; it is made if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

impl Matrices {
    pub fn execute(&self) -> Result<ExitCode, Error> {
        let (files, notices) = open(&self.deck)?.matrices()?;
        report("notice", &self.deck, &notices);
        for (name, text) in files {
            let path = self.out.join(name);
            if let Err(error) = fs::create_dir_all(&self.out).and_then(|()| fs::write(&path, text))
            {
                print_message(
                    "error",
                    format_args!("cannot write {}: {error}", path.display()),
                );
                return Ok(BAD_INPUT.into());
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}
