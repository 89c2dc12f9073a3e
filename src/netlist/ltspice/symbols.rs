//! LTspice's built-in linear symbols, and their pins.
//!
//! The pins' positions come from LTspice's symbol files. Public schematics confirm those of `res`,
//! `cap`, `ind`, `ind2`, `voltage`, `current`, `e`, `f` and the jumper. LTspice itself has not been run.

use super::{Point, SymbolKind, SymbolKind::*};

const RESISTOR: &[Point] = &[[16, 16], [16, 96]];
const CAPACITOR: &[Point] = &[[16, 0], [16, 64]];
const VOLTAGE: &[Point] = &[[0, 16], [0, 96]];
const CURRENT: &[Point] = &[[0, 0], [0, 80]];
const LINE: &[Point] = &[[-48, -16], [-48, 16], [48, -16], [48, 16]];

/// A symbol's kind, and its pins relative to its origin. A user's symbol of the same name may have
/// other pins, so the folder must match too.
pub(super) fn find(library_name: &str) -> (SymbolKind, &'static [Point]) {
    let path = library_name.to_ascii_lowercase();
    let in_misc = path
        .strip_prefix("misc")
        .filter(|rest| rest.starts_with(['\\', '/']));
    match in_misc.unwrap_or(&path).trim_start_matches(['\\', '/']) {
        "europeanresistor" => (Resistor, RESISTOR),
        "europeancap" | "europeanpolcap" => (Capacitor, CAPACITOR),
        "signal" | "battery" => (VoltageSource, VOLTAGE),
        "cell" => (VoltageSource, &[[0, 0], [0, 64]]),
        "jumper" => (Jumper, &[[-32, 64], [32, 64]]),
        _ if in_misc.is_some() => (Unsupported, &[]),
        "res" => (Resistor, RESISTOR),
        "res2" => (Resistor, CAPACITOR),
        "cap" | "polcap" => (Capacitor, CAPACITOR),
        "ind" | "ind2" => (Inductor, RESISTOR),
        "voltage" => (VoltageSource, VOLTAGE),
        "current" | "load2" => (CurrentSource, CURRENT),
        "load" => (CurrentSource, CAPACITOR),
        "e" => (Vcvs, &[[0, 16], [0, 96], [-48, 32], [-48, 80]]),
        "e2" => (Vcvs, &[[0, 16], [0, 96], [-48, 80], [-48, 32]]),
        "g" => (Vccs, &[[0, 96], [0, 16], [-48, 32], [-48, 80]]),
        "g2" => (Vccs, &[[0, 96], [0, 16], [-48, 80], [-48, 32]]),
        "f" => (Cccs, CURRENT),
        "h" => (Ccvs, VOLTAGE),
        "bv" => (BehaviouralVoltage, VOLTAGE),
        "bi" => (BehaviouralCurrent, CURRENT),
        "bi2" => (BehaviouralCurrent, &[[0, 80], [0, 0]]),
        "tline" | "ltline" => (Unsupported, LINE),
        _ => (Unsupported, &[]),
    }
}

/// The letter that starts the card, if there is a card.
pub(super) fn prefix(kind: SymbolKind) -> &'static str {
    match kind {
        Resistor => "R",
        Capacitor => "C",
        Inductor => "L",
        VoltageSource => "V",
        CurrentSource => "I",
        Vcvs => "E",
        Vccs => "G",
        Cccs => "F",
        Ccvs => "H",
        BehaviouralVoltage | BehaviouralCurrent => "B",
        Jumper | Unsupported => "",
    }
}

/// The value of a symbol that is given none. Only `signal` has one: the other symbols' defaults are
/// placeholders, such as `R`.
pub(super) fn default_value(library_name: &str) -> &'static str {
    match library_name.to_ascii_lowercase().ends_with("signal") {
        true => "SINE(0 1 1K)",
        false => "",
    }
}

pub(super) fn why_refused(library_name: &str) -> String {
    let device = match library_name.to_ascii_lowercase().as_str() {
        "tline" | "ltline" => {
            return "transmission lines are not supported; a ladder of R, L and C can stand for a line"
                .into();
        }
        "diode" | "zener" | "schottky" | "led" | "varactor" | "tvsdiode" => "a diode",
        "npn" | "npn2" | "npn3" | "npn4" | "pnp" | "pnp2" | "pnp4" | "lpnp" | "nmos" | "nmos4"
        | "pmos" | "pmos4" | "njf" | "pjf" | "mesfet" => "a transistor",
        "sw" | "csw" => "a switch",
        _ => {
            let name = library_name.replace("\\\\", "\\");
            return format!(
                "the symbol `{name:.60}` is not supported: only LTspice's stock linear symbols are"
            );
        }
    };
    format!("{device} is a nonlinear device, and only linear circuits can be simulated")
}
