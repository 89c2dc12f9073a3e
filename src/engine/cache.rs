//! What the products keep in the workspace from one request to the next.

use super::results::{ErrorPoint, Level, OrWhyNot};
use crate::analysis::growth::FreeGrowth;
use crate::analysis::range::Range;
use crate::analysis::{Phasors, Study, Weights};
use crate::krylov::Variant;
use crate::linalg::{Complex, Recent};
use crate::netlist::Diagnostic;
use crate::scenario::MapAxes;
use crate::scenario::{Method, Phi};
use crate::system::System;
use crate::transient::{Settings, StepStart, Waveforms};
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};
use std::convert::Infallible;
use std::rc::Rc;
use std::sync::Arc;

pub type PointKey = (Method, Phi, [bool; 3], usize, [u64; 2]);

/// Points already computed. A curve whose own slider moves is made of these alone.
#[derive(Default)]
pub struct PointCache(pub RefCell<FxHashMap<PointKey, ErrorPoint>>);

pub type SharedRange = Rc<RefCell<Range>>;

/// One step's study, with what has been drawn from it.
pub struct StudyCache {
    pub study: Study,
    pub points: PointCache,
    pub range_h: RefCell<Recent<Settings, SharedRange>>,
    pub weights: RefCell<Recent<(Settings, usize), OrWhyNot<Weights>>>,
}

impl StudyCache {
    pub fn new(study: Study) -> Rc<Self> {
        Rc::new(Self {
            study,
            points: PointCache::default(),
            range_h: RefCell::new(Recent::new(6)),
            weights: RefCell::new(Recent::new(2)),
        })
    }
}

/// What is kept of one pencil, whatever its probes.
pub struct PencilCache {
    pub trial: Rc<StudyCache>,
    /// By the time and the state that a step starts from.
    steps: RefCell<Recent<StepStart, Rc<StudyCache>>>,
    /// F_C(S) and F(S), by γ and by whether it is the Euclidean one, as far as they have been traced.
    pub range_s: RefCell<Recent<(f64, bool), Option<SharedRange>>>,
    /// The last background of pseudospectra, which no step changes.
    pub pseudospectra: RefCell<Recent<PseudospectraKey, Vec<Level>>>,
    /// F(B), and Rayleigh quotients in each inner product.
    pub euclidean: OnceCell<(RefCell<Range>, [Vec<Complex>; 2])>,
}

type PseudospectraKey = (f64, Variant, Option<[[f64; 2]; 2]>);

impl PencilCache {
    pub fn new(study: Study) -> Rc<Self> {
        Rc::new(Self {
            trial: StudyCache::new(study),
            steps: RefCell::new(Recent::new(4)),
            range_s: RefCell::new(Recent::new(4)),
            pseudospectra: RefCell::new(Recent::new(1)),
            euclidean: OnceCell::new(),
        })
    }

    pub fn step(&self, driven: &System, start: &StepStart) -> Rc<StudyCache> {
        let fits = |it: &StepStart| {
            (it.interval.start, &it.deviation, &it.whole)
                == (start.interval.start, &start.deviation, &start.whole)
        };
        let fresh = || {
            Ok::<_, Infallible>((
                start.clone(),
                StudyCache::new(self.trial.study.of_step(driven, start)),
            ))
        };
        let mut steps = self.steps.borrow_mut();
        let Ok((_, studied)) = steps.find_or(fits, fresh);
        Rc::clone(studied)
    }
}

/// The times to draw, with the reference's columns if it has been computed.
pub type Samples = Waveforms;

/// Samples, and the bins of time in which they hold the waveforms' extremes.
#[derive(Clone)]
pub struct Sampling {
    pub samples: Rc<Samples>,
    /// Over the whole run, and those of them that are in view.
    pub edges: Arc<[f64]>,
    pub shown_edges: Arc<[f64]>,
    /// Each probe's least and greatest value in the whole run. Empty if not known.
    pub ranges: Vec<[f64; 2]>,
    /// The stretches of time in which the true extremes may have been missed.
    pub unresolved: Vec<[f64; 2]>,
}

/// What a set of samples is for.
#[derive(Clone, Copy, PartialEq)]
pub struct Purpose {
    /// An adaptive run keeps the deck's own rows, so that its export holds the command line's.
    pub adaptive: bool,
    /// The times zoomed to, which get a grid of their own.
    pub zoomed: Option<[f64; 2]>,
}

/// One method's stability map, as far as it has been computed.
pub struct Chart {
    /// With the sliders on the axes at 1.
    pub settings: Settings,
    pub axes: MapAxes,
    pub centres: [Vec<f64>; 2],
    pub growth: Vec<Option<FreeGrowth>>,
    /// Empty unless they are wanted.
    pub errors: Vec<f64>,
    /// The rows that have been searched for bands between their cells.
    pub searched: usize,
}

/// The exact response to one input over one band, by rising frequency, as far as it is known.
pub type ExactResponse = Rc<RefCell<Vec<(f64, Result<Phasors, Diagnostic>)>>>;
