//! The AC analysis, as the command line runs it.

use super::{Circuit, Error, Message};
use crate::analysis::{FrequencyResponse, Inaccuracy};
use crate::linalg::Complex;
use crate::netlist::{self, Diagnostic};
use crate::system::Equations;

/// Frequencies times probes.
const MAX_PHASORS: usize = 50_000_000;

#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Spectrum {
    pub labels: Vec<String>,
    /// Each frequency, with each probe's phasor.
    pub rows: Vec<(f64, Vec<Complex>)>,
    /// Any doubt about the accuracy.
    pub notices: Vec<Message>,
}

impl Circuit {
    /// Those of the netlist's notices that bear on the AC analysis.
    #[doc(hidden)]
    pub fn ac_notices(&self) -> Vec<Message> {
        // A faulty card is that analysis's error.
        let sound = self.flat.ac.iter().filter(|ac| ac.frequencies.is_ok());
        let notices = sound.flat_map(|ac| &ac.notices);
        notices.cloned().map(Message).collect()
    }

    /// The response to the sources' AC parts on the grid of `.ac`. With no `probes`, the deck's.
    #[doc(hidden)]
    pub fn ac(&self, probes: &[String], progress: &mut dyn FnMut(f64)) -> Result<Spectrum, Error> {
        let ac = self.flat.ac.as_ref().ok_or_else(|| {
            Diagnostic::error("there is no `.ac` card: add one such as `.ac dec 20 1k 1meg`")
        })?;
        let refuse = |message: &str| Err(Diagnostic::error(message).at(&ac.place).into());
        let frequencies = ac.frequencies.clone()?;
        if self.flat.phasors.is_empty() {
            return refuse("no source has an AC part, so the response is 0: add `AC 1` to one");
        }
        let mut flat = self.flat.clone();
        let parsed = probes
            .iter()
            .map(|label| netlist::parse_probe(label, &self.flat));
        flat.probes = match probes {
            [] => ac.probes.clone(),
            _ => parsed.collect::<Result<_, _>>()?,
        };
        if frequencies.len().saturating_mul(flat.probes.len()) > MAX_PHASORS {
            return refuse(&format!(
                "frequencies times probes are past the limit of {MAX_PHASORS}: ask for fewer"
            ));
        }

        let equations = Equations::at_rest(&flat)?;
        let response = FrequencyResponse::new(&flat, &equations);
        let input = equations.source_input(&flat.phasors);
        let (mut rows, mut warnings) = (Vec::new(), Vec::new());
        for &hertz in &frequencies {
            progress(rows.len() as f64 / frequencies.len() as f64);
            let phasors = response.read(&input, &equations.outputs, hertz)?;
            rows.push((hertz, phasors.values));
            warnings.extend(phasors.inaccuracy);
        }
        Ok(Spectrum {
            labels: flat.probes.iter().map(|it| it.label.clone()).collect(),
            rows,
            notices: Vec::from_iter(Inaccuracy::notice(warnings.iter()).map(Message)),
        })
    }
}
