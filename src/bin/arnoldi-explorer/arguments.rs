//! The commands and their flags.

use arnoldi_explorer::{FixedStep, Method, Phi, Solver, netlist::parse_number, transient::MAX_M};
use clap::{Args, CommandFactory, Parser, ValueEnum, error::ErrorKind};
use std::path::PathBuf;

const FOOTNOTE: &str = "Numbers take SPICE suffixes: 500p, 1n, 2.5u.
Exit status: 0 done, 1 bad input, 2 bad usage, 3 the run diverged.";

/// Simulates linear circuits with Krylov matrix exponentials
#[derive(Parser)]
#[command(name = "arnoldi-explorer", version, after_help = FOOTNOTE)]
pub enum Command {
    /// Print a netlist's waveforms as CSV
    #[command(after_help = FOOTNOTE)]
    Run(Run),
    /// Print one step's error, Ritz values, numerical ranges and bounds as JSON
    #[command(after_help = FOOTNOTE, mut_arg("h", |h| h.required(true)))]
    Study(Study),
}

#[derive(Args)]
pub struct Run {
    /// A SPICE netlist, or - for standard input
    pub deck: PathBuf,
    /// v(node), v(node,node) or i(element); may be repeated [default: the deck's, else every node]
    #[arg(long = "probe", value_name = "PROBE")]
    pub probes: Vec<String>,
    /// The waveform error to aim at, as a share of each probe's swing [default: 1e-6]
    #[arg(long, value_parser = tolerance, conflicts_with = "h", allow_hyphen_values = true)]
    tol: Option<f64>,
    /// Stop at this time, in place of the deck's
    #[arg(long, value_name = "TIME", value_parser = time, allow_hyphen_values = true)]
    pub stop: Option<f64>,
    #[command(flatten)]
    step: Step,
}

#[derive(Args)]
pub struct Study {
    /// A SPICE netlist, or - for standard input
    pub deck: PathBuf,
    #[command(flatten)]
    step: Step,
}

#[derive(Args)]
struct Step {
    /// How to take a step
    #[arg(long, value_enum, default_value = "structured")]
    method: MethodName,
    /// The length of a step; without it, `run` chooses h, γ and m itself
    #[arg(long, value_name = "TIME", value_parser = time, allow_hyphen_values = true)]
    h: Option<f64>,
    /// The shift γ [default: h/2]
    #[arg(long, value_name = "TIME", value_parser = time, requires = "h", allow_hyphen_values = true)]
    gamma: Option<f64>,
    /// The dimension of the Krylov space [default: 10]
    #[arg(long, value_parser = dimension, requires = "h")]
    m: Option<usize>,
    /// The φ form: 0, 1 or 2 [default: 0]
    #[arg(long, value_parser = phi, requires = "h")]
    phi: Option<Phi>,
    /// Prune spurious Ritz values
    #[arg(long, requires = "h")]
    prune: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum MethodName {
    Structured,
    Regularized,
    Plain,
    Trapezoidal,
    BackwardEuler,
}

impl Run {
    /// Exits on flags that do not go together.
    pub fn solver(&self) -> Solver {
        match (self.step.h, self.step.method) {
            (Some(h), _) => self.step.with_length(h).into(),
            (None, MethodName::Structured) => self.tol.map(Solver::adaptive).unwrap_or_default(),
            (None, _) => {
                let message = "this --method needs --h: only `structured` chooses its own steps";
                Command::command()
                    .error(ErrorKind::MissingRequiredArgument, message)
                    .exit()
            }
        }
    }
}

impl Study {
    pub fn step(&self) -> FixedStep {
        self.step
            .with_length(self.step.h.expect("`study` requires --h"))
    }
}

impl Step {
    fn with_length(&self, h: f64) -> FixedStep {
        let method = match self.method {
            MethodName::Structured => Method::Structured,
            MethodName::Regularized => Method::Regularized,
            MethodName::Plain => Method::Plain,
            MethodName::Trapezoidal => Method::Trapezoidal,
            MethodName::BackwardEuler => Method::BackwardEuler,
        };
        let mut step = FixedStep::new(method, h).prune(self.prune);
        if let Some(gamma) = self.gamma {
            step = step.gamma(gamma);
        }
        if let Some(m) = self.m {
            step = step.m(m);
        }
        if let Some(phi) = self.phi {
            step = step.phi(phi);
        }
        step
    }
}

fn time(text: &str) -> Result<f64, String> {
    match parse_number(text).map_err(|error| error.message)? {
        time if time > 0.0 => Ok(time),
        _ => Err("it must be positive".into()),
    }
}

fn tolerance(text: &str) -> Result<f64, String> {
    match parse_number(text).map_err(|error| error.message)? {
        tolerance if tolerance > 0.0 && tolerance < 1.0 => Ok(tolerance),
        _ => Err("it must lie between 0 and 1".into()),
    }
}

fn dimension(text: &str) -> Result<usize, String> {
    (text.parse().ok().filter(|m| (1..=MAX_M).contains(m)))
        .ok_or_else(|| format!("it must be a whole number from 1 to {MAX_M}"))
}

fn phi(text: &str) -> Result<Phi, &'static str> {
    match text {
        "0" => Ok(Phi::Zero),
        "1" => Ok(Phi::One),
        "2" => Ok(Phi::Two),
        _ => Err("it must be 0, 1 or 2"),
    }
}
