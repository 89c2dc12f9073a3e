//! Seeded mutation fuzzing of the readers of netlists, schematics, files of points and links.
//!
//! The fixed run has 5,000 cases for each reader, and simulates a third of the small netlists that are
//! accepted. `ARNOLDI_FUZZ_SECONDS=600` runs each for that long, and `ARNOLDI_FUZZ_SEED` draws other
//! cases. Inputs that fail are left in `target/tmp`, and in a long run so are the slow ones.

use crate::support::{presets, text};
use arnoldi_explorer::{
    netlist::{self, Circuit, ElementKind, Severity, Waveform, include_from},
    scenario::{PRESETS, State, link},
    system::System,
    transient::{Method, Recording, Settings, run_adaptive, run_fixed},
};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use std::{
    env, fs,
    io::{Seek, Write},
    panic::{AssertUnwindSafe, catch_unwind},
    path::Path,
    sync::Arc,
    time::{Duration, Instant},
};

const QUICK_CASES: usize = 5000;
/// A long run keeps the inputs that take longer than this, for a person to look at.
const SLOW: Duration = Duration::from_secs(5);
const MAX_FINDINGS: usize = 20;
/// Larger circuits are read but not run, which keeps the cases quick.
const RUN_ELEMENTS: usize = 40;
const RUN_CORNERS: usize = 50;

const DECKS: [&str; 8] = [
    ".param r=1k c = {r/1g} | .func f(x,y) {x>y ? x : y} | V1 in 0 DC 1 PULSE(0 1 0 0 0 1u 2u 3) AC 1 \
     | X1 in out rc r={f(r,2)} m=2 | .subckt rc a b params: r=1 | R1 a m 'r*2' tc=1m,0 \
     | X2 m b s | C1 b gnd c IC=1 | .ends | .macro s p q | L1 p q 1µH Rser=1 Rpar=4k7 | .eom \
     | .ic v(x1.m)=1 | .tran 0 5u uic | .print tran v(x1.*) v(in,out) i(x1.x2.l1)",
    "I1 0 a PWL(0,0 1m,1 +1m,0) r=0 td=1m | R1 a 0 rm 1 | .model rm res(r=2 tc1=1m) | .temp 50 \
     | E1 b 0 POLY(2) (a,0) (c,0) 0 1 2 | G1 c 0 value={v(a)/2+i(v1)} | V1 c d SINE(0 1 1k 0 1 90 2) \
     | R2 d 0 1 | F1 a 0 V1 0.1 | H1 e 0 V1 2 | C1 e 0 1u | .options rshunt=1g | .tran 1m 9m 1m",
    "V1 a 0 EXP(0 1 1u 1u | + 5u 2u) ; rise | L1 a b 1m | L2 c 0 2m | L3 d 0 3m | K1 L1 L2 L3 1 \
     | R1 b 0 1 $ load | R2 c 0 1 | C1 d 0 1n Lser=1n Cpar=1p | .control | tran 1u 10u | .endc | .save all",
    ".include parts.lib | .lib parts.lib slow | .global vdd | X1 a cap | B1 a b V=2*v(vdd)+1 | R1 b 0 {r} \
     | V1 vdd 0 PWL REPEAT FOR 2 (0 0 1 1) ENDREPEAT | .step param r list 1 2 | .probe alli | .end",
    "V1 a 0 SIN(0 1 1) | C1 a b 1 | C2 b 0 1 | L1 a 0 1 IC=1 | R1 b c 0 | R2 c 0 -5",
    "R1 Net-(R1-Pad1) 0 1 | I1 0 Net-(R1-Pad1) “1” | .print tran V(Net-(R1-Pad1)) @r1[i] | .tran 1",
    "B1 a 0 V=if(time>1m,abs(sin(2k*time)),sqrt(time))+v(b)/2 | V1 b 0 SFFM(0 1 1k 2 100) AC 1 45 \
     | I1 0 c AM(1 2 100 1k 1m) | R1 c a {r} | C1 c 0 800a | .param r=10M | .tran 2m | .ac dec 2 1 1k",
    "V1 a 0 PWL REPEAT FOR 2 (file=points.txt) ENDREPEAT | L1 a b 1 | R1 b 0 1 | .ic i(L1)=1 \
     | E1 c 0 TABLE {time%1} = (0,0) (1,1) | .nodeset v(b)=1 | .tr 1 5 | .print ac vdb(b)",
];
const POINTS: &str = "Time;Volts\n* logged\n0;0\n1m 2V ; peak\n+1µ,-1.5\n(2,1) (3,0)\n";
const LIBRARY: &str = ".subckt cap p\nC1 p vdd 1\n.ends\n.lib slow\n.param r=2\n.endl\n";

