//! Series–parallel reduction: merges a circuit's series, parallel and bridge connections into
//! branches. What remains is a graph of the few nodes that need a position of their own. Branches
//! to the reference node are not edges of that graph, but shunts of their vertices.

use super::{boxes::Instance, branch::Branch, branch_layout::PartList};
use crate::{
    netlist::{Circuit, ElementId, ElementKind, GROUND, NodeId, ProbeTarget, is_internal},
    schematic::symbols::Symbol,
};

/// The most branches that are merged in series. A longer chain stays several edges, so that it can
/// turn a corner.
const MAX_CHAIN: usize = 3;
/// A node with more shunts than this is split into several vertices joined by wires, so that the
/// drawing can wrap between them.
const MAX_SHUNTS: usize = 6;

#[derive(Clone, Debug, Default)]
pub(super) struct Vertex {
    /// The node whose name is written at this vertex.
    pub node: Option<NodeId>,
    pub instance: Option<Instance>,
    /// The branches from this vertex down to the reference node, from left to right.
    pub shunts: Vec<Branch>,
}

#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub ends: [usize; 2],
    pub branch: Branch,
    /// The port's name, for a wire to a box.
    pub port: String,
}

/// The reduced circuit. The first vertices are the circuit's nodes, by [`NodeId`]. A node that was
/// merged into a branch remains as a vertex with no edge or shunt.
pub(super) struct ReducedGraph<'a> {
    pub circuit: &'a Circuit,
    pub part_list: &'a PartList,
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    /// The node at the bottom of the drawing. It is the ground, except in a bridge with a floating
    /// source and the ground at one side.
    pub reference: NodeId,
    /// One node of each connected component, where its signal enters: by preference at an
    /// independent source, then at a controlled one, then at a coupled coil.
    pub inputs: Vec<NodeId>,
    pub output: Option<NodeId>,
    /// The nodes that the deck probes by name.
    probed: Vec<NodeId>,
    /// The pairs of nodes whose difference is probed or controls a source.
    sensed: Vec<[NodeId; 2]>,
}

impl<'a> ReducedGraph<'a> {
    pub fn new(circuit: &'a Circuit, part_list: &'a PartList, instances: &[Instance]) -> Self {
        let grounded = Self::with_reference(GROUND, circuit, part_list, instances);
        let source = grounded.parts().find(|&id| grounded.is_excitation(id));
        let source_minus = source.map_or(GROUND, |id| circuit.elements[id].nodes[1]);
        if source_minus != GROUND {
            let floating = Self::with_reference(source_minus, circuit, part_list, instances);
            let is_bridge =
                |it: &Branch| matches!(it, Branch::Bridge(_, sides) if sides.contains(&GROUND));
            let mut with_shunts = floating.vertices.iter().filter(|it| !it.shunts.is_empty());
            let is_one_bridge = with_shunts
                .next()
                .is_some_and(|it| it.shunts.iter().any(is_bridge));
            if is_one_bridge && with_shunts.next().is_none() && floating.edges.is_empty() {
                return floating;
            }
        }
        grounded
    }

