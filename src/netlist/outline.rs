//! Sorts a deck's cards by subcircuit and by kind, and sizes the circuit before it is expanded.

use super::{
    Diagnostic,
    dialect::Dialect,
    limits::{MAX_BYTES, MAX_ELEMENTS, MAX_NESTING},
    log::Log,
    text::{cursor::Cursor, include::Files, source::too_many_elements},
    values::definition::{Definition, definitions},
};
use rustc_hash::{FxHashMap, FxHashSet};

/// Cards that are skipped with a notice: they ask for other analyses or other output, or tune
/// another simulator.
const SKIPPED: &str = ".dc .op .tf .noise .disto .sens .pz .sp .net .lin .pss .hb .four .fourier \
    .fft .meas .measure .backanno .width .status .nodeset .savebias .wave .watch .graph .view \
    .text .ferret .csparam .protect .prot .unprotect .unprot .list .result .data .mc .wcase \
    .distribution .sampling .autoconverge .biaschk .aliases .kicad";

/// The deck's top level, or the definition of a subcircuit.
#[derive(Default)]
pub(crate) struct Body<'a> {
    pub(super) name: Option<Cursor<'a>>,
    pub(super) ports: Vec<&'a str>,
    /// The defaults of the `.subckt` card, then those of `.param` and `.func`.
    pub(super) definitions: Vec<Definition<'a>>,
    /// Elements, instances and `.ic` cards.
    pub(super) cards: Vec<Cursor<'a>>,
    definition_bytes: usize,
    /// The first fault in its dot cards, which is reported only if an instance uses this
    /// subcircuit.
    fault: Option<Diagnostic>,
    parent: Option<usize>,
    subcircuits: FxHashMap<&'a str, usize>,
    /// Each `.model` card, from its type on.
    models: FxHashMap<&'a str, Cursor<'a>>,
}

/// The index of the deck's top level in [`Outline::bodies`].
pub(crate) const TOP: usize = 0;

/// A deck's cards, sorted but not yet evaluated.
#[derive(Default)]
pub(crate) struct Outline<'a> {
    pub(super) bodies: Vec<Body<'a>>,
    pub(super) title: Option<Cursor<'a>>,
    pub(super) globals: FxHashSet<&'a str>,
    /// `.tran`, `.ac`, `.options` and `.temp`.
    pub(super) settings: Vec<Cursor<'a>>,
    /// `.print` and its like.
    pub(super) outputs: Vec<Cursor<'a>>,
    pub(super) dialect: Dialect,
}

/// An `X` card.
pub(crate) struct Instance<'a> {
    pub(super) name: Cursor<'a>,
    pub(super) nodes: Vec<Cursor<'a>>,
    pub(super) body: usize,
    pub(super) arguments: Vec<Definition<'a>>,
}

impl<'a> Outline<'a> {
    pub(super) fn new(files: &'a Files, log: &Log) -> Self {
        let mut outline = Self {
            bodies: vec![Body::default()],
            ..Self::default()
        };
        let mut open = TOP;
        for card in files.cards().take_while(|_| !log.is_full()) {
            if !card.text().starts_with('.') {
                outline.bodies[open].cards.push(card);
                continue;
            }
            if card.is_in_deck() {
                outline.dialect = outline.dialect.max(Dialect::detect(card));
            }
            let outcome = match files.fault(card) {
                Some(fault) => Err(fault.clone()),
                None => outline.dot_card(card, &mut open, log),
            };
            match outcome {
                Ok(()) => {}
                Err(fault) if open == TOP || outline.is_too_deep(open) => log.error(fault),
                Err(fault) => drop(outline.bodies[open].fault.get_or_insert(fault)),
            }
        }
        if let Some(name) = outline.bodies[open].name {
            log.error(name.error(format!("the subcircuit `{name}` has no `.ends`")));
        }
        outline
    }

