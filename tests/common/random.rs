//! Random netlists from a seed. Their time constants lie within a few decades of 1 ns.

use std::fmt::Write;

/// SplitMix64. A library's generator could change with its version, and every circuit with it.
pub struct Random(pub u64);

impl Random {
    /// Uniform in `0..1`.
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn signed(&mut self) -> f64 {
        2.0 * self.unit() - 1.0
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.unit() * limit as f64) as usize
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// Log-uniform.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.unit())
    }

    pub fn vector(&mut self, size: usize) -> Vec<f64> {
        (0..size).map(|_| self.signed()).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// Passive, index 1, and every state loses energy directly: the a-priori bound applies.
    Damped,
    /// Passive and index 1 with a regular `G`; floating capacitors and coupled inductors.
    Passive,
    /// Passive, but it may have index 2, a singular `G` or ideal coupling.
    Singular,
    /// Every kind of element and source. It may be unstable, or have no solution.
    Any,
}

struct Writer {
    random: Random,
    text: String,
    nodes: usize,
    count: usize,
    inductors: Vec<String>,
    sensed: Vec<String>,
}

/// A deck with about `nodes` nodes, each probed, and `.tran 50p 10n`.
pub fn netlist(seed: u64, family: Family, nodes: usize) -> String {
    let text = format!("random {family:?} circuit {seed}\n");
    let mut deck = Writer {
        random: Random(seed),
        text,
        nodes,
        count: 0,
        inductors: Vec::new(),
        sensed: Vec::new(),
    };
    let is_regular = matches!(family, Family::Damped | Family::Passive);
    for node in 1..=nodes {
        let earlier = deck.random.below(node);
        if is_regular || deck.random.chance(0.6) {
            deck.resistor(node, earlier);
        } else {
            deck.any_passive(node, earlier);
        }
        if family == Family::Damped {
            deck.resistor(node, 0);
        }
        if node == 1 || deck.random.chance(0.6) {
            deck.capacitor(node, 0);
        }
    }
    for _ in 0..nodes.div_ceil(2) {
        let (a, b) = deck.pair();
        match is_regular {
            true if family == Family::Passive && deck.random.chance(0.3) => deck.capacitor(a, b),
            true => deck.lossy_inductor(a, b),
            false => deck.any_passive(a, b),
        }
    }
    deck.couplings(!is_regular);
    deck.sources(family);
    if family == Family::Any {
        (0..1 + nodes / 6).for_each(|_| deck.controlled_source());
    }
    let uic = if !is_regular && deck.random.chance(0.3) {
        " uic\n.ic v(1)=0.5"
    } else {
        ""
    };
    let probes: String = (1..=nodes).map(|node| format!(" v({node})")).collect();
    format!(
        "{}.tran 50p 10n{uic}\n.print tran{probes}\n.end\n",
        deck.text
    )
}

impl Writer {
    fn card(&mut self, letter: char, a: usize, b: usize, rest: impl std::fmt::Display) -> String {
        self.count += 1;
        let name = format!("{letter}{}", self.count);
        writeln!(self.text, "{name} {a} {b} {rest}").unwrap();
        name
    }

    fn pair(&mut self) -> (usize, usize) {
        let a = 1 + self.random.below(self.nodes);
        (
            a,
            (a + 1 + self.random.below(self.nodes)) % (self.nodes + 1),
        )
    }

    fn inner_node(&self) -> usize {
        10_000 + self.count
    }

    fn valued(&mut self, letter: char, a: usize, b: usize, low: f64, high: f64) -> String {
        let value = self.random.between(low, high);
        self.card(letter, a, b, format!("{value:.3e}"))
    }

    fn resistor(&mut self, a: usize, b: usize) {
        self.valued('r', a, b, 0.5, 500.0);
    }

    fn capacitor(&mut self, a: usize, b: usize) {
        self.valued('c', a, b, 1e-13, 1e-9);
    }

    fn inductor(&mut self, a: usize, b: usize) {
        let name = self.valued('l', a, b, 1e-10, 1e-7);
        self.inductors.push(name);
    }

    fn lossy_inductor(&mut self, a: usize, b: usize) {
        let inner = self.inner_node();
        self.inductor(a, inner);
        self.valued('r', inner, b, 0.05, 20.0);
    }

    fn any_passive(&mut self, a: usize, b: usize) {
        [Self::resistor, Self::capacitor, Self::inductor][self.random.below(3)](self, a, b);
    }

    fn couplings(&mut self, may_be_ideal: bool) {
        for (index, pair) in self.inductors.chunks_exact(2).enumerate() {
            if self.random.chance(0.4) {
                let k = if may_be_ideal && self.random.chance(0.3) {
                    1.0
                } else {
                    0.95 * self.random.signed()
                };
                writeln!(self.text, "k{index} {} {} {k:.3}", pair[0], pair[1]).unwrap();
            }
        }
    }

    fn waveform(&mut self, scale: f64, smooth: bool) -> String {
        let [low, high, last] =
            [0.2, 1.0, 1.0].map(|share| format!("{:.3e}", share * scale * self.random.signed()));
        let [delay, first, second] =
            [(); 3].map(|()| 50 * (1 + self.random.below(30)) + 7 * self.random.below(2));
        match self.random.below(if smooth { 4 } else { 2 }) {
            0 => format!("pulse({low} {high} {delay}p {first}p {second}p 1n 5n)"),
            1 => format!("pwl(0 {low} {first}p {high} {}p {last})", first + second),
            2 => format!("sin({low} {high} {second}meg {delay}p {first}k 30)"),
            _ => format!("exp({low} {high} {delay}p {first}p 4n {second}p)"),
        }
    }

    fn sources(&mut self, family: Family) {
        let is_regular = matches!(family, Family::Damped | Family::Passive);
        let ((a, b), wave) = (self.pair(), self.waveform(0.02, !is_regular));
        self.card('i', a, b, wave);
        let ((a, b), wave) = (self.pair(), self.waveform(1.0, !is_regular));
        let end = if is_regular || self.random.chance(0.6) {
            self.inner_node()
        } else {
            a
        };
        if end != a {
            self.resistor(a, end);
        }
        let name = self.card('v', end, b, wave);
        self.sensed.push(name);
    }

    fn controlled_source(&mut self) {
        let ((a, b), (c, d), gain) = (self.pair(), self.pair(), self.random.signed());
        let (inner, sensed) = (self.inner_node(), self.sensed[0].clone());
        match self.random.below(4) {
            0 => drop(self.card('g', a, b, format!("{c} {d} {:.3e}", 0.01 * gain))),
            1 => drop(self.card('f', a, b, format!("{sensed} {:.3}", 0.5 * gain))),
            kind => {
                self.resistor(a, inner);
                match kind {
                    2 => self.card('e', inner, b, format!("{c} {d} {:.3}", 1.5 * gain)),
                    _ => self.card('h', inner, b, format!("{sensed} {:.3}", 20.0 * gain)),
                };
            }
        }
    }
}
