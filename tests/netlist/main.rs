//! Reading netlists.

#[test]
fn every_preset_reads() {
    for entry in std::fs::read_dir("www/presets").unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        assert!(
            arnoldi_explorer::netlist::read(&text)
                .unwrap()
                .circuit
                .tran
                .is_some()
        );
    }
}
