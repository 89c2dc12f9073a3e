//! `.ic` and `.nodeset` cards, which may name nodes and inductors that come later in the deck.

use super::builder::{Builder, Frame};
use crate::netlist::{
    Circuit, Diagnostic, ElementKind, GROUND, InitialVoltage, log::Log, names::spellings,
    outline::note_skipped, text::cursor::Cursor, values::scope::Scope,
};

/// The conditions that have been read, which wait until every node and inductor is known.
#[derive(Default)]
pub(crate) struct InitialConditions<'a>(Vec<Condition<'a>>);

struct Condition<'a> {
    written: Cursor<'a>,
    /// The flat name of the node or inductor.
    name: String,
    is_current: bool,
    value: f64,
    /// A `.nodeset` gives way to an `.ic` for the same node.
    is_nodeset: bool,
}

impl<'a> InitialConditions<'a> {
    pub(crate) fn read(
        &mut self,
        mut card: Cursor<'a>,
        builder: &Builder<'a>,
        frame: &Frame<'a>,
        scope: &Scope<'_, 'a>,
    ) -> Result<(), Diagnostic> {
        let keyword = card.word();
        let is_nodeset = keyword.text() == ".nodeset";
        if is_nodeset && !has_uic(&builder.circuit) {
            note_skipped(keyword, scope.log());
            return Ok(());
        } else if is_nodeset {
            scope.log().notice(".nodeset", keyword, || {
                format!("with UIC, `{keyword}` gives the start where `.ic` and `IC=` do not, as in ngspice")
            });
        }
        while !card.at_end() {
            let before = card;
            let kind = card.word().text();
            if !matches!(kind, "v" | "i") || !card.eat("(") {
                return Err(before.unexpected());
            }
            let written = card.node();
            if card.eat(",") && !frame.is_ground(card.node().text()) {
                return Err(written.error(
                    "`.ic` sets a node's voltage to ground; for a voltage between nodes, \
                     put `IC=` on the capacitor",
                ));
            }
            if !card.eat(")") {
                return Err(card.unexpected());
            }
            card.eat("=");
            let value = match card.value() {
                text if text.is_empty() => return Err(written.error("`.ic` lacks a value")),
                text => scope.number(text)?,
            };
            let is_current = kind == "i";
            let name = match builder.resolve_node(written.text(), frame) {
                Ok(node) if !is_current => builder.circuit.nodes[node].clone(),
                Err(name) if !is_current => name.into_owned(),
                _ => frame.flat(written.text()).into_owned(),
            };
            self.0.push(Condition {
                written,
                name,
                is_current,
                is_nodeset,
                value: if is_current {
                    value * frame.copies
                } else {
                    value
                },
            });
        }
        Ok(())
    }

    pub(crate) fn apply(self, builder: &mut Builder, log: &Log) -> Result<(), Diagnostic> {
        let mut by_node = rustc_hash::FxHashMap::default();
        let conditions = self.0;
        let nodesets = conditions
            .iter()
            .rev()
            .filter(|it| it.is_nodeset && !it.is_current);
        for condition in conditions
            .iter()
            .filter(|it| !it.is_nodeset)
            .chain(nodesets)
        {
            let Condition {
                written,
                value,
                is_nodeset,
                ..
            } = *condition;
            let mut names = spellings(&condition.name);
            if condition.is_current {
                let id = names.find_map(|name| builder.element(&name));
                let Some(ElementKind::Inductor { initial, .. }) =
                    id.map(|id| &mut builder.circuit.elements[id].kind)
                else {
                    return Err(written.error(format!("`.ic`: there is no inductor `{written}`")));
                };
                *initial = Some(value);
                builder.circuit.held_inductors.extend(id);
                continue;
            }
            let node = names.find_map(|name| builder.existing_node(&name));
            if is_nodeset && node.is_none() {
                log.notice(".nodeset", written, || {
                    format!("`.nodeset`: there is no node `{written}`")
                });
            }
            if is_nodeset && node.is_none_or(|node| node == GROUND || by_node.contains_key(&node)) {
                continue;
            }
            let node =
                node.ok_or_else(|| written.error(format!("`.ic`: there is no node `{written}`")))?;
            if node == GROUND {
                if value != 0.0 {
                    return Err(written.error(format!("`.ic`: `{written}` is the ground")));
                }
                continue;
            }
            let voltages = &mut builder.circuit.initial_voltages;
            let voltage = InitialVoltage {
                place: written.place(),
                node,
                volts: value,
            };
            match *by_node.entry(node).or_insert(voltages.len()) {
                index if index == voltages.len() => voltages.push(voltage),
                index => {
                    let message = || format!("`{written}` has an earlier `.ic`; this one counts");
                    log.notice("ic again", written, message);
                    voltages[index] = voltage;
                }
            }
        }
        Ok(())
    }
}

fn has_uic(circuit: &Circuit) -> bool {
    (circuit.tran.as_ref()).is_some_and(|tran| tran.use_initial_conditions)
}
