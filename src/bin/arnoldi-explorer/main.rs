//! The command line: results on standard output, all else on standard error. One file a command.

mod ac;
mod draw;
mod flags;
mod matrices;
mod progress;
mod run;
mod streams;
mod study;

use clap::Parser;
use std::process::ExitCode;

const BAD_INPUT: u8 = 1;
const DIVERGED: u8 = 3;
const AFTER_HELP: &str = "Numbers take SPICE suffixes: 500p, 1n, 2.5u.
Exit status: 0 done, 1 bad input, 2 bad usage, 3 the run diverged.";

/// Simulates linear circuits with Krylov matrix exponentials
#[derive(Parser)]
#[command(name = "arnoldi-explorer", version, after_help = AFTER_HELP)]
enum Command {
    /// Print a netlist's waveforms as CSV
    #[command(after_help = AFTER_HELP)]
    Run(run::Run),
    /// Print the frequency response on the grid of a netlist's .ac card, as CSV
    Ac(ac::Ac),
    /// Print one step's error, Ritz values, numerical ranges and bounds as JSON
    #[command(after_help = AFTER_HELP, mut_arg("h", |h| h.required(true)))]
    Study(study::Study),
    /// Write a netlist's matrices, for C x' + G x = B s(t), as Matrix Market files
    Matrices(matrices::Matrices),
    /// Print the circuit's schematic as SVG
    Draw(draw::Draw),
}

fn main() -> ExitCode {
    let command = Command::parse();
    let (deck, outcome) = match &command {
        Command::Run(it) => (&it.deck, it.execute()),
        Command::Ac(it) => (&it.deck, it.execute()),
        Command::Study(it) => (&it.deck, it.execute()),
        Command::Matrices(it) => (&it.deck, it.execute()),
        Command::Draw(it) => (&it.deck, it.execute()),
    };
    outcome.unwrap_or_else(|error| {
        streams::report("error", deck, error.messages());
        BAD_INPUT.into()
    })
}
