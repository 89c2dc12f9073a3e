//! Piecewise linear sources, with the repeats and delays that the dialects add.

use super::{
    card_reader::CardReader,
    device::{Behaviour, SourceKind},
    keywords::is_keyword,
};
use crate::netlist::{
    Diagnostic, Repeat, Waveform,
    text::cursor::Cursor,
    values::list::{self, Item},
};

/// Only the first points are listed as editable, since a recorded waveform has thousands.
const MAX_EDITABLE_POINTS: usize = 32;

/// The settings that may stand before or after the points.
struct Options {
    delay: f64,
    time_scale: f64,
    value_scale: f64,
    /// The time to repeat from, and how many more times.
    repeat: Option<(f64, f64)>,
}

impl<'a> CardReader<'_, 'a> {
    pub(super) fn pwl(
        &mut self,
        keyword: Cursor<'a>,
        source_kind: SourceKind,
    ) -> Result<Behaviour<'a>, Diagnostic> {
        let mut options = Options {
            delay: 0.0,
            time_scale: 1.0,
            value_scale: 1.0,
            repeat: None,
        };
        self.pwl_options(&mut options)?;
        let is_block = self.rest.eat_word("repeat");
        if is_block {
            options.repeat = Some((0.0, self.repeat_count()? - 1.0));
        }
        let scope = self.scope;
        let mut points = if self.rest.eat_word("file") || self.rest.eat_word("pwlfile") {
            scope
                .context
                .point_files
                .read(&mut self.rest, scope.log())?
        } else {
            let items = list::read(&mut self.rest, scope, |word, is_enclosed| {
                matches!(word, "repeat" | "endrepeat" | "file")
                    || (!is_enclosed && is_keyword(word))
                    || (word == "r" && !scope.has(word))
            })?;
            self.refuse_second_list()?;
            list::check_commas(&items, true, scope)?;
            self.points(keyword, source_kind, &items)?
        };
        if is_block && !self.rest.eat_word("endrepeat") {
            return Err(keyword.error("REPEAT has no ENDREPEAT"));
        }
        self.refuse_second_list()?;
        self.pwl_options(&mut options)?;

        if let Some((from, _)) = options.repeat {
            let is_point = points.iter().any(|point| point.0 == from);
            if !(is_point || from == 0.0) || points.iter().all(|point| point.0 <= from) {
                return Err(keyword.error("a repeat must start at a point before the last one"));
            }
        }
        if options.time_scale <= 0.0 {
            return Err(keyword.error("the scale of time must be positive"));
        }
        let moved = |time: f64| time * options.time_scale + options.delay;
        for (time, value) in &mut points {
            (*time, *value) = (moved(*time), *value * options.value_scale);
        }
        let repeat = options.repeat.map(|(from, times)| Repeat {
            given: points.len(),
            from: moved(from),
            times,
        });
        if let Some(repeat) = &repeat {
            if repeat.times.is_infinite() && self.settings.tran.is_none() {
                return Err(keyword.error("a PWL that repeats for ever needs a `.tran` card"));
            }
            if points.iter().all(|point| point.0 <= repeat.from) {
                return Err(keyword.error("the repeat is too short to resolve beside the delay"));
            }
        }
        Ok(Behaviour::Independent(
            source_kind,
            Waveform::Pwl(points),
            repeat,
        ))
    }

    fn refuse_second_list(&mut self) -> Result<(), Diagnostic> {
        let advice = match self.rest.next_word() {
            "file" => "FILE is supported only for all the points",
            "repeat" => "REPEAT is supported only around all the points",
            _ => return Ok(()),
        };
        Err(self.rest.word().error(advice))
    }

    fn points(
        &mut self,
        keyword: Cursor,
        source_kind: SourceKind,
        items: &[Item<'a>],
    ) -> Result<Vec<(f64, f64)>, Diagnostic> {
        let (pairs @ [_, ..], []) = items.as_chunks::<2>() else {
            let count = items.len();
            return Err(keyword.error(format!(
                "{keyword} takes pairs of a time and a value, but has {count} numbers"
            )));
        };
        let mut points: Vec<(f64, f64)> = Vec::with_capacity(pairs.len());
        for [time, level] in pairs {
            let previous = points.last().map(|point| point.0);
            let mut when = time.value;
            if let Some(previous) = previous.filter(|_| time.text.text().starts_with('+')) {
                when += previous;
                self.notice("relative", keyword, || {
                    "a time with a plus sign counts from the point before, as in LTspice".into()
                });
            }
            if previous.is_some_and(|previous| when < previous) {
                return Err(time.text.error(format!(
                    "PWL times run back: `{}` is earlier than the time before it",
                    time.text
                )));
            }
            points.push((when, level.value));
            if self.fields.is_some() && points.len() <= MAX_EDITABLE_POINTS {
                let part = format!("point {}", points.len());
                self.add_field(&part, source_kind.unit(), level.text, level.value);
            }
        }
        Ok(points)
    }

    /// The rest of `REPEAT FOREVER` or `REPEAT FOR n`.
    fn repeat_count(&mut self) -> Result<f64, Diagnostic> {
        if self.rest.eat_word("forever") {
            return Ok(f64::INFINITY);
        }
        self.rest.eat_word("for");
        let text = match self.rest.peek() {
            Some(b'{') => self.rest.value(),
            _ => self.rest.word(),
        };
        match self.scope.number(text)? {
            count if count >= 1.0 && count.fract() == 0.0 => Ok(count),
            _ => Err(text.error("the count of repeats must be a whole number, at least 1")),
        }
    }

    fn pwl_options(&mut self, options: &mut Options) -> Result<(), Diagnostic> {
        loop {
            let before = self.rest;
            let word = self.rest.word().text();
            let has_equals = self.rest.eat("=");
            match word {
                "td" if has_equals => options.delay = self.number()?,
                "time_scale_factor" => options.time_scale = self.number()?,
                "value_scale_factor" => options.value_scale = self.number()?,
                "r" if has_equals || !self.scope.has(word) => {
                    // HSPICE's bare `R` repeats from the start; ngspice's `r=-1` does not repeat.
                    let is_bare = self.rest.at_end() || self.rest.at_key();
                    let from = if is_bare { 0.0 } else { self.number()? };
                    options.repeat = (from != -1.0).then_some((from, f64::INFINITY));
                }
                _ => {
                    self.rest = before;
                    return Ok(());
                }
            }
        }
    }
}
