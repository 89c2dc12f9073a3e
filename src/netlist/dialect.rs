//! Which simulator a deck was written for, where its cards show that.
//!
//! The reader follows ngspice 39, unless that would silently misread what the writer meant;
//! `docs/netlists.md` lists the cases. What ngspice 39 does was measured. The rest comes from Xyce's
//! Reference Guide (functions), LTspice's help and the PSpice User Guide (operators and functions),
//! the Star-Hspice manual (temperature), and the WRspice manual (SPICE2's `POLY`, HSPICE's scopes).

use super::text::cursor::Cursor;

/// In rising order of how sure their signs are: of two that a deck shows, the later counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Dialect {
    #[default]
    Unknown,
    Hspice,
    Xyce,
    Ngspice,
    Ltspice,
}

impl Dialect {
    /// The dialect that one dot card gives away, or `Unknown`.
    pub(super) fn detect(mut card: Cursor) -> Self {
        let (keyword, next) = (card.word().text(), card.next_word());
        let has = |word| card.text().split([' ', '\n', '=']).any(|it| it == word);
        let is_options = keyword.starts_with(".opt");
        match (keyword, next) {
            (".backanno", _) => Self::Ltspice,
            (".global_param", _) => Self::Xyce,
            (".print", _) if has("format") => Self::Xyce,
            (_, "timeint" | "nonlin" | "nonlin-tran" | "linsol" | "device") if is_options => {
                Self::Xyce
            }
            _ if is_options && (has("post") || has("ingold")) => Self::Hspice,
            _ => Self::Unknown,
        }
    }

    pub(super) fn may_be(self, other: Self) -> bool {
        self == other || self == Self::Unknown
    }
}
