//! One circuit, with everything computed from it that a later request may want.

use super::cache::{ExactResponse, PencilCache, Samples, Sampling, SamplingOptions, StabilityGrid};
use super::results::{ErrorMaps, NodeVoltages, OrWhyNot};
use super::runs::Runs;
use crate::analysis::{
    FreeTransient, Operators, ReducedModel, Study, fastest_time, sentence, slowest_time,
};
use crate::krylov::Variant;
use crate::linalg::LruCache;
use crate::netlist::{self, Circuit, Diagnostic, Probe};
use crate::scenario::{Deck, Scenario};
use crate::system::System;
use crate::transient::{Reference, Settings};
use crate::units::power_of_ten;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

/// At this many states one dense product takes a third of a second, and a reference needs thirty.
pub(super) const MAX_DENSE_STATES: usize = 700;
/// Past this many unknowns a hundred fixed steps take longer than anyone holds a slider.
const MAX_STEPPED_UNKNOWNS: usize = 20_000;
/// The reference stops at each corner, in one call that cannot pause. The limits are for a costly
/// reference, and for one of at most [`CHEAP_STATES`].
const MAX_REFERENCE_CORNERS: [usize; 2] = [5000, 12_000];
/// Up to this many states the reference takes no noticeable time.
pub(super) const CHEAP_STATES: usize = 40;
/// The limit on the steps of a prolonged run.
const MAX_PROLONGED_STEPS: u64 = 60_000;
/// A run with no proof of stability is prolonged to this many times its length.
pub(super) const PROLONGATION: f64 = 100.0;
/// More lines than this cannot be told apart in a plot.
pub(super) const MAX_PROBES: usize = 24;
/// Enough for the rounding floor on every preset; more can be typed.
const SLIDER_DIMENSION: usize = 60;

/// The input, the method, m and γ.
type ModelKey = (String, Variant, usize, f64);

pub(super) struct Workspace {
    deck: Arc<Deck>,
    stop: Option<f64>,
    pub(super) circuit: Rc<Circuit>,
    pub(super) notices: Vec<Diagnostic>,

    /// The circuit with the deck's own probes.
    pub(super) own: Rc<ProbedCircuit>,
    probed: RefCell<LruCache<Vec<String>, Rc<ProbedCircuit>>>,
    h_range: OnceCell<[f64; 2]>,

    /// The error maps of the last h/γ, finished or not.
    pub(super) maps: RefCell<Option<ErrorMaps>>,
    pub(super) voltages: OnceCell<NodeVoltages>,
}

/// The circuit with one choice of probes. Probing a current can add an unknown, so this has
/// equations of its own.
pub(super) struct ProbedCircuit {
    pub(super) system: System,
    pub(super) circuit: Rc<Circuit>,
    pub(super) cache: Rc<PencilCache>,
    /// This circuit with a later stop time, to see how a run goes on.
    prolonged: OnceCell<Option<Rc<ProbedCircuit>>>,
    floors: OnceCell<Vec<f64>>,
    pub(super) responses: RefCell<LruCache<(String, [f64; 2]), ExactResponse>>,
    /// The reduced models last shown, one for each Arnoldi method.
    pub models: RefCell<LruCache<ModelKey, Rc<ReducedModel>>>,
    free_transient: OnceCell<OrWhyNot<FreeTransient>>,
    /// The stability maps last asked for, finished or not.
    pub(super) stability_grids: RefCell<Vec<Rc<RefCell<StabilityGrid>>>>,
    /// The step with the largest error, of the runs last judged.
    pub(super) worst_steps: RefCell<LruCache<Settings, OrWhyNot<super::results::StepError>>>,
    pub(super) notices: Vec<Diagnostic>,
    pub(super) runs: Runs,
    pub(super) samples: RefCell<LruCache<SamplingOptions, Rc<Samples>>>,
    /// Keyed also by the tolerance of the run that found their extremes.
    pub(super) samplings: RefCell<LruCache<(SamplingOptions, f64), Rc<Sampling>>>,
    /// Samples with the extremes of fixed-step runs added, keyed by their times.
    pub(super) extended: RefCell<LruCache<Vec<f64>, Rc<Samples>>>,
    reference: OnceCell<OrWhyNot<Rc<Reference>>>,
}

