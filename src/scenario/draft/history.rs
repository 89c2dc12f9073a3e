//! The operations on a draft, and the history that undoes and redoes them.

use super::form::{Attachment, Form, Origin};
use crate::scenario::{
    State,
    link::{self, MAX_SLIDES, Slide},
};

/// Versions share the slides that they have in common, so many take little room.
const MAX_VERSIONS: usize = 100;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Draft {
    /// The fragments of the chain.
    pub(super) slides: Vec<String>,
    /// The form of this browser tab.
    pub(super) form: Form,
    /// The fragment last written in the form of any tab.
    pub(super) last_form: String,
    /// The undo stack.
    pub(super) earlier: Vec<Version>,
    /// The redo stack.
    pub(super) later: Vec<Version>,
}

/// What a change replaced.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Version {
    pub(super) slides: Option<Vec<String>>,
    pub(super) form: Option<Form>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Earlier,
    Later,
}

impl Draft {
    pub fn slides(&self) -> &[String] {
        &self.slides
    }

    /// The form's content, as a slide's fragment.
    pub fn form(&self) -> &str {
        &self.form.fragment
    }

    /// The slide of the chain that the form was filled from.
    pub fn editing(&self) -> Option<usize> {
        self.form.origin?.index_in(&self.slides)
    }

    /// The index of the slide being edited, if the form is still attached to it and differs from
    /// it.
    fn changed_slide(&self) -> Option<usize> {
        self.form
            .origin
            .filter(|it| it.attachment != Attachment::Detached)?;
        (self.editing()).filter(|&index| !self.form.is_like(&self.slides[index]))
    }

    /// The chain, with the form's changes put into the slide being edited.
    pub fn slides_as_edited(&self) -> Vec<String> {
        let mut slides = self.slides.clone();
        if let Some(index) = self.changed_slide() {
            slides[index].clone_from(&self.form.fragment);
        }
        slides
    }

    /// Whether the form holds anything that the chain does not.
    pub fn is_form_unsaved(&self) -> bool {
        self.changed_slide().is_some() || self.form.has_text_not_in(&self.slides)
    }

    /// What the form shows when it is opened on a view of the explorer.
    pub fn open_form(&mut self, state: State) -> (State, Slide) {
        if self.form.fragment != self.last_form && !self.is_form_unsaved() {
            self.form = Form::of(self.last_form.clone());
        }
        let (then, mut slide) = link::read_as_authored(&self.form.fragment);
        let has_changes = self.changed_slide().is_some();
        match self.form.origin.map(|it| it.attachment) {
            // The page was reloaded under the form, so the explorer never got the slide's view.
            Some(Attachment::Open) if has_changes => return (then, slide),
            Some(Attachment::Open | Attachment::Closed) if then == state => {
                self.form.set_attachment(Attachment::Open)
            }
            _ => {
                let form = has_changes.then(|| self.form.clone());
                self.push_version(None, form);
                self.form.set_attachment(Attachment::Detached);
            }
        }
        if self.form.has_state() {
            slide.show = slide.show.map(|show| show.carried_over(&then, &state));
        }
        (state, slide)
    }

    /// Records what the form shows as it opens. Unlike [`Self::write_form`], this does not reach
    /// other tabs.
    pub fn fill_form(&mut self, fragment: String) {
        self.form.fragment = fragment;
    }

    pub fn write_form(&mut self, fragment: String) {
        if fragment != self.form.fragment {
            self.last_form.clone_from(&fragment);
            self.form.fragment = fragment;
        }
    }

    pub fn close_form(&mut self) {
        if self
            .form
            .origin
            .is_some_and(|it| it.attachment == Attachment::Open)
        {
            self.form.set_attachment(Attachment::Closed);
        }
    }

    pub fn add_form(&mut self) {
        if self.slides.len() < MAX_SLIDES {
            self.slides.push(self.form.fragment.clone());
            self.form.origin = None;
        }
    }

    /// Puts the form in place of the slide that it was filled from.
    pub fn replace_slide(&mut self) {
        if let Some(index) = self.editing() {
            let mut slides = self.slides.clone();
            slides[index].clone_from(&self.form.fragment);
            self.replace_slides(slides);
            self.form.origin = Some(Origin::of(&self.slides, index));
        }
    }