    fn with_reference(
        reference: NodeId,
        circuit: &'a Circuit,
        part_list: &'a PartList,
        instances: &[Instance],
    ) -> Self {
        let mut reduced = Self {
            circuit,
            part_list,
            vertices: vec![Vertex::default(); circuit.nodes.len()],
            edges: Vec::new(),
            reference,
            inputs: Vec::new(),
            output: None,
            probed: Vec::new(),
            sensed: Vec::new(),
        };
        for (node, vertex) in reduced.vertices.iter_mut().enumerate() {
            vertex.node = Some(node);
        }
        for id in Vec::from_iter(reduced.parts()) {
            let element = &circuit.elements[id];
            // An ammeter that the parser added is no part of the author's circuit.
            let branch = match element.name.ends_with(" (terminal)") {
                true => Branch::Wire,
                false => Branch::Part(id, false),
            };
            let [from, mut to] = element.nodes;
            if from == to {
                to = reduced.add(Vertex::default());
                reduced.connect([from, to], Branch::Wire);
            }
            reduced.connect([from, to], branch);
        }
        for (index, instance) in instances.iter().enumerate() {
            if let Some((node, _)) = instance.only_pin() {
                reduced.connect(
                    [*node, GROUND],
                    Branch::Part(circuit.elements.len() + index, false),
                );
                continue;
            }
            let at = reduced.add(Vertex {
                instance: Some(instance.clone()),
                ..Vertex::default()
            });
            for (node, port) in &instance.pins {
                reduced.connect([*node, at], Branch::Wire);
                if let Some(edge) = reduced.edges.last_mut().filter(|_| *node != reference) {
                    edge.port.clone_from(port);
                }
            }
        }
        reduced.find_roles();
        let nodes = Vec::from_iter((0..circuit.nodes.len()).filter(|&it| reduced.is_used(it)));
        while nodes.iter().any(|&node| reduced.reduce_series(node)) {}
        for edge in 0..reduced.edges.len() {
            reduced.reduce_bridge(edge);
        }
        for node in nodes {
            reduced.expand_shunt_chain(node);
        }
        reduced
    }

    fn parts(&self) -> impl Iterator<Item = ElementId> {
        (0..self.circuit.elements.len()).filter(|&id| self.part_list.parts[id].is_some())
    }

    /// Whether an element is an independent source that drives the circuit, and not just an
    /// ammeter.
    pub fn is_excitation(&self, id: ElementId) -> bool {
        let part = self.part_list.part(id);
        matches!(part.symbol, Symbol::Voltage | Symbol::Current)
            && !(part.is_sensed && part.icon.is_empty())
            && !is_internal(&self.circuit.elements[id].name)
    }

    fn find_roles(&mut self) {
        let circuit = self.circuit;
        let targets = circuit.probes.iter().map(|probe| probe.target);
        for target in targets {
            match target {
                ProbeTarget::Voltage([node, GROUND]) => self.probed.push(node),
                ProbeTarget::Voltage(pair) => self.sensed.push(pair),
                ProbeTarget::Current(_) => {}
            }
        }
        // A deck that names no probe gets them all.
        if self.probed.len() + 1 >= circuit.nodes.iter().filter(|it| !is_internal(it)).count() {
            self.probed.clear();
        }
        let mut outputs = (0..circuit.nodes.len()).filter(|&node| {
            let name = &self.part_list.names[node];
            name.contains("out") || name == "vo"
        });
        self.output = outputs.next().filter(|_| outputs.next().is_none());

        // One input for each connected component, which only the reference node joins to the rest.
        let mut reached = Vec::new();
        for rank in 0..4 {
            for id in Vec::from_iter(self.parts()) {
                let (part, element) = (self.part_list.part(id), &circuit.elements[id]);
                let is_input = [
                    self.is_excitation(id),
                    part.symbol.is_controlled(),
                    part.is_coupled,
                    true,
                ];
                let node = element.nodes[usize::from(element.nodes[0] == self.reference)];
                if is_input[rank] && node != self.reference && !reached.contains(&node) {
                    self.inputs.push(node);
                    reached.extend(self.component(node).into_iter().map(|(vertex, _)| vertex));
                }
                if let (0, ElementKind::Vcvs { control, .. } | ElementKind::Vccs { control, .. }) =
                    (rank, &element.kind)
                {
                    self.sensed.push(*control);
                }
            }
        }
    }

    fn add(&mut self, vertex: Vertex) -> usize {
        self.vertices.push(vertex);
        self.vertices.len() - 1
    }

    /// Adds a branch between two vertices: as a shunt if one is the reference node, and else as an
    /// edge, in parallel with any that is there.
    fn connect(&mut self, [from, to]: [usize; 2], mut branch: Branch) {
        if from == self.reference {
            branch.reverse();
            return self.vertices[to].shunts.push(branch);
        } else if to == self.reference {
            return self.vertices[from].shunts.push(branch);
        }
        if let Some(parallel_edge) = self.edge_between([from, to]) {
            let mut members = self.take(parallel_edge, from).into_parallel();
            members.extend(branch.into_parallel());
            branch = Branch::Parallel(members);
        }
        self.edges.push(Edge {
            ends: [from, to],
            branch,
            port: String::new(),
        });
    }

