//! Seeded circuits too large to be spanned whole, each hard for an estimate in its own way.

use crate::common::random::Random;
use std::fmt::{Display, Write};

/// From a seed and a rough number of states to a deck.
pub type Family = fn(u64, usize) -> String;

pub const FAMILIES: [(&str, Family); 12] = [
    ("quiet ringing", quiet_ringing),
    ("every node probed", every_node_probed),
    ("many timings", many_timings),
    ("spread tree", spread_tree),
    ("line", line),
    ("crosstalk", crosstalk),
    ("many resonators", many_resonators),
    ("late start", late_start),
    ("equal probes", equal_probes),
    ("ringing among parasitics", ringing_among_parasitics),
    ("weak growth", weak_growth),
    ("amplifier chains", amplifier_chains),
];

const ROWS: usize = 400;

struct Deck {
    random: Random,
    text: String,
    cards: usize,
    /// The spacing of the rows.
    spacing: f64,
    first_row: usize,
}

impl Deck {
    fn new(seed: u64, spacings: [f64; 2]) -> Self {
        let mut random = Random(seed);
        Self {
            spacing: random.between(spacings[0], spacings[1]),
            random,
            text: format!("seed {seed}\n"),
            cards: 0,
            first_row: 0,
        }
    }

    fn card(
        &mut self,
        letter: char,
        a: impl Display,
        b: impl Display,
        rest: impl Display,
    ) -> String {
        self.cards += 1;
        let name = format!("{letter}{}", self.cards);
        writeln!(self.text, "{name} {a} {b} {rest}").unwrap();
        name
    }

    fn part(
        &mut self,
        letter: char,
        a: impl Display,
        b: impl Display,
        [low, high]: [f64; 2],
    ) -> String {
        let value = self.random.between(low, high);
        self.card(letter, a, b, format!("{value:.4e}"))
    }

    /// A step, a pulse train or a sine. Corners fall between the rows.
    fn wave(&mut self, height: f64) -> String {
        let ranges = [[1.0, 20.0], [0.3, 10.0], [10.0, 80.0]];
        let [delay, edge, width] =
            ranges.map(|[low, high]| self.spacing * self.random.between(low, high));
        match self.random.below(5) {
            0 => format!("sin(0 {height} {:e} {delay:e})", 0.5 / width),
            1 | 2 => format!("pwl({delay:e} 0 {:e} {height})", delay + edge),
            _ => format!(
                "pulse(0 {height} {delay:e} {edge:e} {edge:e} {width:e} {:e})",
                4.0 * width
            ),
        }
    }

    /// A square RC grid on the nodes `1..=side²`, whose number it returns.
    fn grid(&mut self, states: usize) -> usize {
        let side = states.isqrt() + 1;
        let (ohms, farads) = (
            self.random.between(0.03, 2.0),
            self.random.between(5e-12, 5e-10),
        );
        for node in 1..=side * side {
            self.part('c', node, 0, [farads, 3.0 * farads]);
            let neighbours = [
                (node % side != 0, node + 1),
                (node > side, node.wrapping_sub(side)),
            ];
            for (_, other) in neighbours.into_iter().filter(|it| it.0) {
                self.part('r', node, other, [ohms, 2.0 * ohms]);
            }
        }
        self.part('r', 1, 0, [0.05, 1.0]);
        self.part('r', side * side, 0, [0.05, 1.0]);
        side * side
    }

    fn load(&mut self, nodes: usize) -> usize {
        let (node, wave) = (1 + self.random.below(nodes), self.wave(0.05));
        self.card('i', node, 0, wave);
        node
    }

    /// A small resonator on some node. Returns probes of its current and its voltage.
    fn resonator(&mut self, nodes: usize) -> [String; 2] {
        let (node, tip) = (1 + self.random.below(nodes), format!("tip{}", self.cards));
        let coil = self.part('l', node, &tip, [2e-10, 8e-9]);
        self.part('c', &tip, 0, [3e-14, 3e-12]);
        self.part('r', node, &tip, [2e3, 3e5]);
        [format!("i({coil})"), format!("v({tip})")]
    }

    /// Sections of about 50 Ω between the nodes `{name}0` and `{name}{sections}`. Returns their coils.
    fn sections(
        &mut self,
        name: char,
        sections: usize,
        delay: f64,
        ohms: Option<f64>,
    ) -> Vec<String> {
        let node = |k: usize| format!("{name}{k}");
        self.part('r', node(sections), 0, [20.0, 3e3]);
        let section = |k: usize| {
            let mut from = node(k);
            if let Some(ohms) = ohms {
                from.push('r');
                self.card('r', node(k), &from, ohms);
            }
            self.part('c', node(k + 1), 0, [delay / 52.0, delay / 48.0]);
            self.part('l', from, node(k + 1), [48.0 * delay, 52.0 * delay])
        };
        (0..sections).map(section).collect()
    }