impl ProbedCircuit {
    /// Shares the caches of `other`, if the two have the same pencil.
    fn new(
        circuit: Rc<Circuit>,
        system: System,
        other: Option<&Self>,
        notices: Vec<Diagnostic>,
    ) -> Rc<Self> {
        let twin = other.filter(|it| (&it.system.c, &it.system.g) == (&system.c, &system.g));
        let cache = twin.map_or_else(
            || PencilCache::new(Study::new(&system, MAX_DENSE_STATES)),
            |it| Rc::clone(&it.cache),
        );
        // Factors record the probes' readings, so other probes need their own.
        let operators = match twin {
            Some(it) if it.circuit.probes != circuit.probes => Rc::new(Operators::new(&system)),
            Some(it) => Rc::clone(&it.runs.operators),
            None => Rc::clone(&cache.trial.study.operators),
        };
        Rc::new(Self {
            runs: Runs::new(&system, operators),
            circuit,
            cache,
            prolonged: OnceCell::new(),
            floors: OnceCell::new(),
            responses: RefCell::new(LruCache::new(4)),
            models: RefCell::new(LruCache::new(3)),
            free_transient: OnceCell::new(),
            stability_grids: RefCell::default(),
            worst_steps: RefCell::new(LruCache::new(4)),
            system,
            notices,
            samples: RefCell::new(LruCache::new(1)),
            samplings: RefCell::new(LruCache::new(4)),
            extended: RefCell::new(LruCache::new(6)),
            reference: OnceCell::new(),
        })
    }

    pub(super) fn study(&self) -> &Study {
        &self.cache.trial.study
    }

    /// This circuit with [`PROLONGATION`] times the stop time. `None` if its sources cannot be
    /// followed for so long.
    pub(super) fn prolonged(&self) -> Option<Rc<Self>> {
        let build = || {
            let mut circuit = Circuit::clone(&self.circuit);
            circuit
                .set_stop(PROLONGATION * self.system.span.stop)
                .ok()?;
            let system = System::new(&circuit).ok()?;
            let prolonged = Self::new(Rc::new(circuit), system, Some(self), Vec::new());
            prolonged.runs.max_steps.set(MAX_PROLONGED_STEPS);
            Some(prolonged)
        };
        self.prolonged.get_or_init(build).clone()
    }

    pub(super) fn free_transient(&self) -> OrWhyNot<&FreeTransient> {
        let find = || FreeTransient::new(&self.system, &self.runs.operators);
        self.free_transient
            .get_or_init(find)
            .as_ref()
            .map_err(String::clone)
    }

    /// The rounding in each column of the reference; empty if there is none.
    pub(super) fn floors(&self) -> &[f64] {
        let estimate = || self.reference().map(|it| it.waveform_floors(&self.system));
        self.floors.get_or_init(|| estimate().unwrap_or_default())
    }

    pub(super) fn reference(&self) -> OrWhyNot<Rc<Reference>> {
        let build = || {
            let too_large = "The circuit is too large for the dense reference.";
            let shared =
                self.study()
                    .reference()
                    .map_err(|why| match self.system.source_error > 0.0 {
                        true => why,
                        false => too_large.into(),
                    })?;
            if self.system.corners().len()
                > MAX_REFERENCE_CORNERS[usize::from(self.system.projector.rank() <= CHEAP_STATES)]
            {
                return Err("The sources have too many corners for the reference.".into());
            }
            match shared.serves(&self.system) {
                true => Ok(shared),
                false => Reference::new(&self.system)
                    .map(Rc::new)
                    .map_err(|it| sentence(&it)),
            }
        };
        self.reference.get_or_init(build).clone()
    }
}

impl Workspace {
    pub(super) fn new(scenario: &Scenario) -> Result<Self, Vec<Diagnostic>> {
        let netlist::Deck {
            mut circuit,
            mut notices,
        } = scenario.deck.read_by(netlist::read_with)?;
        if let Some(stop) = scenario.stop {
            circuit.set_stop(stop).map_err(|error| vec![error])?;
        }
        let build = |mut circuit: Circuit| {
            let trimmed = limit_probes(&mut circuit);
            let system = System::new(&circuit).map_err(|it| vec![it])?;
            Ok::<_, Vec<Diagnostic>>(ProbedCircuit::new(
                Rc::new(circuit),
                system,
                None,
                Vec::from_iter(trimmed),
            ))
        };
        let mut own = build(circuit)?;
        notices.extend_from_slice(&own.system.notices);
        // With nothing to see in time, the probes and notices that matter are those of its AC analysis.
        let has_no_transient = own.circuit.is_ac_only() && own.system.is_at_rest();
        if let Some(ac) = own.circuit.ac.clone().filter(|_| has_no_transient) {
            let mut circuit = Circuit::clone(&own.circuit);
            (circuit.probes, notices) = (ac.probes, ac.notices);
            own = build(circuit)?;
        }
        Ok(Self {
            deck: Arc::clone(&scenario.deck),
            stop: scenario.stop,
            circuit: Rc::clone(&own.circuit),
            notices,
            own,
            probed: RefCell::new(LruCache::new(2)),
            h_range: OnceCell::new(),

            maps: RefCell::default(),
            voltages: OnceCell::new(),
        })
    }