    fn edge_between(&self, [a, b]: [usize; 2]) -> Option<usize> {
        (self.edges.iter()).position(|it| it.ends == [a, b] || it.ends == [b, a])
    }

    /// Removes an edge, and returns its branch oriented to start at `from`.
    fn take(&mut self, edge: usize, from: usize) -> Branch {
        let mut edge = self.edges.remove(edge);
        if edge.ends[0] != from {
            edge.branch.reverse();
        }
        edge.branch
    }

    fn take_between(&mut self, ends: [usize; 2]) -> Branch {
        (self.edge_between(ends)).map_or(Branch::Wire, |edge| self.take(edge, ends[0]))
    }

    fn take_shunts(&mut self, vertex: usize) -> Branch {
        let mut shunts = std::mem::take(&mut self.vertices[vertex].shunts);
        match shunts.len() {
            1 => shunts.remove(0),
            _ => Branch::Parallel(shunts),
        }
    }

    pub fn is_used(&self, vertex: usize) -> bool {
        let Vertex {
            shunts, instance, ..
        } = &self.vertices[vertex];
        !shunts.is_empty() || instance.is_some() || !self.neighbours(vertex).is_empty()
    }

    fn neighbours(&self, vertex: usize) -> Vec<usize> {
        let other =
            |edge: &Edge| Some(edge.ends[1 - edge.ends.iter().position(|&it| it == vertex)?]);
        self.edges.iter().filter_map(other).collect()
    }

    /// The connected component of `start`, as vertices with their distances, in breadth-first
    /// order.
    pub fn component(&self, start: usize) -> Vec<(usize, usize)> {
        let (mut found, mut next) = (vec![(start, 0)], 0);
        while let Some(&(vertex, distance)) = found.get(next) {
            for other in self.neighbours(vertex) {
                if found.iter().all(|it| it.0 != other) {
                    found.push((other, distance + 1));
                }
            }
            next += 1;
        }
        found
    }

    fn has_controlled_source(&self, branch: &Branch) -> bool {
        branch.any_part(&|id| self.part_list.part(id).symbol.is_controlled())
    }

    fn is_sensed(&self, node: NodeId) -> bool {
        self.sensed.as_flattened().contains(&node)
    }

    fn is_observed(&self, node: NodeId) -> bool {
        self.output == Some(node) || self.probed.contains(&node)
    }

    /// Merges the two branches at a node of degree 2 into a series connection, unless the node
    /// needs a position of its own. Returns whether it did.
    fn reduce_series(&mut self, node: NodeId) -> bool {
        let (neighbours, shunts) = (self.neighbours(node), &self.vertices[node].shunts);
        // What a branch adds to the length of a chain. A nested group fills a chain by itself.
        let count = |branch: &Branch| match branch {
            Branch::Series(members, _) => members.len(),
            _ if branch.members().iter().all(|it| it.members().is_empty()) => 1,
            _ => MAX_CHAIN,
        };
        let edges = self.edges.iter().filter(|it| it.ends.contains(&node));
        // A parallel group may be the last rung of a ladder with two rails.
        let is_at_group = edges
            .clone()
            .any(|it| matches!(it.branch, Branch::Parallel(_)));
        let mut chain_length: usize = edges.map(|edge| count(&edge.branch)).sum();
        let far = match (&neighbours[..], &shunts[..]) {
            (&[near, far], [])
                if !is_at_group
                    && !self.is_twin_t(node, [near, far])
                    && !self.is_observed(node)
                    && !self.is_sensed(node) =>
            {
                far
            }
            _ if self.output == Some(node)
                || shunts.iter().any(|it| self.has_controlled_source(it)) =>
            {
                return false;
            }
            ([_], [only]) => {
                chain_length += count(only);
                self.reference
            }
            ([_], [_, _] | [_, _, _]) => {
                chain_length += count(&Branch::Parallel(shunts.clone()));
                self.reference
            }
            _ => return false,
        };
        let is_at_box = (neighbours.iter()).any(|&it| self.vertices[it].instance.is_some());
        if chain_length > MAX_CHAIN || is_at_box || self.inputs.contains(&node) || node == GROUND {
            return false;
        }
        let (mut members, mut inner_nodes) = self.take_between([neighbours[0], node]).into_series();
        let (more, more_inner_nodes) = match far == self.reference {
            true => self.take_shunts(node).into_series(),
            false => self.take_between([node, far]).into_series(),
        };
        members.extend(more);
        inner_nodes.push(node);
        inner_nodes.extend(more_inner_nodes);
        self.connect([neighbours[0], far], Branch::Series(members, inner_nodes));
        true
    }