    fn driver(&mut self, node: &str) {
        let wave = self.wave(1.0);
        self.card('v', "in", 0, wave);
        self.part('r', "in", node, [10.0, 120.0]);
    }

    fn finish(self, probes: impl IntoIterator<Item = String>) -> String {
        let (text, spacing, probes) = (self.text, self.spacing, Vec::from_iter(probes).join(" "));
        format!(
            "{text}.tran {spacing:e} {:e} {:e}\n.print tran {probes}\n",
            ROWS as f64 * spacing,
            self.first_row as f64 * spacing
        )
    }
}

/// The probe sees ringing that is faster than the rows, and holds next to none of the energy.
fn quiet_ringing(seed: u64, states: usize) -> String {
    let mut deck = Deck::new(seed, [3e-11, 2e-9]);
    let nodes = deck.grid(states);
    let load = deck.load(nodes);
    let [current, voltage] = deck.resonator(nodes);
    let probe = if deck.random.chance(0.7) {
        current
    } else {
        voltage
    };
    deck.finish([probe, format!("v({load})")])
}

/// Ringing that is faster than the rows, in a few probes among very many.
fn every_node_probed(seed: u64, states: usize) -> String {
    let mut deck = Deck::new(seed, [3e-11, 2e-9]);
    let nodes = deck.grid(states);
    deck.load(nodes);
    let ringing = [(); 3].map(|()| deck.resonator(nodes)).concat();
    deck.finish((1..=nodes).map(|node| format!("v({node})")).chain(ringing))
}

/// Probes that share an adjoint space each ring at a frequency of their own.
fn many_resonators(seed: u64, states: usize) -> String {
    let mut deck = Deck::new(seed, [3e-11, 2e-9]);
    let nodes = deck.grid(states);
    deck.load(nodes);
    let ringing = Vec::from_iter((0..12).map(|k| deck.resonator(nodes)[k % 2].clone()));
    deck.finish(ringing)
}

/// The responses to several sources add up, and may cancel.
fn many_timings(seed: u64, states: usize) -> String {
    let mut deck = Deck::new(seed, [1e-11, 1e-9]);
    let nodes = deck.grid(states);
    let loads = [(); 5].map(|()| deck.load(nodes));
    let across = [format!("v({})", loads[0]), format!("v(2,{})", nodes - 1)];
    let ringing = [(); 2].map(|()| deck.resonator(nodes)).concat();
    deck.finish(across.into_iter().chain(ringing))
}

/// Values over five decades, so that modes of every kind crowd together.
fn spread_tree(seed: u64, states: usize) -> String {
    let mut deck = Deck::new(seed, [1e-10, 2e-8]);
    deck.driver("1");
    for node in 2..=states {
        let parent = 1 + deck.random.below(node - 1);
        deck.part('c', node, 0, [3e-14, 3e-9]);
        if deck.random.chance(0.2) {
            deck.part('l', parent, node, [1e-9, 1e-6]);
            deck.part('r', parent, node, [1e3, 3e5]);
        } else {
            deck.part('r', parent, node, [0.3, 3e4]);
        }
    }
    deck.finish([3, 11, 24].map(|node| format!("v({node})")))
}

/// Every mode rings, and the far end hears nothing for a while.
fn line(seed: u64, states: usize) -> String {
    let mut deck = Deck::new(seed, [1e-11, 1e-10]);
    let sections = states.div_ceil(2);
    let flight = ROWS as f64 * deck.spacing / deck.random.between(1.2, 30.0);
    let ohms = deck.random.chance(0.5).then_some(20.0 / sections as f64);
    deck.driver("a0");
    let coils = deck.sections('a', sections, flight / sections as f64, ohms);
    deck.finish([
        format!("v(a{sections})"),
        format!("i({})", coils[sections / 3]),
    ])
}

