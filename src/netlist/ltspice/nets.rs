//! Finds which wires, pins and labels touch, and names the nets.

use super::{Point, Sheet, SymbolKind};
use crate::netlist::{names::is_ground, text::source::lower_case};
use rustc_hash::FxHashMap;

/// A union-find structure over the positions of all wire ends, pins and labels.
struct Points {
    /// Sorted, and each once.
    at: Vec<Point>,
    parents: Vec<usize>,
}

impl Points {
    fn index(&self, point: Point) -> usize {
        self.at.partition_point(|&other| other < point)
    }

    fn find(&mut self, mut index: usize) -> usize {
        while self.parents[index] != index {
            self.parents[index] = self.parents[self.parents[index]];
            index = self.parents[index];
        }
        index
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b)] = a.min(b);
    }

    /// Joins all that lies on a wire. Another wire that only crosses it has no point there.
    fn join_along(&mut self, [a, b]: [Point; 2]) {
        let (first, last) = (self.index(a.min(b)), self.index(a.max(b)));
        let from_a = |point: Point| [0, 1].map(|axis| i64::from(point[axis] - a[axis]));
        let along = from_a(b);
        for index in first + 1..=last {
            let [x, y] = from_a(self.at[index]);
            if x * along[1] == y * along[0] {
                self.join(first, index);
            }
        }
    }
}

/// Fills in the nets of a sheet, and returns for each whether it has no label.
pub(super) fn connect(sheet: &mut Sheet) -> Vec<bool> {
    let mut at = Vec::new();
    sheet.wires.iter().for_each(|wire| at.extend(wire.ends));
    at.extend(sheet.flags.iter().map(|flag| flag.at));
    for symbol in &sheet.symbols {
        at.extend(symbol.pins.iter().map(|pin| pin.at));
    }
    at.sort_unstable();
    at.dedup();
    let parents = (0..at.len()).collect();
    let mut points = Points { at, parents };

    for wire in &sheet.wires {
        points.join_along(wire.ends);
    }
    let mut pin_counts = vec![0; points.at.len()];
    for symbol in &sheet.symbols {
        if let (SymbolKind::Jumper, [a, b]) = (symbol.kind, &symbol.pins[..]) {
            points.join(points.index(a.at), points.index(b.at));
        }
    }
    let mut labelled: FxHashMap<String, usize> = FxHashMap::default();
    for flag in &sheet.flags {
        let index = points.index(flag.at);
        let first = *labelled.entry(node_name(&flag.name)).or_insert(index);
        points.join(first, index);
    }

    let mut nets = vec![None; points.at.len()];
    let mut count = 0;
    let mut net_at = |point| {
        *nets[points.find(points.index(point))].get_or_insert_with(|| {
            count += 1;
            count - 1
        })
    };
    for wire in &mut sheet.wires {
        wire.net = net_at(wire.ends[0]);
    }
    for flag in &mut sheet.flags {
        flag.net = net_at(flag.at);
    }
    for pin in sheet.symbols.iter_mut().flat_map(|symbol| &mut symbol.pins) {
        pin.net = net_at(pin.at);
        pin_counts[pin.net] += 1;
    }

    sheet.nets = vec![String::new(); count];
    for flag in &sheet.flags {
        let (net, name) = (&mut sheet.nets[flag.net], node_name(&flag.name));
        if net.is_empty() || name == "0" {
            *net = name;
        }
    }
    let is_unlabelled = sheet.nets.iter().map(String::is_empty).collect();
    // As in LTspice: N001 and on for wires, P001 for pins that touch, NC_01 for a pin alone.
    let wired = sheet
        .wires
        .iter()
        .map(|wire| wire.net + 1)
        .max()
        .unwrap_or(0);
    let mut numbers = [0; 3];
    for (net, name) in sheet.nets.iter_mut().enumerate() {
        let series = if net < wired {
            0
        } else {
            1 + usize::from(pin_counts[net] < 2)
        };
        while name.is_empty() {
            numbers[series] += 1;
            let (stem, digits) = [("n", 3), ("p", 3), ("nc_", 2)][series];
            let candidate = format!("{stem}{:0digits$}", numbers[series]);
            if !labelled.contains_key(&candidate) {
                *name = candidate;
            }
        }
    }
    is_unlabelled
}

pub(super) fn node_name(label: &str) -> String {
    match lower_case(label) {
        name if is_ground(&name) => "0".into(),
        name => name,
    }
}