    /// The symbol of the edge between two vertices, if that edge is a single part.
    fn symbol(&self, ends: [usize; 2]) -> Option<Symbol> {
        match self.edges[self.edge_between(ends)?].branch {
            Branch::Part(id, _) => Some(self.part_list.part(id).symbol),
            _ => None,
        }
    }

    /// Whether `end` is the output of a twin T: two Ts of different kinds of part that start at one
    /// node. With no load, it would otherwise be reduced to the middle of a bridge.
    fn is_twin_t(&self, end: usize, middles: [usize; 2]) -> bool {
        let kinds = |from: usize| middles.map(|middle| self.symbol([from, middle]));
        let is_start = |&start: &usize| start != end && kinds(start) == kinds(end);
        kinds(end)[0] != kinds(end)[1] && self.neighbours(middles[0]).iter().any(is_start)
    }

    /// Reduces an edge to a bridge, if it lies across two legs that lead from one vertex to the
    /// reference node.
    fn reduce_bridge(&mut self, edge: usize) {
        let Some(mut sides) = self.edges.get(edge).map(|it| it.ends) else {
            return;
        };
        sides = [sides[0].min(sides[1]), sides[0].max(sides[1])];
        let top_of = |side: usize| {
            let (vertex, neighbours) = (&self.vertices[side], self.neighbours(side));
            let is_leg =
                neighbours.len() == 2 && vertex.node.is_some() && !vertex.shunts.is_empty();
            let is_plain = !self.inputs.contains(&side)
                && !vertex
                    .shunts
                    .iter()
                    .any(|it| matches!(it, Branch::Bridge(..)));
            (neighbours.into_iter()).find(|it| is_leg && is_plain && !sides.contains(it))
        };
        let is_shared =
            |&top: &usize| Some(top) == top_of(sides[1]) && self.vertices[top].node.is_some();
        let Some(top) = top_of(sides[0]).filter(is_shared) else {
            return;
        };
        let is_active = |it: &Branch| {
            self.has_controlled_source(it) || it.any_part(&|id| self.is_excitation(id))
        };
        let mut arms = self
            .edges
            .iter()
            .filter(|it| it.ends.iter().any(|end| sides.contains(end)));
        if arms.any(|it| is_active(&it.branch)) || self.is_bridged_t(top, sides) {
            return;
        }
        let mut arms = Vec::new();
        for side in sides {
            arms.extend([self.take_between([top, side]), self.take_shunts(side)]);
        }
        arms.push(self.take_between(sides));
        self.vertices[top].shunts.push(Branch::Bridge(arms, sides));
    }

    /// Whether the graph of a bridge is better drawn as a loaded bridged T, or a Π with a part
    /// across it. Their output is taken against the ground.
    fn is_bridged_t(&self, top: usize, [a, b]: [usize; 2]) -> bool {
        if self.sensed.contains(&[a, b]) || self.sensed.contains(&[b, a]) || a == GROUND {
            return false;
        }
        let [left, right, across] = [[top, a], [top, b], [a, b]].map(|it| self.symbol(it));
        let drives = |side: usize| {
            let is_source = |id| self.part_list.part(id).symbol.is_source();
            (self.vertices[side].shunts.iter())
                .any(|it| matches!(*it, Branch::Part(id, _) if is_source(id)))
        };
        let is_t_of_one_kind =
            left.is_some() && right.is_some() && (left == across) != (right == across);
        [a, b]
            .iter()
            .any(|&it| self.output == Some(it) || drives(it))
            || self.is_observed(a) != self.is_observed(b)
            || (is_t_of_one_kind && !self.is_observed(a))
    }