    /// Puts the form's changes into their slide, and returns its place.
    pub fn keep_changes(&mut self) -> Option<usize> {
        self.changed_slide().inspect(|_| self.replace_slide())
    }

    /// Fills the form from a slide. Returns whether unsaved text in the form was moved to the
    /// history.
    pub fn edit(&mut self, index: usize) -> bool {
        self.keep_changes();
        let form = self.is_form_unsaved().then(|| self.form.clone());
        let was_unsaved = form.is_some();
        self.push_version(None, form);
        self.form = Form::of(self.slides[index].clone());
        self.form.origin = Some(Origin::of(&self.slides, index));
        self.last_form.clone_from(&self.slides[index]);
        was_unsaved
    }

    /// Replaces the chain with `slides` as their author set them, and edits one. Returns whether
    /// any work was moved to the history.
    pub fn edit_copy(&mut self, slides: &[String], index: usize) -> bool {
        let read_as_authored = |slides: &[String]| {
            let each = slides
                .iter()
                .map(|fragment| link::read_as_authored(fragment));
            Vec::from_iter(each.map(|(state, slide)| {
                link::write(&state) + &link::write_slide(&slide, &state.scenario)
            }))
        };
        let (copy, mut has_replaced) = (read_as_authored(slides), false);
        if copy != read_as_authored(&self.slides) {
            let form = self.is_form_unsaved().then(|| self.form.clone());
            let old = std::mem::replace(&mut self.slides, copy);
            has_replaced = self.push_version(Some(old), form);
            self.form = Form::default();
        }
        self.edit(index) || has_replaced
    }

    pub fn swap(&mut self, index: usize, other: usize) {
        if index.max(other) < self.slides.len() {
            let editing = self.editing();
            self.slides.swap(index, other);
            // Two slides may be alike, so the form's is followed by its place.
            for (from, to) in [(index, other), (other, index)] {
                if let Some(origin) = self.form.origin.as_mut().filter(|_| editing == Some(from)) {
                    origin.index = to;
                }
            }
        }
    }

    pub fn remove(&mut self, index: usize) {
        let mut slides = self.slides.clone();
        slides.remove(index);
        self.replace_slides(slides);
    }

    pub fn replace_slides(&mut self, slides: Vec<String>) {
        if slides != self.slides {
            let old = std::mem::replace(&mut self.slides, slides);
            self.push_version(Some(old), None);
        }
    }

    /// `None` if there is nothing to restore that way; else whether it holds a chain, and not only
    /// a form.
    pub fn can_restore(&self, direction: Direction) -> Option<bool> {
        let versions = match direction {
            Direction::Earlier => &self.earlier,
            Direction::Later => &self.later,
        };
        Some(versions.last()?.slides.is_some())
    }

    /// Undoes or redoes one change. What this replaces can be restored in the other direction.
    pub fn restore(&mut self, direction: Direction) {
        let is_form_unsaved = self.is_form_unsaved();
        let (from, to) = match direction {
            Direction::Earlier => (&mut self.earlier, &mut self.later),
            Direction::Later => (&mut self.later, &mut self.earlier),
        };
        let Some(Version { slides, form }) = from.pop() else {
            return;
        };
        let slides = slides.map(|it| std::mem::replace(&mut self.slides, it));
        let form = form.map(|mut it| {
            it.reopen();
            self.last_form.clone_from(&it.fragment);
            std::mem::replace(&mut self.form, it)
        });
        to.extend(Version::of(slides, form.filter(|_| is_form_unsaved)));
    }

    /// Pushes what a change replaced onto the undo stack. Returns whether there was anything.
    pub(super) fn push_version(&mut self, slides: Option<Vec<String>>, form: Option<Form>) -> bool {
        let Some(version) = Version::of(slides, form) else {
            return false;
        };
        // What was undone stays within reach.
        self.earlier.extend(self.later.drain(..).rev());
        self.earlier.push(version);
        let excess = self.earlier.len().saturating_sub(MAX_VERSIONS);
        self.earlier.drain(..excess);
        true
    }
}

impl Version {
    /// `None` if there is nothing worth restoring: no form, and no chain or an empty one.
    pub(super) fn of(slides: Option<Vec<String>>, form: Option<Form>) -> Option<Self> {
        let slides = slides.filter(|it| !it.is_empty());
        (slides.is_some() || form.is_some()).then_some(Self { slides, form })
    }
}