    fn dot_card(
        &mut self,
        card: Cursor<'a>,
        open: &mut usize,
        log: &Log,
    ) -> Result<(), Diagnostic> {
        let mut rest = card;
        let keyword = rest.word();
        let body = &mut self.bodies[*open];
        // PSpice writes `.tran/op` and `.probe/csdf`.
        match keyword.text().split('/').next().unwrap_or_default() {
            ".subckt" | ".macro" => return self.begin(rest, open),
            ".ends" | ".eom" => {
                if body.parent.is_none() && !card.is_in_deck() {
                    note_skipped(keyword, log);
                    return Ok(());
                }
                let unopened = || keyword.error(format!("`{keyword}` closes no subcircuit"));
                *open = body.parent.ok_or_else(unopened)?;
            }
            ".param" | ".params" | ".parameter" | ".parameters" | ".global_param" | ".func"
            | ".function" => {
                body.definition_bytes += card.text().len();
                match definitions(rest) {
                    Ok(found) => body.definitions.extend(found),
                    // A use of what it defines is then refused as unknown.
                    Err(fault) if *open == TOP && !card.is_in_deck() => {
                        log.notice("library", card, || {
                            format!("this `{keyword}` is skipped: {}", fault.message)
                        })
                    }
                    Err(fault) => return Err(fault),
                }
            }
            ".model" => drop(body.models.entry(rest.word().text()).or_insert(rest)),
            ".ic" | ".dcvolt" | ".nodeset" => body.cards.push(card),
            ".global" => {
                while !rest.next_word().is_empty() {
                    self.globals.insert(rest.node().text());
                }
            }
            ".title" => self.title = self.title.or(Some(rest)),
            ".step" => {
                log.notice("step", card, || {
                    "`.step` is not swept: the circuit runs once, with its nominal values".into()
                });
                self.bodies[TOP].definitions.extend(first_step(rest));
            }
            ".tran" | ".tr" | ".temp" if *open != TOP => {
                return Err(card.error(format!("`{keyword}` cannot stand in a subcircuit")));
            }
            ".ac" if *open != TOP => note_skipped(keyword, log),
            ".tran" | ".tr" | ".ac" | ".temp" | ".options" | ".option" | ".opt" | ".opti"
            | ".opts" => {
                self.settings.push(card);
            }
            ".print" | ".plot" | ".probe" | ".probe64" | ".save" if *open == TOP => {
                self.outputs.push(card);
            }
            ".print" | ".plot" | ".probe" | ".save" => log.notice("probe", card, || {
                format!("`{keyword}` in a subcircuit is skipped: probe from outside, as v(x1.a)")
            }),
            name if SKIPPED.split(' ').any(|skipped| skipped == name) => {
                note_skipped(keyword, log);
            }
            _ => {
                return Err(card.error(format!(
                    "`{keyword}` is not supported, and skipping it could change the waveforms"
                )));
            }
        }
        Ok(())
    }

    /// Opens the body of a `.subckt` card.
    fn begin(&mut self, mut card: Cursor<'a>, open: &mut usize) -> Result<(), Diagnostic> {
        let (parent, index) = (*open, self.bodies.len());
        let name = card.word();
        self.bodies.push(Body {
            name: Some(name),
            parent: Some(parent),
            definition_bytes: card.text().len(),
            ..Body::default()
        });
        *open = index;
        if name.is_empty() {
            return Err(name.error("the subcircuit has no name"));
        }
        if self.is_too_deep(index) {
            return Err(too_deep(name));
        }
        let first = *(self.bodies[parent].subcircuits.entry(name.text())).or_insert(index);
        // A library that is included twice repeats the very same card.
        if let Some(earlier) = self.bodies[first]
            .name
            .filter(|it| it.identity() != name.identity())
        {
            self.bodies[first].fault.get_or_insert_with(|| {
                name.error(format!(
                    "duplicate name: the subcircuit `{name}` is already defined on {}",
                    earlier.place()
                ))
            });
        }
        let ports = names_before_parameters(&mut card);
        let mut seen = FxHashSet::default();
        if let Some(port) = ports.iter().find(|port| !seen.insert(port.text())) {
            return Err(port.error(format!("`{name}` has a duplicate port `{port}`")));
        }
        self.bodies[index].ports = ports.iter().map(Cursor::text).collect();
        self.bodies[index].definitions = definitions(card)?;
        Ok(())
    }

    fn is_too_deep(&self, body: usize) -> bool {
        self.ancestors(body).nth(MAX_NESTING).is_some()
    }

