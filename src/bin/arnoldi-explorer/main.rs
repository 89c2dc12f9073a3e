//! The command line: results on standard output, all else on standard error.

mod arguments;
mod progress;

use arguments::{Command, Run, Study};
use arnoldi_explorer::{Circuit, Error, Message, Transient, plot::csv::field, transient::Ending};
use clap::Parser;
use progress::Progress;
use std::{
    fmt::Display,
    io::{self, BufWriter, Write},
    path::Path,
    process::ExitCode,
};

const BAD_INPUT: u8 = 1;
const DIVERGED: u8 = 3;
/// A pipe takes this much in one write.
const OUTPUT_BUFFER: usize = 64 << 10;

fn main() -> ExitCode {
    let command = Command::parse();
    let (deck, outcome) = match &command {
        Command::Run(flags) => (&flags.deck, run(flags)),
        Command::Study(flags) => (&flags.deck, study(flags)),
    };
    outcome.unwrap_or_else(|error| {
        report("error", deck, error.messages());
        BAD_INPUT.into()
    })
}

fn run(flags: &Run) -> Result<ExitCode, Error> {
    let solver = flags.solver();
    let mut circuit = open(&flags.deck)?;
    if !flags.probes.is_empty() {
        circuit.set_probes(&flags.probes)?;
    }
    if let Some(stop) = flags.stop {
        circuit.set_stop(stop)?;
    }
    let mut progress = Progress::new();
    let transient = circuit.run_with_progress(&solver, move |fraction| progress.show(fraction))?;
    report("notice", &flags.deck, transient.notices());
    let status = print(|out| write_csv(out, &transient));
    if let Ending::Diverged { step, time } = transient.ending() {
        let rows = transient.times().len();
        say(
            "error",
            format_args!(
                "the run diverged: the numbers overflowed in step {step}, by t = {time:.4e} s; \
             the {rows} rows before that are printed"
            ),
        );
        return Ok(DIVERGED.into());
    }
    Ok(status)
}

fn study(flags: &Study) -> Result<ExitCode, Error> {
    let (study, notices) = open(&flags.deck)?.study(&flags.step())?;
    report("notice", &flags.deck, &notices);
    study.notes.iter().for_each(|note| say("notice", note));
    Ok(print(|out| {
        serde_json::to_writer(&mut *out, &study)?;
        writeln!(out)
    }))
}

fn open(deck: &Path) -> Result<Circuit, Error> {
    let circuit = match deck == "-" {
        true => Circuit::from_stream(io::stdin().lock(), Path::new(".")),
        false => Circuit::open(deck),
    }?;
    report("notice", deck, circuit.notices());
    Ok(circuit)
}

type Output = BufWriter<io::StdoutLock<'static>>;

fn print(write: impl FnOnce(&mut Output) -> io::Result<()>) -> ExitCode {
    let mut out = BufWriter::with_capacity(OUTPUT_BUFFER, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        // A reader such as `head` that has seen enough is no fault.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            say("error", format_args!("cannot write the output: {error}"));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn write_csv(out: &mut Output, transient: &Transient) -> io::Result<()> {
    let (labels, columns): (Vec<_>, Vec<_>) = transient.probes().unzip();
    out.write_all(b"time")?;
    for label in labels {
        write!(out, ",{}", field(label))?;
    }
    for (row, time) in transient.times().iter().enumerate() {
        out.write_all(b"\n")?;
        // The shortest digits that read back exactly, several times faster than `write!` gives them.
        serde_json::to_writer(&mut *out, time)?;
        for column in &columns {
            out.write_all(b",")?;
            // Adding zero turns −0 into 0.
            serde_json::to_writer(&mut *out, &(column[row] + 0.0))?;
        }
    }
    out.write_all(b"\n")
}

fn report(severity: &str, deck: &Path, messages: &[Message]) {
    let deck = match deck == "-" {
        true => "standard input".into(),
        false => deck.to_string_lossy(),
    };
    for message in messages {
        let (file, text) = (message.file().unwrap_or(&deck), message.text());
        match message.line() {
            Some(line) => say(severity, format_args!("{file}, line {line}: {text}")),
            None => say(severity, format_args!("{file}: {text}")),
        }
    }
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
fn say(severity: &str, text: impl Display) {
    let _ = io::stderr().write_all(format!("{severity}: {text}\n").as_bytes());
}
