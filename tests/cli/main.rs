//! The command line and the public library, as their users see them.

#[path = "../common/mod.rs"]
mod common;

mod ac;
mod draw;
mod library;
mod matrices;
mod pencil;
mod public_decks;
mod rows;
mod run;
mod study;

use arnoldi_explorer::transient::Waveforms;
use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_arnoldi-explorer"));
    command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("www/presets"));
    command.args(arguments.split_whitespace());
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

fn execute(command: &mut Command, input: &str) -> Outcome {
    let mut child = command.spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
    let output = child.wait_with_output().unwrap();
    Outcome {
        status: output.status.code().unwrap(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Runs the program in the folder of the presets.
fn explorer(arguments: &str) -> Outcome {
    execute(&mut command(arguments), "")
}

impl Outcome {
    fn header(&self) -> &str {
        self.stdout
            .lines()
            .next()
            .unwrap_or_else(|| panic!("{}", self.stderr))
    }

    fn waveforms(&self) -> Waveforms {
        table(self.stdout.lines().skip(1).map(|line| line.split(',')))
    }
}

/// Rows of a time and its values.
fn table<'a>(rows: impl Iterator<Item: Iterator<Item = &'a str>>) -> Waveforms {
    let rows: Vec<Vec<f64>> = rows
        .map(|row| row.map(|x| x.parse().unwrap()).collect())
        .collect();
    let column = |k: usize| rows.iter().map(|row| row[k]).collect();
    Waveforms {
        times: column(0),
        columns: (1..rows[0].len()).map(column).collect(),
    }
}

/// An empty folder under `target`.
fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}
