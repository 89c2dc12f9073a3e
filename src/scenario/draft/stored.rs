//! A draft as the texts in the browser's storage. All tabs share the chain and its versions, and each
//! has a form of its own. When the storage is full, the oldest versions go first.

use super::{
    form::{Attachment, Form, Origin},
    history::{Draft, Version},
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;

const NONE: &str = "-";
const ATTACHMENTS: [(&str, Attachment); 3] = [
    ("open", Attachment::Open),
    ("closed", Attachment::Closed),
    ("left", Attachment::Detached),
];

impl Draft {
    /// The form last written, and then a line for each slide.
    pub fn chain_text(&self) -> String {
        format!("{}\n{}", self.last_form, self.slides.join("\n"))
    }

    /// A line for each version, then an empty line, then a table of fragments. A line such as
    /// `earlier 0,1,2 -` gives the slides and the form of a version as indices into that table.
    pub fn versions_text(&self) -> String {
        let (mut heads, mut table) = (String::new(), String::new());
        let mut places = FxHashMap::default();
        let mut place = |line: &String| {
            let next = places.len();
            let place = places.entry(line.clone()).or_insert_with(|| {
                table.extend(["\n", line]);
                next
            });
            place.to_string()
        };
        for (name, versions) in [("earlier", &self.earlier), ("later", &self.later)] {
            for Version { slides, form } in versions {
                let slides = slides.as_ref().map_or(NONE.into(), |slides| {
                    Vec::from_iter(slides.iter().map(&mut place)).join(",")
                });
                let form = form.as_ref().map_or(NONE.into(), |it| place(&it.text()));
                let _ = writeln!(heads, "{name} {slides} {form}");
            }
        }
        heads + &table
    }

    pub fn form_text(&self) -> String {
        self.form.text()
    }

    pub fn read_form(&mut self, text: &str) {
        self.form = Form::read(text).unwrap_or_default();
    }

    /// Loads the texts that any tab has stored. If they lack a slide of this tab's chain, that
    /// chain becomes a version.
    pub fn read_shared(&mut self, chain: &str, versions: &str) {
        let mut lines = chain.lines().map(String::from);
        self.last_form = lines.next().unwrap_or_default();
        let old = std::mem::replace(&mut self.slides, lines.collect());
        self.read_versions(versions);
        let versions = self.earlier.iter().chain(&self.later);
        let kept = versions.flat_map(|it| it.slides.iter().flatten());
        let kept = FxHashSet::from_iter(kept.chain(&self.slides));
        if !old.iter().all(|slide| kept.contains(slide)) {
            self.push_version(Some(old), None);
        }
    }

    fn read_versions(&mut self, text: &str) {
        let (heads, table) = text.split_once("\n\n").unwrap_or_default();
        let table = Vec::from_iter(table.split('\n'));
        let line = |place: &str| table.get(place.parse::<usize>().ok()?).copied();
        (self.earlier, self.later) = Default::default();
        for head in heads.lines() {
            let [name, slides, form] = Vec::from_iter(head.split(' '))[..] else {
                continue;
            };
            let slides = slides.split(',').filter_map(line).map(String::from);
            let version = Version::of(Some(slides.collect()), line(form).and_then(Form::read));
            match name {
                "later" => self.later.extend(version),
                _ => self.earlier.extend(version),
            }
        }
    }

    /// Makes room by forgetting the older half of the versions, but never the next in either
    /// direction. Returns whether there were any.
    pub fn forget_oldest(&mut self) -> bool {
        let halves = [&mut self.earlier, &mut self.later];
        halves.map(|it| it.drain(..it.len() / 2).count()) != [0, 0]
    }
}

impl Form {
    /// `open:2:HASH FRAGMENT`, or `- FRAGMENT` if it came from no slide.
    fn text(&self) -> String {
        let origin = self.origin.map_or(NONE.into(), |it| {
            let attachment = ATTACHMENTS.iter().find(|entry| entry.1 == it.attachment);
            let attachment = attachment.map_or("", |entry| entry.0);
            format!("{attachment}:{}:{}", it.index, it.hash)
        });
        format!("{origin} {}", self.fragment)
    }

    fn read(text: &str) -> Option<Self> {
        let (origin, fragment) = text.split_once(' ')?;
        let read_origin = || {
            let mut fields = origin.split(':');
            let attachment = fields.next()?;
            Some(Origin {
                attachment: ATTACHMENTS.iter().find(|entry| entry.0 == attachment)?.1,
                index: fields.next()?.parse().ok()?,
                hash: fields.next()?.parse().ok()?,
            })
        };
        Some(Self {
            fragment: fragment.into(),
            origin: read_origin(),
        })
    }
}
