//! Reading the deck, and writing to standard output and standard error.

use arnoldi_explorer::{Circuit, Error, Message};
use std::{
    fmt::Display,
    io::{self, BufWriter, Write},
    path::Path,
    process::ExitCode,
};

/// The size of the output buffer: a pipe's usual capacity.
const OUTPUT_BUFFER: usize = 64 << 10;

/// Reads a deck from a file, or from standard input for `-`.
pub fn read(deck: &Path) -> Result<Circuit, Error> {
    match deck == "-" {
        true => Circuit::from_stream(io::stdin().lock(), Path::new(".")),
        false => Circuit::open(deck),
    }
}

/// Reads a deck for a transient, and reports its notices.
pub fn open(deck: &Path) -> Result<Circuit, Error> {
    let circuit = read(deck)?;
    report("notice", deck, circuit.notices());
    Ok(circuit)
}

pub type Output = BufWriter<io::StdoutLock<'static>>;

/// Runs `write` on buffered standard output, and returns the exit status.
pub fn print(write: impl FnOnce(&mut Output) -> io::Result<()>) -> ExitCode {
    let mut out = BufWriter::with_capacity(OUTPUT_BUFFER, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        // A reader such as `head` that has seen enough is no fault.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            print_message("error", format_args!("cannot write the output: {error}"));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Prints messages about a deck to standard error, each with its file and line.
pub fn report(severity: &str, deck: &Path, messages: &[Message]) {
    let deck = match deck == "-" {
        true => "standard input".into(),
        false => deck.to_string_lossy(),
    };
    for message in messages {
        let (file, text) = (message.file().unwrap_or(&deck), message.text());
        match message.line() {
            Some(line) => print_message(severity, format_args!("{file}, line {line}: {text}")),
            None => print_message(severity, format_args!("{file}: {text}")),
        }
    }
}

/// Prints `severity: text` to standard error. Unlike `eprintln!`, it does not panic if that is
/// closed.
pub fn print_message(severity: &str, text: impl Display) {
    let _ = io::stderr().write_all(format!("{severity}: {text}\n").as_bytes());
}

/// Begins a new line of CSV, and writes `first` and the `values` on it.
pub fn write_row(
    out: &mut Output,
    first: f64,
    values: impl Iterator<Item = f64>,
) -> io::Result<()> {
    out.write_all(b"\n")?;
    // The shortest digits that read back exactly, several times faster than `write!` gives them.
    serde_json::to_writer(&mut *out, &first)?;
    for value in values {
        out.write_all(b",")?;
        // Adding zero turns −0 into 0.
        serde_json::to_writer(&mut *out, &(value + 0.0))?;
    }
    Ok(())
}
