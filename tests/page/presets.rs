//! The built-in circuits.

use arnoldi_explorer::{
    netlist,
    scenario::{PRESETS, Preset, presets::GRID_SIZES},
};

#[test]
fn every_preset_reads_without_a_notice_and_has_its_probes() {
    for preset in &PRESETS {
        let scenario = preset.scenario();
        let deck = netlist::read(&scenario.deck.text).unwrap();
        assert_eq!(deck.notices, [], "{}", preset.name);
        for label in &scenario.probes {
            let probe = netlist::parse_probe(label, &deck.circuit).unwrap();
            assert_eq!(&probe.label, label);
        }
    }
}

#[test]
fn the_mesh_has_the_size_asked_for() {
    for size in [*GRID_SIZES.start(), 7, *GRID_SIZES.end()] {
        let text = Preset::named("grid").unwrap().text(size);
        let circuit = netlist::read(&text).unwrap().circuit;
        let (pads, ground) = (4, 1);
        assert_eq!(circuit.nodes.len(), size * size + pads + ground);
    }
}
