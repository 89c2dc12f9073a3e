//! One product of one request, with the workspace that it is computed in.

use super::results::{Product, Request, Slice};
use super::task_context::TaskContext;
use super::workspace::{Probed, Workspace};
use crate::scenario::{MAX_DIMENSION, Method, Scenario};
use crate::transient::Settings;
use std::collections::VecDeque;
use std::ops::Deref;
use std::rc::Rc;

/// In the order in which a comparison lists them.
const METHODS: [Method; 5] = [
    Method::Structured,
    Method::Regularized,
    Method::Plain,
    Method::Trapezoidal,
    Method::BackwardEuler,
];

pub struct Job {
    pub request: Rc<Request>,
    pub workspace: Rc<Workspace>,
    context: TaskContext,
}

impl Job {
    pub fn new(product: Product, request: &Rc<Request>, workspace: &Rc<Workspace>) -> Self {
        let slice = match product.can_be_sliced() && request.slice.count > 1 {
            true => request.slice,
            false => Slice::WHOLE,
        };
        Self {
            request: Rc::clone(request),
            workspace: Rc::clone(workspace),
            context: TaskContext::new(product, slice),
        }
    }

    pub fn scenario(&self) -> &Scenario {
        &self.request.scenario
    }

    pub fn probed(&self) -> Rc<Probed> {
        self.workspace.probed(&self.scenario().probes)
    }

    pub fn is_adaptive(&self) -> bool {
        self.scenario().adaptive || self.workspace.is_large()
    }

    /// The sliders' position, for one method.
    pub fn settings(&self, method: Method) -> Settings {
        let scenario = self.scenario();
        Settings {
            method,
            h: scenario.h,
            gamma: scenario.gamma,
            m: scenario.m.clamp(1, MAX_DIMENSION),
            phi: scenario.phi,
            prune: scenario.prune,
        }
    }

    /// The scenario's method, then any compared ones.
    pub fn methods(&self) -> Vec<Method> {
        let &Scenario {
            method, compare, ..
        } = self.scenario();
        let others = METHODS
            .into_iter()
            .filter(|&other| compare && other != method);
        [method].into_iter().chain(others).collect()
    }
}

impl Deref for Job {
    type Target = TaskContext;

    fn deref(&self) -> &TaskContext {
        &self.context
    }
}

/// The indices below `count`, at least two, coarse to fine: the ends, the middle, the quarters and so on.
pub fn coarse_to_fine(count: usize) -> Vec<usize> {
    let mut order = vec![0, count - 1];
    let mut gaps = VecDeque::from([(0, count - 1)]);
    while let Some((low, high)) = gaps.pop_front() {
        let middle = (low + high) / 2;
        if middle > low {
            order.push(middle);
            gaps.extend([(low, middle), (middle, high)]);
        }
    }
    order
}

/// `count` values from one end of `range` to the other, evenly spaced in the logarithm.
pub fn log_grid([low, high]: [f64; 2], count: usize) -> Vec<f64> {
    let value = |k: usize| low * (high / low).powf(k as f64 / (count - 1) as f64);
    (0..count).map(|k| steady(value(k))).collect()
}

/// Rounds away the last digits, so that what should be equal makes one key in a cache.
pub fn steady(value: f64) -> f64 {
    const DIGITS: usize = 9;
    crate::scenario::round_to_digits(value, DIGITS)
}
