//! The choice of plots and controls for an iframe or a slide, and the keys `embed` and `theme`.

use super::{
    LinkError, Named,
    escape::unescape,
    keys::{KeyReader, KeyWriter},
};
use crate::scenario::{Control, PlotKind, State};

/// As the value of `embed`, a lesson's figure with its caption and its question.
const WHOLE_FIGURE: &str = "figure";

/// The plots and controls of an iframe or a slide.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Embed {
    pub plots: Vec<PlotKind>,
    pub controls: Vec<Control>,
    /// `None` follows the reader's system.
    pub theme: Option<Theme>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theme {
    Light,
    Dark,
}

impl Named for Theme {
    const NAMES: &'static [(&'static str, Self)] = &[("light", Self::Light), ("dark", Self::Dark)];
}

impl Embed {
    /// What a slide shows unless its author chose: the open tab, and the method's controls.
    pub fn default_for(state: &State) -> Self {
        use Control::*;
        let mut usual = Self {
            plots: state.view.plots(),
            controls: vec![Gamma, H, M, Method, Phi, Prune, Verdict],
            theme: None,
        };
        (usual.plots).extend(
            state
                .view
                .full
                .filter(|it| !state.view.plots().contains(it)),
        );
        (usual.controls).extend(state.scenario.step.map(|_| Step));
        (usual.controls).extend(state.view.element.as_ref().map(|_| Element));
        usual
    }

    /// Whether both have the same parts, in whatever order.
    pub fn is_like(&self, other: &Self) -> bool {
        let covers = |a: &Self, b: &Self| {
            a.plots.iter().all(|it| b.plots.contains(it))
                && a.controls.iter().all(|it| b.controls.contains(it))
        };
        covers(self, other) && covers(other, self)
    }

    /// Adapts this choice, made for the view `old`, to a slide of the view `new`. If the explorer
    /// now shows other plots, they replace the chosen ones. Controls that the author ticked or
    /// unticked stay so.
    pub(crate) fn carried_over(&self, old: &State, new: &State) -> Self {
        let (then, mut now) = (Self::default_for(old), Self::default_for(new));
        if now.plots == then.plots {
            now.plots.clone_from(&self.plots);
        }
        let is_ticked = |it: &Control| match then.controls.contains(it) {
            was_usual if was_usual == self.controls.contains(it) => now.controls.contains(it),
            was_usual => !was_usual,
        };
        let all = Control::NAMES.iter().map(|entry| entry.1);
        now.controls = all.filter(is_ticked).collect();
        now
    }
}

pub(super) fn read_embed(
    keys: &mut KeyReader,
    is_lesson: bool,
) -> Result<Option<Embed>, LinkError> {
    let read = |text| match text {
        WHOLE_FIGURE if is_lesson => Some(Embed::default()),
        _ => read_parts(text),
    };
    let Some(mut embed) = keys.take("embed", read)? else {
        return Ok(None);
    };
    embed.theme = keys.take("theme", Named::from_name)?;
    Ok(Some(embed))
}

/// Reads a comma-separated list of plots and controls.
pub(super) fn read_parts(text: &str) -> Option<Embed> {
    let mut embed = Embed::default();
    for name in unescape(text)?.split(',') {
        match PlotKind::from_name(name) {
            Some(plot) => add_once(&mut embed.plots, plot),
            None => add_once(&mut embed.controls, Control::from_name(name)?),
        }
    }
    Some(embed)
}

fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

/// The keys that turn a link into an embed, each after an `&`.
pub fn write_embed(embed: &Embed) -> String {
    let mut keys = KeyWriter::default();
    match write_parts(embed).as_str() {
        "" => keys.add("embed", WHOLE_FIGURE),
        names => keys.add("embed", names),
    }
    if let Some(theme) = embed.theme {
        keys.add("theme", theme.name());
    }
    keys.0
}

pub(super) fn write_parts(embed: &Embed) -> String {
    let plots = embed.plots.iter().map(|plot| plot.name());
    let controls = embed.controls.iter().map(|control| control.name());
    plots.chain(controls).collect::<Vec<_>>().join(",")
}
