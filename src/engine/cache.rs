//! The caches that the products keep in the workspace from one request to the next.

use super::results::{ErrorPoint, Level, OrWhyNot};
use crate::analysis::growth::FreeGrowth;
use crate::analysis::range::Range;
use crate::analysis::{Phasors, Study, Weights};
use crate::krylov::Variant;
use crate::linalg::{Complex, LruCache};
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

/// The method, the form, pruning and which bounds are wanted, m, and the bits of h and γ.
pub(super) type PointKey = (Method, Phi, [bool; 3], usize, [u64; 2]);

/// Points of the error curves. Moving a curve's own slider needs no new ones.
#[derive(Default)]
pub(super) struct PointCache(pub(super) RefCell<FxHashMap<PointKey, ErrorPoint>>);

pub(super) type SharedRange = Rc<RefCell<Range>>;

/// One step's study, with the results derived from it.
pub(super) struct StudyCache {
    pub(super) study: Study,
    pub(super) points: PointCache,
    pub(super) range_h: RefCell<LruCache<Settings, SharedRange>>,
    pub(super) weights: RefCell<LruCache<(Settings, usize), OrWhyNot<Weights>>>,
}

impl StudyCache {
    pub(super) fn new(study: Study) -> Rc<Self> {
        Rc::new(Self {
            study,
            points: PointCache::default(),
            range_h: RefCell::new(LruCache::new(6)),
            weights: RefCell::new(LruCache::new(2)),
        })
    }
}

/// What is cached for one pencil, whatever its probes.
pub(super) struct PencilCache {
    pub(super) trial: Rc<StudyCache>,
    /// The studies of the run's steps, keyed by the time and the state that each starts from.
    steps: RefCell<LruCache<StepStart, Rc<StudyCache>>>,
    /// F_C(S) and F(S) as far as they have been traced, keyed by γ and by whether it is the
    /// Euclidean one.
    pub(super) range_s: RefCell<LruCache<(f64, bool), Option<SharedRange>>>,
    /// The last background of pseudospectra, which no step changes.
    pub(super) pseudospectra: RefCell<LruCache<PseudospectraKey, Vec<Level>>>,
    /// F(B), and Rayleigh quotients in each inner product.
    pub(super) euclidean: OnceCell<(RefCell<Range>, [Vec<Complex>; 2])>,
}

type PseudospectraKey = (f64, Variant, Option<[[f64; 2]; 2]>);

impl PencilCache {
    pub(super) fn new(study: Study) -> Rc<Self> {
        Rc::new(Self {
            trial: StudyCache::new(study),
            steps: RefCell::new(LruCache::new(4)),
            range_s: RefCell::new(LruCache::new(4)),
            pseudospectra: RefCell::new(LruCache::new(1)),
            euclidean: OnceCell::new(),
        })
    }

    /// The study of the run's step that begins at `start`, under the sources of `driven`.
    pub(super) fn step(&self, driven: &System, start: &StepStart) -> Rc<StudyCache> {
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
        let Ok((_, study_cache)) = steps.find_or_insert(fits, fresh);
        Rc::clone(study_cache)
    }
}

/// The times to draw, with the reference's columns if it has been computed.
pub(super) type Samples = Waveforms;

/// Samples, and the bins of time in which they hold the waveforms' extremes.
#[derive(Clone)]
pub(super) struct Sampling {
    pub(super) samples: Rc<Samples>,
    /// The edges of the bins over the whole run.
    pub(super) edges: Arc<[f64]>,
    /// The edges of the bins in view.
    pub(super) shown_edges: Arc<[f64]>,
    /// Each probe's least and greatest value in the whole run. Empty if not known.
    pub(super) ranges: Vec<[f64; 2]>,
    /// The intervals of time in which the true extremes may have been missed.
    pub(super) unresolved: Vec<[f64; 2]>,
}

/// The options that decide which times are sampled.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct SamplingOptions {
    /// An adaptive run keeps the deck's own rows, so that its export holds the command line's.
    pub(super) adaptive: bool,
    /// The times zoomed to, which get a grid of their own.
    pub(super) zoomed: Option<[f64; 2]>,
}

/// One method's stability map, as far as it has been computed.
pub(super) struct StabilityGrid {
    /// The two parameters on the axes are set to 1, so that their sliders do not change this key.
    pub(super) settings: Settings,
    pub(super) axes: MapAxes,
    pub(super) centres: [Vec<f64>; 2],
    pub(super) growth: Vec<Option<FreeGrowth>>,
    /// The waveform error in each cell. Empty unless the map shows errors.
    pub(super) errors: Vec<f64>,
    /// The number of rows that have been searched for unstable bands between their cells.
    pub(super) searched_rows: usize,
}

/// The exact response to one input over one band, by rising frequency, as far as it is known.
pub(super) type ExactResponse = Rc<RefCell<Vec<(f64, Result<Phasors, Diagnostic>)>>>;
