//! Flat decks of plain cards.

use super::*;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub struct Deck {
    pub circuit: Circuit,
    pub notices: Vec<Diagnostic>,
}

/// Gives the bytes of an included file, by its path from the deck's folder, or says why not.
pub type Include<'a> = &'a mut dyn FnMut(&str) -> Result<Vec<u8>, String>;

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Editable {
    pub element: String,
    pub part: String,
    pub unit: String,
    pub value: f64,
    pub place: Place,
    pub span: Range<usize>,
    pub uses: usize,
}

pub fn read_with(text: &str, _include: Include) -> Result<Deck, Vec<Diagnostic>> {
    read(text)
}

pub fn among<'a>(
    files: &'a [(String, String)],
) -> impl FnMut(&str) -> Result<Vec<u8>, String> + 'a {
    |path| {
        files
            .iter()
            .find(|file| file.0 == path)
            .map(|file| file.1.clone().into_bytes())
            .ok_or("no such file".into())
    }
}

pub fn editable_values(text: &str, _include: Include) -> Result<Vec<Editable>, Vec<Diagnostic>> {
    let lines: Vec<_> = text.lines().collect();
    Ok(read(text)?
        .circuit
        .elements
        .iter()
        .filter_map(|element| {
            let (value, unit) = match element.kind {
                ElementKind::Resistor { ohms } => (ohms, "Ω"),
                ElementKind::Capacitor { farads, .. } => (farads, "F"),
                ElementKind::Inductor { henries, .. } => (henries, "H"),
                _ => return None,
            };
            let word = lines[element.place.line - 1].split_whitespace().nth(3)?;
            let start = word.as_ptr() as usize - text.as_ptr() as usize;
            Some(Editable {
                element: element.name.clone(),
                part: String::new(),
                unit: unit.into(),
                value,
                place: element.place.clone(),
                span: start..start + word.len(),
                uses: 1,
            })
        })
        .collect())
}

pub fn set_value(text: &str, editable: &Editable, value: f64) -> Result<String, Diagnostic> {
    let mut text = text.to_owned();
    text.replace_range(editable.span.clone(), &format_number(value));
    Ok(text)
}

pub fn parse_probe(label: &str, circuit: &Circuit) -> Result<Probe, Diagnostic> {
    let label = label.to_lowercase().replace(' ', "");
    let node = |name: &str| circuit.nodes.iter().position(|node| node == name);
    let target = || {
        let (kind, inner) = label.strip_suffix(')')?.split_once('(')?;
        let (a, b) = inner.split_once(',').unwrap_or((inner, "0"));
        Some(match kind {
            "v" => ProbeTarget::Voltage([node(a)?, node(b)?]),
            _ => ProbeTarget::Current(circuit.elements.iter().position(|e| e.name == inner)?),
        })
    };
    let target = target().ok_or_else(|| Diagnostic::error(format!("no probe {label}")))?;
    Ok(Probe { label, target })
}

pub fn read(text: &str) -> Result<Deck, Vec<Diagnostic>> {
    let mut circuit = Circuit {
        title: text.lines().next().unwrap_or("").into(),
        nodes: vec!["0".into()],
        ..Circuit::default()
    };
    let mut ids = rustc_hash::FxHashMap::from_iter([("0".to_owned(), 0)]);
    for (index, line) in text.to_lowercase().lines().enumerate().skip(1) {
        let place = Place {
            file: None,
            line: index + 1,
        };
        card(line.trim(), &place, &mut circuit, &mut ids)
            .ok_or_else(|| vec![Diagnostic::error("this card cannot be read").at(&place)])?;
    }
    if circuit.probes.is_empty() {
        circuit.probes = (1..circuit.nodes.len())
            .map(|n| Probe {
                label: format!("v({})", circuit.nodes[n]),
                target: ProbeTarget::Voltage([n, 0]),
            })
            .collect();
    }
    Ok(Deck {
        circuit,
        notices: Vec::new(),
    })
}

