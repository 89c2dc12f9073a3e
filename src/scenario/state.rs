//! The page's state: what is computed ([`Scenario`]) and how it is shown ([`View`]).

use super::{
    Scenario, View,
    presets::{DEFAULT_GRID_SIZE, PRESETS, Preset},
};

/// All that a link holds.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    /// Where the deck and the settings started from.
    pub preset: &'static Preset,
    /// The nodes along one side of the adjustable mesh.
    pub size: usize,
    pub scenario: Scenario,
    pub view: View,
}

impl State {
    pub fn of(preset: &'static Preset) -> Self {
        Self::of_size(preset, DEFAULT_GRID_SIZE)
    }

    pub(super) fn of_size(preset: &'static Preset, size: usize) -> Self {
        Self {
            preset,
            size,
            scenario: preset.scenario_of_size(size),
            view: View::default(),
        }
    }

    /// The pinned scenario, with the present probes.
    pub fn pinned(&self) -> Option<Scenario> {
        Some(Scenario {
            probes: self.scenario.probes.clone(),
            ..self.view.pin.clone()?
        })
    }

    pub fn toggle_pin(&mut self) {
        self.view.pin = self.view.pin.is_none().then(|| Scenario {
            probes: Vec::new(),
            ..self.scenario.clone()
        });
    }
}

impl Default for State {
    fn default() -> Self {
        Self::of(&PRESETS[0])
    }
}
