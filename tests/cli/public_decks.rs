//! Other people's decks, from `$ARNOLDI_SHARED/public-decks`, beside ngspice at a tight step.
//!
//! To print each deck's difference:
//!
//! ```sh
//! ARNOLDI_SHARED=/folder/that/holds/public-decks cargo test --test cli public -- --include-ignored --nocapture
//! ```
//!
//! ngspice gets each deck with its analysis and output cards written anew. The three steps after each
//! source corner are left out, because ngspice smears a jump there. Where the difference is large, the
//! test repeats with a quarter of the step, and the difference must shrink. `xyce-cap-ic` shows little:
//! both simulators ignore `IC=` without UIC and stay at zero, while the deck expects Xyce's decay.

use crate::{command, execute, scratch, table};
use arnoldi_explorer::{
    netlist::{self, Circuit, ElementKind, Probe, ProbeTarget},
    system::System,
    transient::{Waveforms, run_adaptive, waveform_error},
};
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

const DECKS: usize = 18;
/// ngspice's steps over the span, at least.
const STEPS: f64 = 50_000.0;
/// The waveform error allowed at those steps.
const AGREEMENT: f64 = 2e-4;
/// A larger difference must shrink with ngspice's step, which shows whose error it is.
const NEGLIGIBLE: f64 = 1.5e-5;
const COMPARED_ROWS: usize = 500;

/// The cards that ask for a run or for output, which the test writes anew.
const REPLACED: &str =
    ".tran .print .plot .probe .save .options .step .backanno .meas .status .width .end";

/// What ngspice 39 cannot read, or reads otherwise, and the same thing in its own spelling.
const RESPELLED: [(&str, &str, &str); 10] = [
    ("hspice-macro.sp", ".macro s", ".subckt s"),
    ("hspice-macro.sp", ".eom", ".ends"),
    ("hspice-macro.sp", "a1 resistance", "a1 {resistance}"),
    ("hspice-macro.sp", " resistance2\n", " {resistance2}\n"),
    ("hspice-macro.sp", "b VAL1+VAL2", "b {VAL1+VAL2}"),
    ("hspice-macro.sp", "b VAL1", "b {VAL1}"),
    ("hspice-macro.sp", "b 0 capacitance", "b 0 {capacitance}"),
    ("hspice-macro.sp", "V(X3.B)", "V(4)"),
    ("pspice-ic-nodeset.cir", "TC=0,0", ""),
    (
        "xyce-k-multi.cir",
        "K1 Lp L1 L2 L3 L4 0.75",
        "K1 Lp L1 .75\nK2 Lp L2 .75\nK3 Lp L3 .75\nK4 Lp L4 .75\nK5 L1 L2 .75\n\
         K6 L1 L3 .75\nK7 L1 L4 .75\nK8 L2 L3 .75\nK9 L2 L4 .75\nK10 L3 L4 .75",
    ),
];

#[test]
#[ignore = "needs ARNOLDI_SHARED and ngspice"]
fn all_run_and_agree_with_ngspice() {
    let shared = std::env::var_os("ARNOLDI_SHARED")
        .expect("set ARNOLDI_SHARED to the folder that holds public-decks/");
    let entries = fs::read_dir(Path::new(&shared).join("public-decks")).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| {
        path.extension()
            .is_some_and(|it| it != "bz2" && it != "tsv")
    });
    paths.sort();
    assert!(paths.len() >= DECKS);

    let mut disagreeing = Vec::new();
    for path in paths {
        let name = path.file_name().unwrap().to_str().unwrap();
        let outcome = execute(command("run").arg(&path), "");
        assert_eq!(outcome.status, 0, "{}", outcome.stderr);
        let bytes = fs::read(&path).unwrap();
        let text = netlist::decode(&bytes).unwrap();
        let error = difference(name, &text, STEPS);
        let finer = (error > NEGLIGIBLE).then(|| difference(name, &text, 4.0 * STEPS));
        println!(
            "{name:32} {error:.1e} {}",
            finer.map_or(String::new(), |it| format!("{it:.1e}"))
        );
        if error > AGREEMENT || finer.is_some_and(|finer| finer > error / 2.0) {
            disagreeing.push((name.to_owned(), error));
        }
    }
    assert_eq!(disagreeing, []);
}