/// A line that hears only a whisper of its neighbour.
fn crosstalk(seed: u64, states: usize) -> String {
    let mut deck = Deck::new(seed, [1e-11, 1e-10]);
    let sections = states.div_ceil(4);
    let delay = ROWS as f64 * deck.spacing / deck.random.between(1.5, 20.0) / sections as f64;
    deck.driver("a0");
    deck.card('r', "b0", 0, 50);
    let coils = ['a', 'b'].map(|name| deck.sections(name, sections, delay, None));
    let at = deck.random.below(sections);
    deck.part('k', &coils[0][at], &coils[1][at], [1e-5, 1e-2]);
    deck.finish([format!("v(b{sections})"), "v(b0)".into()])
}

/// The slow modes are gone when the rows start, and only those near the cut-off still ring.
fn late_start(seed: u64, states: usize) -> String {
    let mut deck = Deck::new(seed, [1e-11, 1e-10]);
    let sections = states.div_ceil(2);
    let flight = ROWS as f64 * deck.spacing / deck.random.between(20.0, 600.0);
    let edge = deck.spacing;
    deck.card('v', "in", 0, format!("pwl(0 0 {edge:e} 1)"));
    deck.part('r', "in", "a0", [5.0, 50.0]);
    deck.sections('a', sections, flight / sections as f64, None);
    deck.first_row = ROWS / 8 * (1 + deck.random.below(7));
    deck.finish([sections, sections / 2].map(|node| format!("v(a{node})")))
}

/// Two probes with the same error, which cancels in any sum that gives them opposite signs.
fn equal_probes(seed: u64, states: usize) -> String {
    let mut deck = Deck::new(seed, [3e-11, 2e-9]);
    let nodes = deck.grid(states);
    deck.load(nodes);
    let mut probes = Vec::from_iter((1..=15).map(|k| format!("v({})", k * nodes / 15)));
    let twin = deck.random.below(usize::MAX) as u64;
    for place in [0, 16] {
        deck.random = Random(twin);
        probes.insert(place, deck.resonator(nodes)[0].clone());
    }
    deck.finish(probes)
}

/// A resonator of high Q hides among many of low Q, all faster than the rows.
fn ringing_among_parasitics(seed: u64, states: usize) -> String {
    let mut deck = Deck::new(seed, [1e-11, 1e-9]);
    let nodes = deck.grid(states / 2);
    for stub in 0..states.div_ceil(4) {
        let (node, middle, tip) = (
            1 + deck.random.below(nodes),
            format!("m{stub}"),
            format!("s{stub}"),
        );
        deck.part('r', node, &middle, [0.3, 30.0]);
        deck.part('l', &middle, &tip, [1e-12, 1e-9]);
        deck.part('c', &tip, 0, [1e-14, 1e-11]);
    }
    let load = deck.load(nodes);
    let probe = deck.resonator(nodes)[deck.random.below(2)].clone();
    deck.finish([probe, format!("v({load})"), "v(s0)".into()])
}

/// An oscillator is nudged through a tiny capacitor, and shows only near the end.
pub fn weak_growth(seed: u64, states: usize) -> String {
    let mut deck = Deck::new(seed, [1e-10, 1e-8]);
    let nodes = deck.grid(states);
    let load = deck.load(nodes);
    let omega = deck.random.between(0.2, 20.0) / deck.spacing;
    let rate = deck.random.between(8.0, 24.0) / (ROWS as f64 * deck.spacing);
    let node = 1 + deck.random.below(nodes);
    deck.part('c', node, "osc", [1e-15, 1e-13]);
    deck.card('c', "osc", 0, 1e-11);
    deck.card('l', "osc", 0, format!("{:e}", 1e11 / (omega * omega)));
    deck.card('r', "osc", 0, format!("{:e}", -0.5e11 / rate));
    deck.finish([node, load].map(|node| format!("v({node})")))
}

/// Buffered stages whose energies lie many decades apart.
fn amplifier_chains(seed: u64, states: usize) -> String {
    let mut deck = Deck::new(seed, [1e-11, 1e-9]);
    let nodes = deck.grid(states);
    deck.load(nodes);
    let chain = |chain: usize| {
        let mut from = (1 + deck.random.below(nodes)).to_string();
        for stage in 0..3 {
            let (out, to) = (format!("e{chain}_{stage}"), format!("o{chain}_{stage}"));
            let gain = deck.random.between(2e-2, 5e2);
            deck.card('e', &out, 0, format!("{from} 0 {gain:e}"));
            deck.part('l', &out, &to, [1e-9, 5e-8]);
            deck.part('r', &out, &to, [3e2, 3e4]);
            deck.part('c', &to, 0, [1e-13, 2e-12]);
            from = to;
        }
        format!("v({from})")
    };
    let probes = Vec::from_iter((0..3).map(chain));
    deck.finish(probes)
}
