//! The cards that apply to the whole circuit: `.tran`, `.ac`, `.temp`, `.options` and `.control`.

use crate::netlist::{
    Diagnostic, Tran, format_number,
    log::Log,
    outline::note_skipped,
    stop_time::DEFAULT_ROWS,
    text::cursor::Cursor,
    values::{list, scope::Scope},
};

pub(crate) struct Settings<'a> {
    pub(crate) tran: Option<Tran>,
    /// Whether the deck gives the step itself.
    pub(crate) has_step: bool,
    /// The `.ac` card.
    pub(crate) ac: Option<Cursor<'a>>,
    pub(crate) has_temperature: bool,
    /// The temperature at which the values on the cards hold, if the deck gives one.
    pub(crate) nominal_temperature: Option<f64>,
    /// `parhier=local`: a subcircuit's parameter is meant to hide a global one.
    pub(crate) has_local_scopes: bool,
    /// `rshunt`, `gshunt` and `cshunt`, which add an element from every node to the ground.
    pub(crate) shunts: Vec<(Cursor<'a>, f64)>,
}

impl<'a> Settings<'a> {
    pub(crate) fn read(
        cards: &[Cursor<'a>],
        commands: impl Iterator<Item = Cursor<'a>>,
        scope: &Scope<'_, 'a>,
    ) -> Self {
        let mut settings = Self {
            tran: None,
            has_step: false,
            ac: None,
            has_temperature: false,
            nominal_temperature: None,
            has_local_scopes: false,
            shunts: Vec::new(),
        };
        let log = scope.log();
        // The temperature comes first, since a parameter that `.tran` uses may depend on it.
        let (trans, others): (Vec<_>, Vec<_>) =
            (cards.iter().copied()).partition(|card| card.text().starts_with(".tr"));
        for card in others.into_iter().take_while(|_| !log.is_full()) {
            log.check(match card.next_word() {
                ".temp" => {
                    settings.has_temperature = true;
                    temperature(card, scope)
                }
                ".ac" => {
                    settings.add_ac(card, log);
                    Ok(())
                }
                _ => settings.options(card, scope),
            });
        }
        let mut has_noted_control = false;
        let mut sweeps = Vec::new();
        let commands = commands.filter(|&command| {
            let keyword = { command }.word();
            match keyword.text() {
                "tran" => return true,
                "ac" => sweeps.push(command),
                "alter" | "altermod" | "alterparam" | "option" | "options" => {
                    log.notice("alter", command, || {
                        format!("`{keyword}` is not applied: the circuit runs as its cards give it")
                    });
                }
                _ if has_noted_control => {}
                _ => {
                    has_noted_control = true;
                    let message =
                        || "commands of `.control` other than `tran` and `ac` are skipped".into();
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
        for command in sweeps {
            settings.add_ac(command, log);
        }
        settings
    }

    fn add_ac(&mut self, card: Cursor<'a>, log: &Log) {
        match self.ac {
            Some(first) => log.notice("ac again", card, || {
                format!("this sweep is skipped: the one on {} runs", first.place())
            }),
            None => self.ac = Some(card),
        }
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
            // The fourth value is another simulator's longest time step, and changes no exact result.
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
                    note_sweep(word, scope.log());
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
        if start < 0.0 && stop > 0.0 {
            start = 0.0;
            scope.log().notice("start", keyword, || {
                "the start is negative, and a run begins at 0, so the rows start there".into()
            });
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
                "temp" => {
                    self.has_temperature = true;
                    scope.context.temperature.set(scope.number(value)?);
                }
                "tnom" => self.nominal_temperature = Some(scope.number(value)?),
                "parhier" if value.text() == "local" => self.has_local_scopes = true,
                "rshunt" | "gshunt" | "cshunt" => {
                    self.shunts
                        .retain(|(earlier, _)| earlier.text() != key.text());
                    self.shunts.push((key, scope.number(value)?));
                }
                "rseries" | "parhier" if value.text() != "0" => {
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

pub(super) fn note_sweep(at: Cursor, log: &Log) {
    log.notice("step", at, || {
        "the sweep is skipped: the circuit runs once, with its nominal values".into()
    });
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
