//! Probes: from `.print` and its like, and from labels that the user types.

use crate::netlist::{
    Circuit, Diagnostic, ElementId, GROUND, NodeId, Probe, ProbeTarget,
    log::{Analysis, Log},
    names::{ammeter_name, is_ground, is_internal, spellings},
    text::{cursor::Cursor, source::lower_case},
};
use rustc_hash::{FxHashMap, FxHashSet};

/// Each wildcard is tried on every name, so their number is capped.
const MAX_PATTERNS: usize = 100;

/// Reads `v(a)`, `v(a,b)` or `i(r1)`, in any letter case.
pub fn parse_probe(label: &str, circuit: &Circuit) -> Result<Probe, Diagnostic> {
    let node = |name: &str| {
        let port = || circuit.ports.iter().find(|port| port.0 == name);
        (circuit.nodes.iter().position(|node| node == name)).or_else(|| Some(port()?.1))
    };
    let element = |name: &str| circuit.elements.iter().position(|e| e.name == name);
    let names = Names {
        node: &node,
        element: &element,
    };
    (names.probe(&lower_case(label)))
        .map_err(|reason| Diagnostic::error(format!("cannot probe `{label}`: {reason}")))
}

/// Looks up nodes and elements by their flat names.
pub(crate) struct Names<'n> {
    pub(crate) node: &'n dyn Fn(&str) -> Option<NodeId>,
    pub(crate) element: &'n dyn Fn(&str) -> Option<ElementId>,
}

impl Names<'_> {
    fn probe(&self, label: &str) -> Result<Probe, String> {
        let label: String = label.split_ascii_whitespace().collect();
        let label = label.trim_matches(['{', '}', '"', '\'']);
        let unknown_form = || "the forms are v(node), v(node,node) and i(element)".to_owned();
        let ngspice_current = || label.strip_prefix('@')?.strip_suffix("[i]");
        if let Some(name) = label.strip_suffix("#branch").or_else(ngspice_current) {
            return self.current(name);
        }
        match label
            .strip_suffix(')')
            .and_then(|label| label.split_once('('))
        {
            Some(("v", inside)) => match self.voltage(inside) {
                // `v(a)-v(b)` is an expression, not a node with parentheses in its name.
                Err(_) if inside.contains(')') => Err(unknown_form()),
                found => found,
            },
            Some(("i" | "i1", name)) => self.current(name),
            _ => self.voltage(label).map_err(|_| unknown_form()),
        }
    }

    fn voltage(&self, inside: &str) -> Result<Probe, String> {
        let find = |name: &str| {
            if is_ground(name) {
                return Ok((GROUND, name.to_owned()));
            }
            let node = spellings(name).find_map(|flat| (self.node)(&flat));
            let node = node.ok_or_else(|| format!("there is no node `{name}`"))?;
            // Brackets only mark a name as a node's, unless they are part of it.
            let is_marked = name.starts_with('[') && (self.node)(name).is_none();
            Ok::<_, String>((
                node,
                if is_marked {
                    &name[1..name.len() - 1]
                } else {
                    name
                }
                .to_owned(),
            ))
        };
        let (label, nodes) = match inside.split_once(',') {
            Some((plus, minus)) => {
                let (plus, minus) = (find(plus)?, find(minus)?);
                (format!("v({},{})", plus.1, minus.1), [plus.0, minus.0])
            }
            None => find(inside).map(|(node, name)| (format!("v({name})"), [node, GROUND]))?,
        };
        let target = ProbeTarget::Voltage(nodes);
        Ok(Probe { label, target })
    }

    fn current(&self, name: &str) -> Result<Probe, String> {
        let element = spellings(name)
            .find_map(|flat| (self.element)(&ammeter_name(&flat)).or_else(|| (self.element)(&flat)))
            .ok_or_else(|| format!("there is no two-terminal element `{name}`"))?;
        Ok(Probe {
            label: format!("i({name})"),
            target: ProbeTarget::Current(element),
        })
    }
}

