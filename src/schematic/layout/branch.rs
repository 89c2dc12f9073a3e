//! A two-terminal network as a tree: a part, or branches in series, in parallel or in a bridge.

use crate::netlist::{ElementId, NodeId};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Branch {
    Wire,
    /// An element, and whether the branch starts at its second node.
    Part(ElementId, bool),
    /// Branches in series, and the nodes between them.
    Series(Vec<Branch>, Vec<NodeId>),
    Parallel(Vec<Branch>),
    /// Five branches: the left leg's two arms, the right leg's, and the one across from left to
    /// right. The two nodes are the ends of that last one. A bridge is always a shunt, and so is
    /// drawn vertically.
    Bridge(Vec<Branch>, [NodeId; 2]),
}

impl Branch {
    pub fn members(&self) -> &[Self] {
        match self {
            Self::Series(members, _) | Self::Parallel(members) | Self::Bridge(members, _) => {
                members
            }
            _ => &[],
        }
    }

    /// Whether any element in the branch satisfies `is_wanted`.
    pub fn any_part(&self, is_wanted: &dyn Fn(ElementId) -> bool) -> bool {
        match *self {
            Self::Part(id, _) => is_wanted(id),
            _ => self.members().iter().any(|it| it.any_part(is_wanted)),
        }
    }

    pub fn reverse(&mut self) {
        match self {
            Self::Part(_, is_reversed) => *is_reversed ^= true,
            Self::Series(members, inner_nodes) => {
                members.reverse();
                inner_nodes.reverse();
                members.iter_mut().for_each(Self::reverse);
            }
            Self::Parallel(members) => members.iter_mut().for_each(Self::reverse),
            Self::Wire | Self::Bridge(..) => {}
        }
    }

    /// The members of a parallel connection, or else the branch alone.
    pub fn into_parallel(self) -> Vec<Self> {
        match self {
            Self::Parallel(members) => members,
            other => vec![other],
        }
    }

    /// The members of a series connection and the nodes between them, or else the branch alone.
    pub fn into_series(self) -> (Vec<Self>, Vec<NodeId>) {
        match self {
            Self::Series(members, inner_nodes) => (members, inner_nodes),
            other => (vec![other], Vec::new()),
        }
    }

    pub fn series(mut members: Vec<Self>, inner_nodes: Vec<NodeId>) -> Self {
        match inner_nodes.is_empty() {
            true => members.remove(0),
            false => Self::Series(members, inner_nodes),
        }
    }
}
