//! One product of one request, with the workspace that it is computed in.

use super::results::{Product, Request, Slice};
use super::task_context::TaskContext;
use super::workspace::{ProbedCircuit, Workspace};
use crate::scenario::{MAX_DIMENSION, Method, Scenario};
use crate::transient::Settings;
use std::ops::Deref;
use std::rc::Rc;

/// The methods, in the order in which a comparison lists them.
const METHODS: [Method; 5] = [
    Method::Structured,
    Method::Regularized,
    Method::Plain,
    Method::Trapezoidal,
    Method::BackwardEuler,
];

pub(super) struct Job {
    pub(super) request: Rc<Request>,
    pub(super) workspace: Rc<Workspace>,
    context: TaskContext,
}

impl Job {
    pub(super) fn new(product: Product, request: &Rc<Request>, workspace: &Rc<Workspace>) -> Self {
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

    pub(super) fn scenario(&self) -> &Scenario {
        &self.request.scenario
    }

    pub(super) fn probed(&self) -> Rc<ProbedCircuit> {
        self.workspace.probed(&self.scenario().probes)
    }

    pub(super) fn is_adaptive(&self) -> bool {
        self.scenario().adaptive || self.workspace.is_large()
    }

    /// The sliders' position, for one method.
    pub(super) fn settings(&self, method: Method) -> Settings {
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
    pub(super) fn methods(&self) -> Vec<Method> {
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