const NETLIST_WORDS: &str = "0 -1 1e308 1e-308 1e-30 1e30 1f 1meg 99999999999 4k7 1,5 ( ) { } ' \" = , ; $ * + \\ \
    / ? : . \n \n+ \r \0 µ Ω ’ “ − İ \u{a0} \u{feff} \u{2028} gnd uic m= ic= r= params: pulse pwl sin exp \
    poly(1) value= v( i( .subckt .ends .param .func .lib .endl .inc .control .endc .end .tran .ic .print \
    time file= .ac .nodeset ** exp( floor( tan(";
const SCHEMATIC_WORDS: &str = "0 16 -16 2147483647 -2147483648 1.5 \n \r \\n \\\\ ! ; \"\" ( ) § µ İ \u{a0} \u{2028} \
    WIRE FLAG SYMBOL SYMATTR WINDOW TEXT InstName Value Value2 SpiceLine Prefix R270 M90 res ind e g2 f bv \
    Misc\\\\jumper Misc\\\\signal diode gnd N001 .end + *";
const LINK_WORDS: &str = "& = # , : _ % %00 %ff %C2%B5 %2C µ ( ) 0 -1 1e308 nan inf 1e-400 500p 99999999999999999999 \
    auto deck v=2 &size= &circuit=grid &zoom= &probes= &embed= &edit= &files= &netlist= &stop= &m= \n";

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) % bound as u64) as usize
    }

    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// A random range of `bytes`: a few of them, a word, or a line or key.
    fn range(&mut self, bytes: &[u8]) -> std::ops::Range<usize> {
        let at = self.below(bytes.len() + 1);
        let ends: &[u8] = match self.below(5) {
            0 => return at..at,
            1 => return at..bytes.len().min(at + self.below(4)),
            2 => b"\n&",
            _ => b" \n(),=&",
        };
        let start = bytes[..at].iter().rposition(|byte| ends.contains(byte));
        let length = bytes[at..]
            .iter()
            .take_while(|byte| !ends.contains(byte))
            .count();
        start.map_or(0, |start| start + 1)..at + length
    }

    fn mutate(&mut self, seed: &[u8], corpus: &[Vec<u8>], words: &[&str]) -> Vec<u8> {
        let mut bytes = seed.to_vec();
        let most = *self.pick(&[1, 2, 4, 8]);
        for _ in 0..=self.below(most) {
            let new = match self.below(8) {
                0 => Vec::new(),
                1 => vec![self.below(256) as u8],
                2 => format!("{}e{}", self.below(10), self.below(40) as i32 - 25).into_bytes(),
                3 | 4 => self.pick(words).as_bytes().to_vec(),
                5 => seed[self.range(seed)].to_vec(),
                _ => {
                    let donor = self.pick(corpus);
                    donor[self.range(donor)].to_vec()
                }
            };
            bytes.splice(self.range(&bytes), new);
        }
        bytes
    }
}

/// `check` panics on a fault, and says whether the input was accepted. Some accepted inputs join
/// the corpus, so that mutations pile up.
fn fuzz(
    name: &str,
    mut corpus: Vec<Vec<u8>>,
    draw: impl Fn(&mut Random, &[Vec<u8>]) -> Vec<u8>,
    check: fn(&[u8]) -> bool,
) {
    const MAX_ADDED: usize = 50;
    let setting = |name| {
        env::var(name)
            .ok()
            .map(|value| value.parse::<u64>().unwrap())
    };
    let duration = setting("ARNOLDI_FUZZ_SECONDS").map(Duration::from_secs);
    let mut random = Random(setting("ARNOLDI_FUZZ_SEED").unwrap_or(1));
    let path =
        |kind: &str| Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("fuzz-{name}-{kind}"));
    let keep = |kind: &str, input: &[u8]| {
        fs::write(path(kind), input).unwrap();
        path(kind)
    };
    let mut latest = duration.map(|_| fs::File::create(path("latest")).unwrap());
    assert!(corpus.iter().all(|seed| check(seed)));
    let (seeds, start) = (corpus.len(), Instant::now());
    let (mut cases, mut accepted, mut findings) = (0, 0, Vec::new());
    while findings.len() < MAX_FINDINGS
        && duration.map_or(cases < QUICK_CASES, |duration| start.elapsed() < duration)
    {
        cases += 1;
        let input = draw(&mut random, &corpus);
        if let Some(file) = &mut latest {
            // A hang or a stack overflow leaves no other trace.
            file.rewind().unwrap();
            file.write_all(&input).unwrap();
            file.set_len(input.len() as u64).unwrap();
        }
        let before = Instant::now();
        let outcome = catch_unwind(AssertUnwindSafe(|| check(&input)));
        if duration.is_some() && before.elapsed() > SLOW {
            println!("slow: {}", keep(&format!("slow-{cases}"), &input).display());
        }
        match outcome {
            Err(_) => findings.push(keep(&cases.to_string(), &input)),
            Ok(false) => {}
            Ok(true) => {
                accepted += 1;
                if corpus.len() < seeds + MAX_ADDED {
                    corpus.push(input);
                } else if accepted % 10 == 0 {
                    let parent = random.below(seeds);
                    // Fresh seeds keep the corpus from wearing down to trivial inputs.
                    let entry = if random.below(4) == 0 {
                        corpus[parent].clone()
                    } else {
                        input
                    };
                    corpus[seeds + random.below(MAX_ADDED)] = entry;
                }
            }
        }
    }
    println!("{name}: {cases} cases, {accepted} accepted");
    assert!(findings.is_empty(), "{findings:?}");
    assert!(accepted > cases / 20, "the mutations reach too little");
}

