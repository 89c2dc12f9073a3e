//! For `scripts/bench`: prints the time of a deck's adaptive run without reading or printing, and
//! the size of its factors.

use arnoldi_explorer::netlist;
use arnoldi_explorer::system::System;
use arnoldi_explorer::transient::run_adaptive;
use std::error::Error;
use std::time::{Duration, Instant};

const TOLERANCE: f64 = 1e-6;
/// Runs are repeated until this has passed, and the median counts.
const MEASURING: Duration = Duration::from_millis(300);

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: solver-bench DECK")?;
    let deck =
        netlist::read(&std::fs::read_to_string(path)?).map_err(|errors| errors[0].clone())?;
    let system = System::new(&deck.circuit)?;
    let times = system.span.times();

    let mut runs = Vec::new();
    while runs.iter().sum::<Duration>() < MEASURING {
        let start = Instant::now();
        run_adaptive(&system, TOLERANCE, &times, &mut |_| true)?;
        runs.push(start.elapsed());
    }
    runs.sort();
    let seconds = runs[runs.len() / 2].as_secs_f64();
    let entries = system.shifted_solver(system.span.step)?.lu().fill();
    println!(r#"{{"seconds": {seconds}, "factorEntries": {entries}}}"#);
    Ok(())
}