fn card(
    line: &str,
    place: &Place,
    circuit: &mut Circuit,
    ids: &mut rustc_hash::FxHashMap<String, usize>,
) -> Option<()> {
    let words: Vec<_> = line
        .split([' ', '\t', '(', ')', '=', ','])
        .filter(|w| !w.is_empty())
        .collect();
    let number = |i: usize| Some(number::whole(words.get(i)?).ok()?.value);
    let place = place.clone();
    let Some(&name) = words.first().filter(|w| !w.starts_with('*')) else {
        return Some(());
    };
    match name {
        ".end" | ".opti" | ".width" => return Some(()),
        ".tran" => {
            circuit.tran = Some(Tran {
                place,
                step: number(1)?,
                start: number(3).unwrap_or(0.0),
                stop: number(2)?,
                use_initial_conditions: words.contains(&"uic"),
            });
            return Some(());
        }
        ".print" => {
            for label in line.split_whitespace().skip(2) {
                let probe = parse_probe(label, circuit).ok()?;
                circuit.probes.push(probe);
            }
            return Some(());
        }
        _ => {}
    }
    let find = |i: usize| {
        circuit
            .elements
            .iter()
            .position(|e| Some(&e.name.as_str()) == words.get(i))
    };
    if name.starts_with('k') {
        let inductors = [find(1)?, find(2)?];
        circuit.couplings.push(Coupling {
            name: name.into(),
            place,
            inductors,
            k: number(3)?,
        });
        return Some(());
    }
    let mut node = |i: usize| {
        Some(*ids.entry(words.get(i)?.to_string()).or_insert_with(|| {
            circuit.nodes.push(words[i].into());
            circuit.nodes.len() - 1
        }))
    };
    let nodes = [node(1)?, node(2)?];
    let waveform = || {
        let at = words
            .iter()
            .skip(3)
            .position(|w| ["pwl", "pulse", "sin"].contains(w))
            .map(|at| at + 3);
        let Some(at) = at else {
            return number(words.len() - 1).map(Waveform::Dc);
        };
        let v: Vec<f64> = (at + 1..words.len()).map(number).collect::<Option<_>>()?;
        Some(match (words[at], &v[..]) {
            ("pwl", _) => Waveform::Pwl(v.chunks_exact(2).map(|p| (p[0], p[1])).collect()),
            ("pulse", &[initial, pulsed, delay, rise, fall, width, period]) => {
                Waveform::Pulse(Pulse {
                    initial,
                    pulsed,
                    delay,
                    rise,
                    fall,
                    width,
                    period: Some(period),
                    count: None,
                })
            }
            ("sin", &[offset, amplitude, frequency]) => Waveform::Sine(Sine {
                offset,
                amplitude,
                frequency,
                delay: 0.0,
                damping: 0.0,
                phase: 0.0,
            }),
            _ => return None,
        })
    };
    let kind = match name.as_bytes()[0] {
        b'r' => ElementKind::Resistor { ohms: number(3)? },
        b'c' => ElementKind::Capacitor {
            farads: number(3)?,
            initial: number(5),
        },
        b'l' => ElementKind::Inductor {
            henries: number(3)?,
            initial: number(5),
        },
        b'v' => ElementKind::VoltageSource(waveform()?),
        b'i' => ElementKind::CurrentSource(waveform()?),
        b'e' => ElementKind::Vcvs {
            control: [node(3)?, node(4)?],
            gain: number(5)?,
        },
        b'g' => ElementKind::Vccs {
            control: [node(3)?, node(4)?],
            gain: number(5)?,
        },
        b'f' => ElementKind::Cccs {
            control: find(3)?,
            gain: number(4)?,
        },
        b'h' => ElementKind::Ccvs {
            control: find(3)?,
            gain: number(4)?,
        },
        _ => return None,
    };
    circuit.elements.push(Element {
        name: name.into(),
        place,
        nodes,
        kind,
    });
    Some(())
}
