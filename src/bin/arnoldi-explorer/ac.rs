//! `ac`: the frequency response, as CSV.

use crate::{
    progress::Progress,
    streams::{print, read, report, write_row},
};
use arnoldi_explorer::{Error, text::csv_field};
use clap::Args;
use std::{io::Write, path::PathBuf, process::ExitCode};

#[derive(Args)]
pub struct Ac {
    /// A SPICE netlist or an LTspice schematic, or - for standard input
    pub deck: PathBuf,
    /// v(node), v(node,node) or i(element); may be repeated [default: the deck's, else every node]
    #[arg(long = "probe", value_name = "PROBE")]
    probes: Vec<String>,
}

impl Ac {
    pub fn execute(&self) -> Result<ExitCode, Error> {
        let circuit = read(&self.deck)?;
        report("notice", &self.deck, &circuit.ac_notices());
        let mut progress = Progress::new();
        let spectrum = circuit.ac(&self.probes, &mut move |fraction| progress.show(fraction))?;
        report("notice", &self.deck, &spectrum.notices);
        Ok(print(|out| {
            out.write_all(b"frequency")?;
            for label in &spectrum.labels {
                for part in ["re", "im"] {
                    write!(out, ",{}", csv_field(&format!("{label}.{part}")))?;
                }
            }
            for (hertz, phasors) in &spectrum.rows {
                write_row(
                    out,
                    *hertz,
                    phasors.iter().flat_map(|phasor| [phasor.re, phasor.im]),
                )?;
            }
            out.write_all(b"\n")
        }))
    }
}
