//! The cards that apply to the whole circuit: `.tran`, `.temp`, `.options` and `.control`.

use super::{
    Diagnostic, Tran,
    cursor::Cursor,
    format_number, list,
    outline::note_skipped,
    scope::{ROOM_TEMPERATURE, Scope},
    span::DEFAULT_ROWS,
};

pub(super) struct Settings<'a> {
    pub tran: Option<Tran>,
    /// Whether the deck gives the step itself.
    pub has_step: bool,
    /// The temperature at which the values on the cards hold.
    pub nominal_temperature: f64,
    /// `rshunt`, `gshunt` and `cshunt`, which add an element from every node to the ground.
    pub shunts: Vec<(Cursor<'a>, f64)>,
}

impl<'a> Settings<'a> {
    pub fn read(
        cards: &[Cursor<'a>],
        commands: impl Iterator<Item = Cursor<'a>>,
        scope: &Scope<'_, 'a>,
    ) -> Self {
        let mut settings = Self {
            tran: None,
            has_step: false,
            nominal_temperature: ROOM_TEMPERATURE,
            shunts: Vec::new(),
        };
        let log = scope.log();
        // The temperature comes first, since a parameter that `.tran` uses may depend on it.
        let (trans, others): (Vec<_>, Vec<_>) =
            (cards.iter().copied()).partition(|card| card.text().starts_with(".tran"));
        for card in others.into_iter().take_while(|_| !log.is_full()) {
            log.check(match card.next_word() {
                ".temp" => temperature(card, scope),
                _ => settings.options(card, scope),
            });
        }
        let mut has_noted_control = false;
        let commands = commands.filter(|&command| {
            let keyword = { command }.word();
            match keyword.text() {
                "tran" => return true,
                "alter" | "altermod" | "alterparam" | "option" | "options" => {
                    log.notice("alter", command, || {
                        format!("`{keyword}` is not applied: the circuit runs as its cards give it")
                    });
                }
                _ if has_noted_control => {}
                _ => {
                    has_noted_control = true;
                    let message = || "commands of `.control` other than `tran` are skipped".into();
                    log.notice("control", command, message);
                }
            }
            false
        });
        for card in trans.into_iter().chain(commands) {
            match &settings.tran {
                Some(first) => log.notice("tran", card, || {
                    format!("this transient is skipped: the one on {} runs", first.place)
                }),
                None if log.is_full() => break,
                None => drop(log.check(settings.tran(card, scope))),
            }
        }
        settings
    }

    fn tran(&mut self, mut card: Cursor<'a>, scope: &Scope<'_, 'a>) -> Result<(), Diagnostic> {
        const FLAGS: [&str; 9] = [
            "uic",
            "noop",
            "skipbp",
            "sweep",
            "startup",
            "steady",
            "nodiscard",
            "step",
            "op",
        ];
        let keyword = card.word();
        let is_flag = |word: &str, _| FLAGS.contains(&word) && !scope.has(word);
        let items = list::read(&mut card, scope, is_flag)?;
        list::check_commas(&items, false, scope)?;
        let values: Vec<f64> = items.iter().map(|item| item.value).collect();
        let (step, stop, mut start) = match values[..] {
            [] => return Err(keyword.error(format!("`{keyword}` needs a stop time"))),
            [stop] => (0.0, stop, 0.0),
            [step, stop] => (step, stop, 0.0),
            // The fourth caps the steps of a simulator that integrates; it changes no exact result.
            [step, stop, start] | [step, stop, start, _] => (step, stop, start),
            _ => return Err(items[4].text.unexpected()),
        };
        if values.get(3).is_some_and(|&longest| longest > stop) {
            scope.log().notice("intervals", keyword, || "the last two values are a start time and a longest step, not HSPICE's second interval".into());
        }
        let mut use_initial_conditions = false;
        while !card.at_end() {
            let before = card;
            let word = card.word();
            match word.text() {
                "uic" | "noop" | "skipbp" => use_initial_conditions = true,
                "start" if card.eat("=") => start = scope.number(card.value())?,
                "op" | "nodiscard" => {}
                "sweep" => {
                    scope.log().notice("step", word, || {
                        "the sweep is skipped: the circuit runs once, with its nominal values"
                            .into()
                    });
                    break;
                }
                "startup" => {
                    return Err(word.error(
                        "`startup` is not supported: write `uic`, or ramp the sources with PWL",
                    ));
                }
                _ => return Err(before.unexpected()),
            }
        }
        if step < 0.0 || start < 0.0 || start >= stop {
            let [step, start, stop] = [step, start, stop].map(format_number);
            return Err(keyword.error(format!(
                "`{keyword}` needs a step of at least 0 and 0 ≤ start < stop, \
                 but has step {step}, start {start} and stop {stop}"
            )));
        }
        self.has_step = step > 0.0 && step <= stop;
        if step > stop {
            scope.log().notice("long step", keyword, || {
                format!(
                    "the step is longer than the stop time, so {DEFAULT_ROWS} steps are printed"
                )
            });
        }
        self.tran = Some(Tran {
            place: keyword.place(),
            step: if self.has_step {
                step
            } else {
                (stop - start) / DEFAULT_ROWS
            },
            start,
            stop,
            use_initial_conditions,
        });
        Ok(())
    }

    fn options(&mut self, mut card: Cursor<'a>, scope: &Scope<'_, 'a>) -> Result<(), Diagnostic> {
        let keyword = card.word();
        let mut has_applied = false;
        while !card.at_end() {
            let Some(key) = card.key() else {
                if card.word().is_empty() {
                    card.eat("=");
                }
                continue;
            };
            let value = card.value();
            match key.text() {
                "temp" => scope.context.temperature.set(scope.number(value)?),
                "tnom" => self.nominal_temperature = scope.number(value)?,
                "rshunt" | "gshunt" | "cshunt" => {
                    self.shunts
                        .retain(|(earlier, _)| earlier.text() != key.text());
                    self.shunts.push((key, scope.number(value)?));
                }
                "rseries" | "parhier" if !matches!(value.text(), "0" | "local") => {
                    return Err(key.error(format!(
                        "the option `{key}` is not supported, and would change the waveforms"
                    )));
                }
                _ => continue,
            }
            has_applied = true;
        }
        if !has_applied {
            note_skipped(keyword, scope.log());
        }
        Ok(())
    }
}

fn temperature<'a>(mut card: Cursor<'a>, scope: &Scope<'_, 'a>) -> Result<(), Diagnostic> {
    let keyword = card.word();
    card.eat("=");
    let items = list::read(&mut card, scope, |_, _| false)?;
    let first = items.first().ok_or_else(|| card.unexpected())?;
    scope.context.temperature.set(first.value);
    if items.len() > 1 {
        let message = || "the circuit runs once, at the first temperature".into();
        scope.log().notice("step", keyword, message);
    }
    card.finish()
}
