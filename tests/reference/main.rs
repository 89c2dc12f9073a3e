//! The dense reference and the time-stepping rules.

mod closed_forms;
mod fixtures;
mod single_step;
mod stepping;

use arnoldi_explorer::netlist;
use arnoldi_explorer::system::System;
use arnoldi_explorer::transient::Waveforms;

fn system(deck: &str) -> System {
    System::new(&netlist::read(deck).unwrap().circuit).unwrap()
}

fn project_file(path: &str) -> String {
    std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn preset(name: &str) -> System {
    system(&project_file(&format!("www/presets/{name}.cir")))
}

/// A preset's waveforms as computed in 320-bit arithmetic.
fn fixture(name: &str) -> Waveforms {
    let text = project_file(&format!("tests/fixtures/{name}.csv"));
    let row = |line: &str| line.split(',').map(|x| x.parse().unwrap()).collect();
    let rows: Vec<Vec<f64>> = text.lines().skip(1).map(row).collect();
    let column = |k: usize| rows.iter().map(|row| row[k]).collect();
    Waveforms {
        times: column(0),
        columns: (1..rows[0].len()).map(column).collect(),
    }
}

fn sampled(times: &[f64], formula: impl Fn(f64) -> f64) -> Waveforms {
    Waveforms {
        times: times.to_vec(),
        columns: vec![times.iter().map(|&t| formula(t)).collect()],
    }
}
