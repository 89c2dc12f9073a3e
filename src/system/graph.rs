//! Connectivity: union-find, and the fundamental loops of a spanning forest.

/// Union-find with path halving.
pub struct DisjointSets(Vec<usize>);

impl DisjointSets {
    pub fn new(size: usize) -> Self {
        Self((0..size).collect())
    }

    /// The representative of a member's set. It is the smallest member, so the ground represents
    /// its own set.
    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    /// Merges the sets of `a` and `b`. Returns false if they were one already, so that this edge
    /// closes a loop.
    pub fn join(&mut self, [a, b]: [usize; 2]) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b);
        a != b
    }

    /// Every set, each ascending, in the order of their first members.
    pub fn sets(mut self) -> Vec<Vec<usize>> {
        let mut sets = vec![Vec::new(); self.0.len()];
        (0..self.0.len()).for_each(|member| sets[self.find(member)].push(member));
        sets.retain(|set| !set.is_empty());
        sets
    }
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) ends: [usize; 2],
    pub(super) id: usize,
}

/// A spanning forest, with a root in each tree.
pub(super) struct Forest {
    /// Each vertex's edge towards its root.
    parent_edge: Vec<Option<Edge>>,
    depth: Vec<usize>,
}

impl Forest {
    pub(super) fn new(size: usize, edges: &[Edge]) -> Self {
        let mut incident = vec![Vec::new(); size];
        for edge in edges {
            edge.ends.iter().for_each(|&end| incident[end].push(*edge));
        }
        let mut forest = Self {
            parent_edge: vec![None; size],
            depth: vec![0; size],
        };
        let mut seen = vec![false; size];
        for root in 0..size {
            let mut open = if seen[root] { Vec::new() } else { vec![root] };
            while let Some(vertex) = open.pop() {
                seen[vertex] = true;
                for edge in &incident[vertex] {
                    let next = edge.ends[0] + edge.ends[1] - vertex;
                    if !seen[next] {
                        forest.parent_edge[next] = Some(*edge);
                        forest.depth[next] = forest.depth[vertex] + 1;
                        open.push(next);
                    }
                }
            }
        }
        forest
    }

    /// The loop that `link` closes with the forest, as `(id, ±1)`. The sign is + for an edge that
    /// points the same way round the loop as `link`.
    pub(super) fn fundamental_loop(&self, link: Edge) -> Vec<(usize, f64)> {
        let mut members = vec![(link.id, 1.0)];
        let [mut tail, mut head] = link.ends;
        while head != tail {
            let (vertex, sense) = match self.depth[head] >= self.depth[tail] {
                true => (&mut head, 1.0),
                false => (&mut tail, -1.0),
            };
            let Some(edge) = self.parent_edge[*vertex] else {
                break;
            };
            members.push((
                edge.id,
                if edge.ends[0] == *vertex {
                    sense
                } else {
                    -sense
                },
            ));
            *vertex = edge.ends[0] + edge.ends[1] - *vertex;
        }
        members
    }
}