#[test]
fn netlists() {
    let small = presets().into_iter().filter(|text| text.len() < 1000);
    let corpus = DECKS
        .map(text)
        .into_iter()
        .chain(small)
        .map(String::into_bytes);
    let words: Vec<_> = NETLIST_WORDS.split(' ').chain([" "]).collect();
    let draw = |random: &mut Random, corpus: &[Vec<u8>]| {
        let seed = random.pick(corpus);
        random.mutate(seed, corpus, &words)
    };
    fuzz("netlist", corpus.collect(), draw, check_netlist);
}

#[test]
fn schematics() {
    let words: Vec<_> = SCHEMATIC_WORDS.split(' ').chain([" "]).collect();
    let draw = |random: &mut Random, corpus: &[Vec<u8>]| {
        let seed = random.pick(corpus);
        random.mutate(seed, corpus, &words)
    };
    fuzz(
        "schematic",
        vec![crate::schematics::LOW_PASS.into()],
        draw,
        |bytes| {
            let sheet = netlist::decode(bytes)
                .ok()
                .and_then(|text| netlist::sheet(&text));
            for sheet in sheet.iter() {
                let mut pins = sheet.symbols.iter().flat_map(|symbol| &symbol.pins);
                assert!(pins.all(|pin| !sheet.nets[pin.net].is_empty()));
            }
            check_netlist(bytes)
        },
    );
}

#[test]
fn files_of_points() {
    let words: Vec<_> = NETLIST_WORDS.split(' ').chain([" ", "\t"]).collect();
    let draw = |random: &mut Random, corpus: &[Vec<u8>]| {
        let seed = random.pick(corpus);
        random.mutate(seed, corpus, &words)
    };
    fuzz("points", vec![POINTS.into()], draw, |bytes| {
        let deck = text("V1 a 0 PWL file=points.txt | R1 a b 1 | C1 b 0 1");
        let Ok(deck) = netlist::read_with(&deck, &mut |_| Ok(bytes.to_vec())) else {
            return false;
        };
        check_invariants(&deck.circuit);
        run_briefly(&deck.circuit, bytes.len());
        true
    });
}

fn check_netlist(bytes: &[u8]) -> bool {
    let Ok(text) = netlist::decode(bytes) else {
        return false;
    };
    let files = [("parts.lib", LIBRARY), ("points.txt", POINTS)]
        .map(|(name, text)| (name.to_owned(), text.to_owned()));
    let circuit = match netlist::read_with(&text, &mut include_from(&files)) {
        Ok(deck) => deck.circuit,
        Err(errors) => {
            assert!(!errors.is_empty() && errors.iter().all(|e| e.severity == Severity::Error));
            return false;
        }
    };
    check_invariants(&circuit);
    let editables = netlist::editable_values(&text, &mut include_from(&files)).unwrap();
    for editable in editables
        .iter()
        .filter(|it| it.place.file.is_none())
        .take(3)
    {
        netlist::set_value(&text, editable, 1.0).unwrap();
    }
    if bytes.len().is_multiple_of(3) && circuit.elements.len() <= RUN_ELEMENTS {
        run_briefly(&circuit, bytes.len() / 3);
    }
    true
}