/// Runs our solver at ngspice's own times, so that nothing is interpolated.
fn difference(name: &str, text: &str, steps: f64) -> f64 {
    let mut circuit = netlist::read(text).unwrap().circuit;
    // One deck probes nothing but its source.
    if circuit.probes.len() == 1 {
        let label = format!("v({})", circuit.nodes.last().unwrap());
        circuit
            .probes
            .push(netlist::parse_probe(&label, &circuit).unwrap());
    }
    let system = System::new(&circuit).unwrap();
    let all = ngspice(name, text, &circuit, steps);
    assert!(
        all.times.last() >= Some(&(0.999 * system.span.stop)),
        "ngspice gave up on {name}"
    );
    // Where a value jumps, ngspice takes a few steps to get there.
    let settling = 3.0 * system.span.stop / STEPS;
    let corners = [vec![0.0], system.corners()].concat();
    let is_settled = |&row: &usize| {
        let time = all.times[row];
        !corners
            .iter()
            .any(|corner| (-1e-3 * settling..settling).contains(&(time - corner)))
    };
    let rows = (0..all.times.len()).step_by(all.times.len() / COMPARED_ROWS);
    let rows: Vec<usize> = rows.filter(is_settled).collect();
    assert!(rows.len() > COMPARED_ROWS / 2);
    let pick = |values: &Vec<f64>| rows.iter().map(|&row| values[row]).collect();
    let theirs = Waveforms {
        times: pick(&all.times),
        columns: all.columns.iter().map(pick).collect(),
    };
    let ours = run_adaptive(&system, 1e-7, &theirs.times, &mut |_| true)
        .unwrap()
        .waveforms;
    assert_eq!(
        (ours.times.len(), ours.columns.len()),
        (rows.len(), theirs.columns.len())
    );
    waveform_error(&theirs, &ours)
}

fn ngspice(name: &str, text: &str, circuit: &Circuit, steps: f64) -> Waveforms {
    let mut text = text.to_owned();
    for (_, written, respelled) in RESPELLED.iter().filter(|change| change.0 == name) {
        assert!(text.contains(written), "{name}: {written}");
        text = text.replace(written, respelled);
    }
    let mut is_in_control = false;
    let is_kept = |line: &&str| {
        let keyword = line.split_whitespace().next().unwrap_or("*").to_lowercase();
        let was_in_control = is_in_control;
        is_in_control = keyword == ".control" || (is_in_control && keyword != ".endc");
        !(was_in_control || is_in_control || REPLACED.split(' ').any(|card| card == keyword))
    };
    let cards = text.lines().filter(is_kept).collect::<Vec<_>>().join("\n");
    let tran = circuit.tran.as_ref().unwrap();
    let (step, stop, longest) = (tran.step, tran.stop, tran.stop / steps);
    let uic = if tran.use_initial_conditions {
        "uic"
    } else {
        ""
    };
    let probes = circuit.probes.iter().map(|probe| vector(probe, circuit));
    let probes = probes.collect::<Vec<_>>().join(" ");
    let deck = format!(
        "{cards}\n.options reltol=1e-6\n.control\nset numdgt=15 wr_singlescale\n\
         save {probes}\ntran {step:e} {stop:e} 0 {longest:e} {uic}\nwrdata out.txt {probes}\n.endc\n.end\n"
    );

    let folder = scratch(name);
    fs::write(folder.join("deck.cir"), deck).unwrap();
    let mut ngspice = Command::new("ngspice");
    let output = ngspice
        .args(["-b", "deck.cir"])
        .current_dir(&folder)
        .output();
    let log = output.expect("this check needs ngspice").stderr;
    let rows = fs::read_to_string(folder.join("out.txt"))
        .unwrap_or_else(|_| panic!("{name}: {}", String::from_utf8_lossy(&log)));
    table(rows.lines().map(str::split_whitespace))
}

/// ngspice's name for a probe. It has none for a subcircuit's port, so this names the node itself.
fn vector(probe: &Probe, circuit: &Circuit) -> String {
    match probe.target {
        ProbeTarget::Voltage([node, netlist::GROUND]) => format!("v({})", circuit.nodes[node]),
        ProbeTarget::Current(id) => match &circuit.elements[id].kind {
            ElementKind::VoltageSource(_) | ElementKind::Inductor { .. } => probe.label.clone(),
            _ => format!("@{}[i]", circuit.elements[id].name),
        },
        ProbeTarget::Voltage(_) => probe.label.clone(),
    }
}