    /// `body`, then each body that encloses it.
    fn ancestors(&self, body: usize) -> impl Iterator<Item = &Body<'a>> {
        let parent = |body: &&Body| body.parent.map(|parent| &self.bodies[parent]);
        std::iter::successors(Some(&self.bodies[body]), parent)
    }

    pub(super) fn model(&self, body: usize, name: &str) -> Option<Cursor<'a>> {
        (self.ancestors(body)).find_map(|body| body.models.get(name).copied())
    }

    /// Reads an `X` card that stands in `body`.
    pub(super) fn instance(
        &self,
        body: usize,
        mut card: Cursor<'a>,
    ) -> Result<Instance<'a>, Diagnostic> {
        let name = card.word();
        let mut nodes = names_before_parameters(&mut card);
        let missing = || name.error(format!("{name}: the subcircuit's name is missing"));
        let called = nodes.pop().ok_or_else(missing)?;
        // CDL puts a slash before the subcircuit's name.
        nodes.pop_if(|node| node.text() == "/");
        let body = (self.ancestors(body))
            .find_map(|body| body.subcircuits.get(called.text()).copied())
            .ok_or_else(|| called.error(format!("{name}: unknown subcircuit `{called}`")))?;
        if let Some(fault) = &self.bodies[body].fault {
            return Err(fault.clone());
        }
        let (given, wanted) = (nodes.len(), self.bodies[body].ports.len());
        if given != wanted {
            return Err(name.error(format!(
                "{name}: the subcircuit `{called}` takes {wanted} nodes, not {given}"
            )));
        }
        Ok(Instance {
            name,
            nodes,
            body,
            arguments: definitions(card)?,
        })
    }

    /// Refuses recursive subcircuits and a circuit past the limits, in time proportional to the
    /// text and not to the expanded circuit.
    pub(super) fn check_size(&self) -> Result<(), Diagnostic> {
        let mut sizes = vec![None; self.bodies.len()];
        self.size(TOP, &mut Vec::new(), &mut sizes).map(drop)
    }

    /// The expanded size of `body`, memoized in `sizes`. `open` is the stack of bodies being sized.
    fn size(
        &self,
        body: usize,
        open: &mut Vec<usize>,
        sizes: &mut [Option<Size>],
    ) -> Result<Size, Diagnostic> {
        if let Some(size) = sizes[body] {
            return Ok(size);
        }
        open.push(body);
        let mut size = Size {
            cards: 0,
            bytes: self.bodies[body].definition_bytes as u64,
            depth: 0,
        };
        for &card in &self.bodies[body].cards {
            size.cards += 1;
            size.bytes += card.text().len() as u64;
            if card.text().starts_with('k') {
                let inductors = names_before_parameters(&mut { card })
                    .len()
                    .saturating_sub(2) as u64;
                size.cards += (inductors * inductors.saturating_sub(1) / 2).saturating_sub(1);
            }
            // A faulty instance is reported in its turn, beside the deck's other faults.
            if card.text().starts_with('x')
                && let Ok(Instance { name, body, .. }) = self.instance(body, card)
            {
                if let Some(called) = self.bodies[body].name.filter(|_| open.contains(&body)) {
                    return Err(name.error(format!(
                        "{name}: the subcircuit `{called}` is recursive: it contains itself"
                    )));
                }
                if open.len() > MAX_NESTING {
                    return Err(too_deep(name));
                }
                let inner = self.size(body, open, sizes)?;
                size.cards += inner.cards;
                // Every name inside gains this instance's name.
                size.bytes += inner.bytes + inner.cards * name.text().len() as u64;
                size.depth = size.depth.max(inner.depth + 1);
            }
            size.check(card)?;
        }
        open.pop();
        sizes[body] = Some(size);
        Ok(size)
    }
}

/// The size of a body with its instances expanded.
#[derive(Clone, Copy)]
struct Size {
    cards: u64,
    bytes: u64,
    depth: usize,
}

impl Size {
    fn check(&self, mut card: Cursor) -> Result<(), Diagnostic> {
        if self.cards > MAX_ELEMENTS as u64 {
            let name = card.word();
            Err(name.error(format!("{name}: {}", too_many_elements())))
        } else if self.bytes > MAX_BYTES as u64 {
            let (name, limit) = (card.word(), MAX_BYTES >> 20);
            Err(name.error(format!(
                "{name}: with subcircuits expanded, the deck is past the size limit of {limit} MiB"
            )))
        } else if self.depth > MAX_NESTING {
            Err(too_deep(card.word()))
        } else {
            Ok(())
        }
    }
}

fn too_deep(name: Cursor) -> Diagnostic {
    name.error(format!(
        "{name}: subcircuits are past the nesting limit of {MAX_NESTING} levels"
    ))
}

pub(crate) fn note_skipped(keyword: Cursor, log: &Log) {
    let kind = SKIPPED.split(' ').find(|name| *name == keyword.text());
    log.notice(kind.unwrap_or("skipped"), keyword, || {
        format!("`{keyword}` is skipped: it does not change the transient")
    });
}

fn names_before_parameters<'a>(card: &mut Cursor<'a>) -> Vec<Cursor<'a>> {
    let mut names = Vec::new();
    loop {
        card.skip_punctuation();
        if card.eat("params:") || card.eat("param:") || card.at_key() {
            return names;
        }
        match card.node() {
            name if name.is_empty() => return names,
            name => names.push(name),
        }
    }
}

/// The first value of `.step [lin|dec|oct] param name [list] first …`.
fn first_step(mut card: Cursor<'_>) -> Option<Definition<'_>> {
    if card.word().text() != "param" && card.word().text() != "param" {
        return None;
    }
    let name = card.word();
    card.eat("=");
    card.eat_word("list");
    let value = card.value();
    (!value.is_empty()).then_some(Definition {
        name,
        arguments: None,
        value,
        is_fallback: true,
    })
}
