//! One circuit, with everything computed from it that a later request may want.

use super::curves::PointCache;
use super::planes::PlaneCache;
use super::runs::Runs;
use super::sampling::{Purpose, Samples};
use crate::analysis::{Operators, Recent, Study, fastest_time, sentence, slowest_time};
use crate::netlist::{self, Circuit, Diagnostic};
use crate::scenario::results::{ErrorMaps, NodeVoltages, OrWhyNot};
use crate::scenario::{Deck, Scenario, number::power_of_ten};
use crate::system::System;
use crate::transient::Reference;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

/// At this many states one dense product takes a third of a second, and a reference needs thirty.
pub const MOST_DENSE_STATES: usize = 700;
/// Past this many unknowns a hundred fixed steps take longer than anyone holds a slider.
const MOST_STEPPED_UNKNOWNS: usize = 20_000;
/// The reference stops at each corner, in one call that cannot pause.
const MOST_REFERENCE_CORNERS: usize = 5000;
/// More lines than this cannot be told apart in a plot.
const MOST_PROBES: usize = 24;
/// Enough for the rounding floor on every preset; more can be typed.
const SLIDER_DIMENSION: usize = 60;

pub struct Bench {
    deck: Arc<Deck>,
    stop: Option<f64>,
    pub circuit: Circuit,
    pub notices: Vec<Diagnostic>,
    pub study: Study,
    /// With the deck's own probes, on the study's system.
    pub own: Rc<Probed>,
    probed: RefCell<Recent<Vec<String>, Rc<Probed>>>,
    h_range: OnceCell<[f64; 2]>,
    pub points: PointCache,
    pub planes: PlaneCache,
    /// Those of the last h/γ, finished or not.
    pub maps: RefCell<Option<ErrorMaps>>,
    pub voltages: OnceCell<NodeVoltages>,
}

/// The circuit with one choice of probes. Probing a current can add an unknown, so this has
/// equations of its own.
pub struct Probed {
    pub system: System,
    pub notices: Vec<Diagnostic>,
    pub runs: Runs,
    pub samples: RefCell<Recent<Purpose, Rc<Samples>>>,
    reference: OnceCell<OrWhyNot<Rc<Reference>>>,
}

impl Probed {
    fn new(system: System, operators: Rc<Operators>, notices: Vec<Diagnostic>) -> Rc<Self> {
        Rc::new(Self {
            runs: Runs::new(&system, operators),
            system,
            notices,
            samples: RefCell::new(Recent::new(4)),
            reference: OnceCell::new(),
        })
    }

    pub fn reference(&self, study: &Study) -> OrWhyNot<Rc<Reference>> {
        let build = || {
            let too_large = "The circuit is too large for the dense reference.";
            let shared = study.reference().map_err(|_| too_large)?;
            if self.system.corners().len() > MOST_REFERENCE_CORNERS {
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

impl Bench {
    pub fn new(scenario: &Scenario) -> Result<Self, Vec<Diagnostic>> {
        let netlist::Deck {
            mut circuit,
            mut notices,
        } = scenario.deck.read_by(netlist::read_with)?;
        if let Some(stop) = scenario.stop {
            circuit.set_stop(stop).map_err(|error| vec![error])?;
        }
        let trimmed = limit_probes(&mut circuit);
        let system = System::new(&circuit).map_err(|error| vec![error])?;
        notices.extend_from_slice(&system.notices);
        let study = Study::new(&system, MOST_DENSE_STATES);
        Ok(Self {
            deck: Arc::clone(&scenario.deck),
            stop: scenario.stop,
            circuit,
            notices,
            own: Probed::new(system, Rc::clone(&study.operators), Vec::from_iter(trimmed)),
            study,
            probed: RefCell::new(Recent::new(2)),
            h_range: OnceCell::new(),
            points: PointCache::default(),
            planes: PlaneCache::default(),
            maps: RefCell::default(),
            voltages: OnceCell::new(),
        })
    }

    pub fn serves(&self, scenario: &Scenario) -> bool {
        self.deck == scenario.deck && self.stop == scenario.stop
    }

    pub fn system(&self) -> &System {
        &self.study.system
    }

    pub fn is_large(&self) -> bool {
        self.system().size() > MOST_STEPPED_UNKNOWNS
    }

    /// Probes that the circuit lacks are dropped with a notice; with none left, the deck's serve.
    pub fn probed(&self, labels: &[String]) -> Rc<Probed> {
        if labels.is_empty() {
            return Rc::clone(&self.own);
        }
        self.probed.borrow_mut().get_or(labels.to_vec(), || {
            let mut notices = Vec::new();
            let mut circuit = self.circuit.clone();
            circuit.probes.clear();
            for label in labels {
                match netlist::parse_probe(label, &self.circuit) {
                    Ok(probe) if circuit.probes.contains(&probe) => {}
                    Ok(probe) => circuit.probes.push(probe),
                    Err(error) => notices.push(dropped(label, &error)),
                }
            }
            notices.extend(limit_probes(&mut circuit));
            let is_new = !circuit.probes.is_empty() && circuit.probes != self.circuit.probes;
            match is_new.then(|| System::new(&circuit)) {
                Some(Ok(system)) => {
                    let operators = Rc::new(Operators::new(&system));
                    return Probed::new(system, operators, notices);
                }
                Some(Err(error)) => notices.push(dropped(&labels.join(" "), &error)),
                None => {}
            }
            Probed::new(
                self.system().clone(),
                Rc::clone(&self.study.operators),
                notices,
            )
        })
    }

    /// Whole decades that take in every time constant, with room above the slowest to show the
    /// error fall again.
    pub fn h_range(&self) -> [f64; 2] {
        /// The least number of decades below the slowest time constant, and above it.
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

    /// The plain method can use every unknown.
    pub fn max_m(&self) -> usize {
        self.system().size().clamp(2, SLIDER_DIMENSION)
    }
}

fn dropped(label: &str, error: &Diagnostic) -> Diagnostic {
    Diagnostic::notice(format!("the probe {label} is left out: {}", error.message))
}

fn limit_probes(circuit: &mut Circuit) -> Option<Diagnostic> {
    let count = circuit.probes.len();
    circuit.probes.truncate(MOST_PROBES);
    (count > MOST_PROBES).then(|| {
        Diagnostic::notice(format!(
            "the first {MOST_PROBES} of {count} probes are drawn"
        ))
    })
}
