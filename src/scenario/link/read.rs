//! A link's text to the state that it stands for.

use super::{
    Chain, Embed, LinkError, Slide,
    chain::take_chain,
    embed::read_embed,
    escape::unescape,
    keys::{KeyReader, VERSION, count},
    packing::{apply_difference, split_files},
    settings::read_settings,
    shorten,
    slide::take_slide,
    start_view::take_start_view,
    view::read_view,
};
use crate::scenario::{
    Preset, State, View,
    presets::{DEFAULT_GRID_SIZE, GRID_SIZES, OPENING, OWN},
};
use std::sync::Arc;

/// How many unknown keys a message has room for.
const MAX_IGNORED_KEYS: usize = 8;

/// Everything that a link says.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Link {
    pub state: State,
    /// Open this lesson and not the explorer.
    pub lesson: Option<String>,
    /// One of the lesson's figures, counted from 1.
    pub figure: Option<usize>,
    /// With no plots and no controls, the whole of the lesson's figure.
    pub embed: Option<Embed>,
    /// Show this and not the explorer.
    pub slide: Option<Slide>,
    /// The view that the slide's author set, once the reader has changed it.
    pub start_view: Option<View>,
    pub chain: Chain,
    /// The key of a text that stops in the middle of a character.
    pub cut_short: Option<&'static str>,
    /// The first few keys that this version does not know.
    pub ignored: Vec<String>,
}

impl Link {
    /// The state as the slide's author set it.
    pub fn start(&self) -> State {
        let scenario = self.slide.as_ref().and_then(|slide| slide.start.as_ref());
        State {
            scenario: scenario.unwrap_or(&self.state.scenario).clone(),
            view: self.start_view.as_ref().unwrap_or(&self.state.view).clone(),
            ..self.state
        }
    }
}

/// Reads a fragment, with or without its `#`. An empty one is the opening page.
pub fn read(fragment: &str) -> Result<Link, LinkError> {
    let mut keys = KeyReader::split(fragment.trim().trim_start_matches('#'))?;
    if keys.0.is_empty() {
        keys.0.push(("circuit", OPENING));
    }
    match keys.take("v", |text| text.parse().ok().filter(|&v: &u32| v > 0))? {
        Some(version) if version > VERSION => return Err(LinkError::Newer(version)),
        _ => {}
    }
    if let Some(tag) = keys.take("stored", unescape)? {
        return Err(LinkError::Stored(tag));
    }
    let mut state = read_circuit(&mut keys)?;
    read_settings(&mut keys, &mut state)?;
    read_view(&mut keys, &mut state)?;
    let (slide, cut_short) = take_slide(&mut keys, &state)?;
    let mut start = state.clone();
    if let Some(scenario) = slide.as_ref().and_then(|slide| slide.start.clone()) {
        start.scenario = scenario;
    }
    let start_view = take_start_view(&mut keys, start)?;
    let chain = take_chain(&mut keys)?;
    let lesson = keys.take("lesson", unescape)?;
    let is_lesson = lesson.is_some();
    Ok(Link {
        state,
        slide: slide.or_else(|| (chain.slides() > 1).then(Default::default)),
        start_view,
        chain,
        cut_short,
        lesson,
        figure: keys.take("figure", |text| {
            count(text, 1..=usize::MAX).filter(|_| is_lesson)
        })?,
        embed: read_embed(&mut keys, is_lesson)?,
        ignored: (keys.0.iter().take(MAX_IGNORED_KEYS))
            .map(|pair| shorten(pair.0))
            .collect(),
    })
}

fn read_circuit(keys: &mut KeyReader) -> Result<State, LinkError> {
    let netlist = keys.unpack("netlist")?;
    let preset = match keys.take("circuit", unescape)? {
        Some(name) => {
            Preset::named(&name).ok_or_else(|| LinkError::UnknownPreset(shorten(&name)))?
        }
        None if netlist.is_some() => &OWN,
        None => State::default().preset,
    };
    let size = keys.take("size", |text| count(text, GRID_SIZES))?;
    let size = size.filter(|_| preset.has_size());
    let mut state = State::of_size(preset, size.unwrap_or(DEFAULT_GRID_SIZE));
    let deck = Arc::make_mut(&mut state.scenario.deck);
    if let Some(text) = netlist {
        deck.text = text;
    } else if let Some(difference) = keys.unpack("edit")? {
        deck.text = apply_difference(&deck.text, &difference)?;
    }
    if let Some(files) = keys.unpack("files")? {
        deck.files = split_files(&files)?;
    }
    Ok(state)
}

/// Reads one slide of a chain. A damaged one becomes a slide that says so, and the others can still
/// be reached.
pub fn open_slide(fragments: &[String], index: usize) -> Link {
    let mut link = read(&fragments[index]).unwrap_or_else(|error| {
        let mut link = Link::default();
        let slide = link.slide.insert(Default::default());
        (slide.title, slide.task) = ("This slide cannot be opened".into(), error.to_string());
        link
    });
    let slide = link.slide.get_or_insert_default();
    slide.show = slide.show.take().or(link.embed.take());
    link.lesson = None;
    link.chain = Chain {
        before: fragments[..index].into(),
        after: fragments[index + 1..].into(),
    };
    link
}

/// Reads a slide as its author set it, without any reader's answer.
pub fn read_as_authored(fragment: &str) -> (State, Slide) {
    let link = open_slide(&[fragment.into()], 0);
    let (state, mut slide) = (link.start(), link.slide.unwrap_or_default());
    (slide.start, slide.is_answer) = (None, false);
    (state, slide)
}