    pub(super) fn serves(&self, scenario: &Scenario) -> bool {
        self.deck == scenario.deck && self.stop == scenario.stop
    }

    pub(super) fn system(&self) -> &System {
        &self.own.system
    }

    pub(super) fn study(&self) -> &Study {
        self.own.study()
    }

    pub(super) fn is_large(&self) -> bool {
        self.system().size() > MAX_STEPPED_UNKNOWNS
    }

    /// Probes that the circuit lacks are dropped with a notice; with none left, the deck's serve.
    pub(super) fn probed(&self, labels: &[String]) -> Rc<ProbedCircuit> {
        if labels.is_empty() {
            return Rc::clone(&self.own);
        }
        self.probed.borrow_mut().get_or_insert(labels.to_vec(), || {
            let mut notices = Vec::new();
            let mut circuit = Circuit::clone(&self.circuit);
            circuit.probes.clear();
            for label in labels {
                match netlist::parse_probe(label, &self.circuit) {
                    Ok(probe) if circuit.probes.contains(&probe) => {}
                    Ok(probe) => circuit.probes.push(probe),
                    Err(error) => notices.push(dropped(label, &error)),
                }
            }
            notices.extend(limit_probes(&mut circuit));
            if !circuit.probes.is_empty() && circuit.probes != self.circuit.probes {
                match System::new(&circuit) {
                    Ok(system) => {
                        return ProbedCircuit::new(
                            Rc::new(circuit),
                            system,
                            Some(&self.own),
                            notices,
                        );
                    }
                    Err(error) => notices.push(dropped(&labels.join(" "), &error)),
                }
            }
            let (circuit, system) = (Rc::clone(&self.circuit), self.own.system.clone());
            ProbedCircuit::new(circuit, system, Some(&self.own), notices)
        })
    }

    /// The ends of h's slider: whole decades that take in every time constant, with room above the
    /// slowest to show the error fall again.
    pub(super) fn h_range(&self) -> [f64; 2] {
        /// The slider reaches at least these multiples of the slowest time constant.
        const BELOW: f64 = 1e-3;
        const ABOVE: f64 = 1e2;
        /// Time constants further than this from the run's length would only crowd the slider.
        const REACH: [f64; 2] = [1e-13, 1e4];
        *self.h_range.get_or_init(|| {
            let (system, span) = (self.system(), self.system().span);
            let slowest = slowest_time(system).unwrap_or(span.stop);
            let fastest = (!self.is_large()).then(|| fastest_time(system)).flatten();
            let low = fastest
                .unwrap_or(span.step / 10.0)
                .min(BELOW * slowest.min(span.stop));
            let low = low.max(REACH[0] * span.stop);
            let high = (ABOVE * slowest).clamp(span.stop, REACH[1] * span.stop);
            // The slack keeps a whole decade from rounding outwards.
            [(low.log10() + 1e-6).floor(), (high.log10() - 1e-6).ceil()]
                .map(|decade| power_of_ten(decade as i32))
        })
    }

    /// The end of m's slider. It counts all unknowns, since the plain method can use every one.
    pub(super) fn max_m(&self) -> usize {
        self.system().size().clamp(2, SLIDER_DIMENSION)
    }
}

fn dropped(label: &str, error: &Diagnostic) -> Diagnostic {
    Diagnostic::notice(format!("the probe {label} is left out: {}", error.message))
}

/// The indices of at most `count` probes, in order. A circuit's output is seldom among its first
/// nodes, so any that is named as one is chosen, and so is the last. The first probes fill the
/// rest, and those of low priority come last.
pub(super) fn select_probes(
    probes: &[Probe],
    count: usize,
    is_low_priority: impl Fn(&Probe) -> bool,
) -> Vec<usize> {
    let last = probes.iter().rposition(|probe| !is_low_priority(probe));
    let mut places = Vec::from_iter(0..probes.len());
    places.sort_by_cached_key(|&k| match &probes[k].label[..] {
        _ if is_low_priority(&probes[k]) => 4,
        "v(out)" | "v(vout)" | "v(output)" => 0,
        _ if Some(k) == last => 1,
        // A dot marks a node inside a subcircuit.
        label if label.contains("out") && !label.contains('.') => 2,
        _ => 3,
    });
    places.truncate(count);
    places.sort_unstable();
    places
}

fn limit_probes(circuit: &mut Circuit) -> Option<Diagnostic> {
    let count = circuit.probes.len();
    let selected = select_probes(&circuit.probes, MAX_PROBES, |_| false);
    circuit.probes = Vec::from_iter(selected.into_iter().map(|k| circuit.probes[k].clone()));
    (count > MAX_PROBES).then(|| {
        Diagnostic::notice(format!(
            "{MAX_PROBES} of {count} probes are drawn: the first ones, the last, and any named `out`"
        ))
    })
}
