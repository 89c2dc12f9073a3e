//! A deck saved again by another editor, or on Windows, is the same circuit.

use crate::support::*;
use arnoldi_explorer::netlist::{decode, read};

const WITH_SYMBOLS: &str = "Résumé – 25 °C\n.param c=2.2µ\nV1 entrée 0 SIN(0 1\n+ 1k) ; €\n\
    X1 entrée sortie rc\n.subckt rc a b\nR1 a b 4k7\nC1 b gnd {c}\n.ends\n.tran 5m\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    let byte = |c| match c {
        '€' => 0x80,
        '–' => 0x96,
        _ => u8::try_from(c).unwrap_or(b'?'),
    };
    text.chars().map(byte).collect()
}

pub fn encodings(text: &str) -> [Vec<u8>; 7] {
    let marked = format!("\u{feff}{text}");
    [
        text.into(),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        marked.into(),
        windows_1252(text),
    ]
}

#[test]
fn every_encoding_gives_the_text_back() {
    for bytes in encodings(WITH_SYMBOLS) {
        assert_eq!(decode(&bytes).unwrap(), WITH_SYMBOLS);
    }
    assert_eq!(decode(b"1\xc2\xb5\n1\xb5\n").unwrap(), "1µ\n1µ\n");
    assert!(decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR and more").is_err());
}

#[test]
fn line_ends_case_and_spacing_change_nothing() {
    for text in presets().iter().map(String::as_str).chain([WITH_SYMBOLS]) {
        let expected = meaning(&read(text).unwrap().circuit);
        for changed in [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('\n', "\r\r\n"),
            text.replace('\n', " \t\n\n   "),
            text.replace(' ', "\t"),
            text.replace(' ', " \u{a0}"),
            text.replace('(', " ( ")
                .replace(')', " ) ")
                .replace('=', " = "),
            text.replace(".end\n", "").trim_end().to_owned(),
            format!("\n{text}\u{1a}"),
            text.to_lowercase(),
            text.to_uppercase().replace('Μ', "µ"),
        ] {
            for bytes in encodings(&changed) {
                let deck =
                    read(&decode(&bytes).unwrap()).unwrap_or_else(|e| panic!("{changed}: {e:?}"));
                assert_eq!(meaning(&deck.circuit), expected, "{changed}");
            }
        }
    }
}

#[test]
fn a_schematic_is_saved_as_ltspice_would_save_it() {
    use arnoldi_explorer::netlist::{decode, encode_for_ltspice};
    assert_eq!(encode_for_ltspice("1µ €"), b"1\xb5 \x80");
    assert_eq!(encode_for_ltspice("1µΩ"), b"1\0\xb5\0\xa9\x03");
    for text in [
        "",
        "V 1µ\n",
        "V Âµ\n",
        "V 1μ Ω\n",
        "V 電気回路の例です",
        "V 🙂\n",
    ] {
        assert_eq!(decode(&encode_for_ltspice(text)).unwrap(), text);
    }
}
