//! Chooses the reader for an element's card by its first letter, or says why there is none.

use super::{
    card_reader::CardReader,
    device::{Device, SourceKind},
};
use crate::netlist::Diagnostic;

impl<'a> CardReader<'_, 'a> {
    pub(crate) fn device(&mut self) -> Result<Device<'a>, Diagnostic> {
        let nonlinear = |device: &str| {
            format!("{device} is a nonlinear device, and only linear circuits can be simulated")
        };
        let letter = self.name.text().bytes().next().unwrap_or(b' ');
        let message = match letter {
            b'r' | b'c' | b'l' => return self.passive(letter),
            b'v' => return self.independent(SourceKind::Voltage),
            b'i' => return self.independent(SourceKind::Current),
            b'e' | b'f' | b'g' | b'h' | b'b' => return self.controlled(letter),
            b'd' => nonlinear("a diode"),
            b'q' | b'm' | b'j' | b'z' => nonlinear("a transistor"),
            b'w' if self.has_any(&["rlgc", "umodel", "fsmodel", "smodel", "tablemodel", "n=", "l="]) => {
                "this is a lossy transmission line, which is not supported; a ladder of R, L and C can stand for it".into()
            }
            b's' if self.has_any(&["mname", "fqmodel", "tstonefile"]) => {
                "this is a block of S-parameters, which like a transmission line is not supported".into()
            }
            b'p' if self.has_any(&["port=", "z0="]) => {
                "this is a port, which is not supported; a source and a resistor can stand for it".into()
            }
            b's' | b'w' => nonlinear("a switch"),
            b'a' | b'n' => nonlinear("a code model"),
            b't' | b'o' | b'u' | b'y' | b'p' => {
                "transmission lines and digital devices are not supported; \
                 a ladder of R, L and C can stand for a line"
                    .into()
            }
            b'+' => "this line continues no card".into(),
            _ => "this is not a SPICE card; a comment starts with `*`".into(),
        };
        Err(self.name.error(message))
    }

    /// Whether a key on the card starts with one of these.
    fn has_any(&self, starts: &[&str]) -> bool {
        let mut rest = self.rest;
        while !rest.at_end() {
            match rest.key().map(|key| format!("{}=", key.text())) {
                Some(key) if starts.iter().any(|start| key.starts_with(start)) => return true,
                Some(_) => {}
                None if rest.word().is_empty() => drop(rest.eat("=")),
                None => {}
            }
        }
        false
    }
}