/// Checks what the types of the flat circuit promise to the solver.
fn check_invariants(circuit: &Circuit) {
    assert!(!format!("{:?}", circuit.elements).contains(": NaN"));
    if let Some(tran) = &circuit.tran {
        assert!(tran.step > 0.0 && 0.0 <= tran.start && tran.start < tran.stop);
    }
    assert!(
        circuit
            .couplings
            .iter()
            .all(|coupling| coupling.k.abs() <= 1.0)
    );
    for element in &circuit.elements {
        assert!(element.nodes.iter().all(|&node| node < circuit.nodes.len()));
        let (ElementKind::VoltageSource(wave) | ElementKind::CurrentSource(wave)) = &element.kind
        else {
            continue;
        };
        assert!(match wave {
            Waveform::Pwl(points) => !points.is_empty() && points.is_sorted_by_key(|point| point.0),
            Waveform::Pulse(p) =>
                p.rise.min(p.fall).min(p.width) >= 0.0 && p.period.is_none_or(|t| t > 0.0),
            Waveform::Exp(e) => e.rise_tau.min(e.fall_tau) > 0.0 && e.fall_delay >= e.rise_delay,
            Waveform::Formula(formula) => formula.initial_value().is_finite(),
            Waveform::Dc(_) | Waveform::Sine(_) => true,
        });
    }
}

fn run_briefly(circuit: &Circuit, choice: usize) {
    use Method::*;
    let Some(system) = System::new(circuit)
        .ok()
        .filter(|it| it.corners().len() <= RUN_CORNERS)
    else {
        return;
    };
    let times = [0.0, 0.1, 0.5, 1.0].map(|share| share * system.span.stop);
    let methods = [Structured, Regularized, Plain, Trapezoidal, BackwardEuler];
    let run = match methods.get(choice % 10) {
        Some(&method) => {
            let phi = arnoldi_explorer::krylov::Phi::ALL[choice % 3];
            let (h, prune) = (times[1], choice.is_multiple_of(7));
            let settings = Settings {
                method,
                h,
                gamma: h / 2.0,
                m: 4,
                phi,
                prune,
            };
            run_fixed(
                &system,
                &settings,
                &times,
                &Recording::WAVEFORMS,
                &mut |_| true,
            )
        }
        None => run_adaptive(&system, 1e-6, &times, &mut |_| true),
    };
    for column in run.map_or(Vec::new(), |run| run.waveforms.columns) {
        assert!(column.iter().all(|value| value.is_finite()));
    }
}

#[test]
fn links() {
    let mut corpus = vec![
        "#v=1&circuit=mesh507&method=plain&gamma=5e-11&h=100p&m=20&phi=1&tol=1e-9&stop=3n&probes=v(a,b),i(l1)".to_owned(),
        "#v=1&circuit=grid&size=4&element=r%C2%B5&zoom=waveforms:0_1e-9:auto,disk:0_1:-1_1&embed=disk,gamma&theme=dark".to_owned(),
        "#v=1&lesson=index".to_owned(),
    ];
    for preset in PRESETS.iter().take(4) {
        let mut state = State::of(preset);
        let deck = Arc::make_mut(&mut state.scenario.deck);
        deck.text = deck.text.replacen('1', "2µ", 3);
        deck.files.insert("parts.lib".into(), LIBRARY.into());
        let link = link::write(&state);
        corpus.push(link.replace("&edit=", "&netlist="));
        corpus.push(link);
    }
    let words: Vec<_> = LINK_WORDS.split(' ').collect();
    let draw = |random: &mut Random, corpus: &[Vec<u8>]| {
        let seed = random.pick(corpus);
        let repacked = (random.below(2) == 0).then(|| mutate_packed(random, seed, &words));
        repacked
            .flatten()
            .unwrap_or_else(|| random.mutate(seed, corpus, &words))
    };
    fuzz(
        "link",
        corpus.into_iter().map(String::into_bytes).collect(),
        draw,
        check_link,
    );
}

/// Changes what a key holds under its compression, where changed bytes would seldom reach.
fn mutate_packed(random: &mut Random, seed: &[u8], words: &[&str]) -> Option<Vec<u8>> {
    let seed = str::from_utf8(seed).ok()?;
    let key = random.pick(&["&edit=", "&files=", "&netlist="]);
    let packed = seed.split_once(key)?.1.split('&').next()?;
    let plain =
        miniz_oxide::inflate::decompress_to_vec_zlib(&URL_SAFE_NO_PAD.decode(packed).ok()?).ok()?;
    let changed = random.mutate(&plain, std::slice::from_ref(&plain), words);
    let changed = URL_SAFE_NO_PAD.encode(miniz_oxide::deflate::compress_to_vec_zlib(&changed, 1));
    Some(seed.replace(packed, &changed).into_bytes())
}

fn check_link(bytes: &[u8]) -> bool {
    let fragment = String::from_utf8_lossy(bytes);
    let _ = link::read_file(&link::write_file(&fragment));
    let Ok(read) = link::read(&fragment) else {
        return false;
    };
    // Sharing again may tidy a link, but from then on it must stay as it is.
    let shared = link::read(&link::write(&read.state)).unwrap().state;
    assert_eq!(shared.scenario.deck, read.state.scenario.deck);
    assert_eq!(link::read(&link::write(&shared)).unwrap().state, shared);
    true
}