/// The probes of a deck's output cards, in order and each once, if there are any.
pub(crate) fn from_cards(
    cards: &[Cursor],
    analysis: Analysis,
    circuit: &Circuit,
    names: &Names,
    log: &Log,
) -> Option<Vec<Probe>> {
    let is_ac = analysis == Analysis::Ac;
    let mut probes = Vec::new();
    let mut labels = FxHashSet::default();
    let mut add = |probe: Probe| {
        if labels.insert(probe.label.clone()) {
            probes.push(probe);
        }
    };
    let mut patterns = FxHashMap::default();
    for &card in cards {
        for item in items(card, is_ac, log) {
            let skip = |reason: &str| {
                log.notice(if is_ac { "ac probe" } else { "probe" }, item, || {
                    format!("the probe `{item}` is skipped: {reason}")
                });
            };
            match pattern(item.text()) {
                Some(_) if patterns.len() >= MAX_PATTERNS => skip("there are too many wildcards"),
                Some(pattern) => {
                    let matches_any = *patterns.entry(pattern).or_insert_with(|| {
                        matching(pattern, circuit, names)
                            .into_iter()
                            .map(&mut add)
                            .count()
                            > 0
                    });
                    if !matches_any {
                        skip("no name matches it");
                    }
                }
                None => names
                    .probe(&match is_ac {
                        true => underlying_probe(item.text()),
                        false => item.text().into(),
                    })
                    .map_or_else(|reason| skip(&reason), &mut add),
            }
        }
    }
    (!probes.is_empty()).then_some(probes)
}

pub(crate) fn every_node(circuit: &Circuit, names: &Names) -> Vec<Probe> {
    matching(("v", ""), circuit, names)
}

/// Turns `vdb(a)`, `vp(a)`, `db(v(a))` and their like into `v(a)`, whose phasor gives them all.
fn underlying_probe(item: &str) -> String {
    match item.split_once('(') {
        Some(("db" | "mag" | "ph" | "phase" | "real" | "imag" | "abs", inside)) => {
            inside.strip_suffix(')').unwrap_or(inside).into()
        }
        Some((
            kind @ ("vm" | "vdb" | "vp" | "vr" | "vi" | "im" | "idb" | "ip" | "ir" | "ii"),
            rest,
        )) => {
            format!("{}({rest}", &kind[..1])
        }
        _ => item.into(),
    }
}

/// The items that an output card lists for the transient, or with `is_ac` for the AC analysis.
fn items<'a>(mut card: Cursor<'a>, is_ac: bool, log: &Log) -> Vec<Cursor<'a>> {
    let keyword = card.word();
    match card.next_word() {
        "tran" if is_ac => return Vec::new(),
        "tran" => drop(card.word()),
        "ac" if is_ac && keyword.text() != ".save" => drop(card.word()),
        analysis @ ("ac" | "dc" | "op" | "noise" | "disto" | "sens" | "hb" | "pz" | "sp")
            if keyword.text() != ".save" =>
        {
            log.notice("analysis", keyword, || {
                format!("`{keyword} {analysis}` is skipped: it is for another analysis")
            });
            return Vec::new();
        }
        _ => {}
    }
    let mut items = Vec::new();
    while card.peek().is_some() {
        let mut item = card.value();
        if item.is_empty() {
            card.take(usize::from(!card.is_empty()));
            continue;
        }
        if matches!(item.text(), "v" | "i") && card.peek() == Some(b'(') {
            item = item.through(card.value());
        }
        // `format=csv` sets up Xyce's output, and HSPICE names a column with `out=v(a)`.
        if card.eat("=") {
            item = card.value();
            if !item.text().contains('(') {
                continue;
            }
        }
        // `(0,5)` gives the limits of a plot.
        if !item.text().starts_with('(') {
            items.push(item);
        }
    }
    items
}

/// For a wildcard such as `v(x1.*)`, `i(*)` or `all`: its kind, `v` or `i`, and the prefix of its
/// names.
fn pattern(item: &str) -> Option<(&str, &str)> {
    match item {
        "all" | "allv" | "v(alias(*))" => Some(("v", "")),
        "alli" | "i(alias(*))" => Some(("i", "")),
        _ => (item.strip_suffix("*)")?.split_once('('))
            .filter(|(kind, _)| matches!(*kind, "v" | "i")),
    }
}

fn matching((kind, start): (&str, &str), circuit: &Circuit, names: &Names) -> Vec<Probe> {
    let start = start.replace(':', ".");
    let matches = |name: &str| name.starts_with(&start) && !is_internal(name);
    if kind == "i" {
        let elements = circuit
            .elements
            .iter()
            .filter(|element| matches(&element.name));
        return elements
            .filter_map(|element| names.current(&element.name).ok())
            .collect();
    }
    let nodes = circuit.nodes.iter().enumerate().skip(1);
    // Ports repeat outer nodes, so they count only where an instance is asked for.
    let ports =
        (circuit.ports.iter().map(|(name, node)| (*node, name))).filter(|_| !start.is_empty());
    (nodes.chain(ports).filter(|(_, name)| matches(name)))
        .map(|(node, name)| Probe {
            label: format!("v({name})"),
            target: ProbeTarget::Voltage([node, GROUND]),
        })
        .collect()
}