    /// Turns the start of a series shunt back into an edge if it leads on to an output, and orders
    /// the shunts.
    fn expand_shunt_chain(&mut self, node: NodeId) {
        let shunts = &self.vertices[node].shunts;
        let is_chain = |&at: &usize| {
            matches!(shunts[at], Branch::Series(..) | Branch::Bridge(..))
                && !(shunts[at].members()[0]).any_part(&|id| self.is_excitation(id))
        };
        // Two such chains are the legs of a bridge, and stay side by side.
        if let [only] = Vec::from_iter((0..shunts.len()).filter(is_chain))[..]
            && let Some(cut) = self.split_point(node, &shunts[only])
        {
            let (mut members, mut inner_nodes) =
                self.vertices[node].shunts.remove(only).into_series();
            let rest = Branch::series(members.split_off(cut + 1), inner_nodes.split_off(cut + 1));
            let end = inner_nodes.remove(cut);
            self.connect([node, end], Branch::series(members, inner_nodes));
            self.vertices[end].shunts = rest.into_parallel();
            self.order_shunts(end);
        }
        self.order_shunts(node);
    }

    /// The index of the inner node up to which a series shunt should be drawn as an edge, or `None`
    /// if all of it should stay a shunt.
    fn split_point(&self, node: NodeId, chain: &Branch) -> Option<usize> {
        let Branch::Series(members, inner_nodes) = chain else {
            return None;
        };
        let (shunts, is_input) = (&self.vertices[node].shunts, self.inputs.contains(&node));
        // A coupled coil stays vertical, to face its partner.
        let coil =
            (members.iter()).position(|it| it.any_part(&|id| self.part_list.part(id).is_coupled));
        let named = (0..coil.unwrap_or(inner_nodes.len()))
            .filter(|&at| !self.part_list.names[inner_nodes[at]].is_empty());
        let named = Vec::from_iter(named);

        let is_stage = |inner_node| {
            self.is_sensed(inner_node) && !shunts.iter().any(|it| self.has_controlled_source(it))
        };
        let mut outputs = named.iter().copied();
        if let Some(at) =
            outputs.rfind(|&at| self.output == Some(inner_nodes[at]) || is_stage(inner_nodes[at]))
        {
            return Some(at);
        }
        let is_end =
            self.neighbours(node).len() <= usize::from(!is_input) && self.output != Some(node);
        let last = *named.last().filter(|_| is_end)?;
        let observed = named
            .into_iter()
            .rfind(|&at| self.is_observed(inner_nodes[at]));
        let goes_on =
            shunts.len() <= 2 || coil.is_some() || !members[last + 1].members().is_empty();
        observed.or((goes_on || is_input).then_some(last))
    }

    /// Orders a vertex's shunts so that sources are at the outer ends of the drawing, and splits
    /// the vertex if it has too many.
    fn order_shunts(&mut self, vertex: usize) {
        let is_input = self.inputs.contains(&vertex);
        let mut ranks = [Vec::new(), Vec::new(), Vec::new()];
        for shunt in std::mem::take(&mut self.vertices[vertex].shunts) {
            let is_excitation = shunt.any_part(&|id| self.is_excitation(id));
            let is_first = (is_excitation && is_input) || self.has_controlled_source(&shunt);
            ranks[if is_first {
                0
            } else {
                1 + usize::from(is_excitation)
            }]
            .push(shunt);
        }
        let (mut shunts, mut at) = (ranks.concat(), vertex);
        while shunts.len() > MAX_SHUNTS {
            let rest = shunts.split_off(MAX_SHUNTS - 1);
            self.vertices[at].shunts = std::mem::replace(&mut shunts, rest);
            let next = self.add(Vertex::default());
            self.connect([at, next], Branch::Wire);
            at = next;
        }
        self.vertices[at].shunts = shunts;
    }
}
