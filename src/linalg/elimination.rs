//! The columns of a sparse LU, one at a time: left-looking (Gilbert and Peierls), by supernodes
//! (Demmel, Eisenstat, Gilbert, Li and Liu), with threshold pivoting.

use std::ops::Range;

/// The diagonal keeps the fill low, so it is the pivot unless it is below this fraction of the
/// largest candidate.
const DIAGONAL_PREFERENCE: f64 = 0.01;
/// A sum this much smaller than its terms is rounding error, and no pivot.
const CANCELLED: f64 = 4.0 * f64::EPSILON;
/// Columns of a supernode that are subtracted in one pass over its rows.
const COLUMNS_PER_PASS: usize = 4;
const NONE: u32 = u32::MAX;

pub(super) struct Pivot {
    pub row: u32,
    pub value: f64,
    /// The ratio of the column's largest terms to the pivot.
    pub cancellation: f64,
}

/// An entry of the column being eliminated, with the sum of the moduli of its terms.
#[derive(Clone, Copy, Default)]
struct Tracked {
    value: f64,
    terms: f64,
}

impl Tracked {
    #[inline(always)]
    fn subtract(&mut self, sum: f64, moduli: f64) {
        self.value -= sum;
        self.terms += moduli;
    }
}

/// Consecutive columns of `L` with the same rows below them, kept as one dense block.
struct Supernode {
    first_step: u32,
    width: u32,
    /// In `Elimination::rows`: the pivots in their order, then the rows below.
    rows: Range<usize>,
    /// Where its columns start in `Elimination::values`. Each is as long as `rows`.
    values: usize,
    /// In `Elimination::links`: the rows that a search has to follow.
    links: Range<usize>,
    is_pruned: bool,
    visited_in: u32,
    /// The first of its columns that the current column needs.
    first_needed: u32,
}

#[derive(Clone, Copy)]
struct Row {
    step: u32,
    supernode: u32,
    visited_in: u32,
}

/// The state of a factorization in progress, and its workspace.
pub(super) struct Elimination {
    step: u32,
    row_states: Vec<Row>,
    supernodes: Vec<Supernode>,
    rows: Vec<u32>,
    values: Vec<f64>,
    links: Vec<u32>,
    /// The supernodes that the current column needs, each after all that depend on it.
    needed: Vec<u32>,
    /// The rows without a pivot that the current column fills.
    candidates: Vec<u32>,
    stack: Vec<(u32, Range<usize>)>,
    column: Vec<Tracked>,
    /// The current column's entries in the pivot rows of one supernode.
    segment: Vec<f64>,
    /// What that supernode takes from the rows below it, and the moduli of those terms.
    sums: [Vec<f64>; 2],
}

impl Elimination {
    pub(super) fn new(size: usize) -> Self {
        let unpivoted = Row {
            step: NONE,
            supernode: NONE,
            visited_in: NONE,
        };
        Self {
            step: 0,
            row_states: vec![unpivoted; size],
            supernodes: Vec::new(),
            rows: Vec::new(),
            values: Vec::new(),
            links: Vec::new(),
            needed: Vec::new(),
            candidates: Vec::new(),
            stack: Vec::new(),
            column: vec![Tracked::default(); size],
            segment: Vec::new(),
            sums: Default::default(),
        }
    }

    /// Takes the next column's `(row, value)` entries, and hands `upper` the `(step, value)` entries
    /// above its pivot. `None` if no pivot is left.
    pub(super) fn eliminate(
        &mut self,
        entries: impl Iterator<Item = (usize, f64)>,
        diagonal: u32,
        mut upper: impl FnMut(u32, f64),
    ) -> Option<Pivot> {
        self.needed.clear();
        self.candidates.clear();
        for (row, value) in entries {
            self.search(row as u32);
            let terms = value.abs();
            self.column[row] = Tracked { value, terms };
        }
        for k in (0..self.needed.len()).rev() {
            self.subtract_supernode(self.needed[k], &mut upper);
        }
        let pivot = self.choose_pivot(diagonal)?;
        self.store(&pivot);
        self.prune(pivot.row);
        self.step += 1;
        Some(pivot)
    }

    /// Once all is eliminated: hands over `L`'s entries below the diagonal, column by column, as
    /// `(row's step, column's step, value)`.
    pub(super) fn visit_lower(&self, mut visit: impl FnMut(u32, u32, f64)) {
        for node in &self.supernodes {
            let rows = &self.rows[node.rows.clone()];
            let columns = self.values[node.values..].chunks(rows.len());
            for (k, column) in columns.take(node.width as usize).enumerate() {
                for (&row, &value) in rows.iter().zip(column).skip(k + 1) {
                    let step = self.row_states[row as usize].step;
                    visit(step, node.first_step + k as u32, value);
                }
            }
        }
    }

    /// Depth-first search for the supernodes that an entry in `root` needs, and the rows it fills.
    fn search(&mut self, root: u32) {
        self.visit(root);
        while let Some((supernode, links)) = self.stack.last_mut() {
            match links.next() {
                Some(link) => self.visit(self.links[link]),
                None => {
                    self.needed.push(*supernode);
                    self.stack.pop();
                }
            }
        }
    }

    #[inline(always)]
    fn visit(&mut self, row: u32) {
        let state = &mut self.row_states[row as usize];
        if std::mem::replace(&mut state.visited_in, self.step) == self.step {
            return;
        }
        if state.step == NONE {
            return self.candidates.push(row);
        }
        let node = &mut self.supernodes[state.supernode as usize];
        if std::mem::replace(&mut node.visited_in, self.step) != self.step {
            node.first_needed = NONE;
            self.stack.push((state.supernode, node.links.clone()));
        }
        node.first_needed = node.first_needed.min(state.step - node.first_step);
    }

    fn subtract_supernode(&mut self, supernode: u32, upper: &mut impl FnMut(u32, f64)) {
        let node = &self.supernodes[supernode as usize];
        let (first, width) = (node.first_needed as usize, node.width as usize);
        let (pivots, below) = self.rows[node.rows.clone()].split_at(width);
        let height = node.rows.len();
        let column = |k: usize| &self.values[node.values + (first + k) * height..][..height];

        let take = |&row: &u32| std::mem::take(&mut self.column[row as usize]).value;
        self.segment.clear();
        self.segment.extend(pivots[first..].iter().map(take));
        for k in 0..width - first {
            let (value, later) = (self.segment[k], &mut self.segment[k + 1..]);
            upper(node.first_step + (first + k) as u32, value);
            for (entry, factor) in later.iter_mut().zip(&column(k)[first + k + 1..]) {
                *entry -= factor * value;
            }
        }

        let (passes, rest) = self.segment.as_chunks::<COLUMNS_PER_PASS>();
        if !passes.is_empty() {
            let [sums, moduli] = self.sums.each_mut().map(|sums| {
                sums.clear();
                sums.resize(below.len(), 0.0);
                &mut sums[..]
            });
            for (start, &scales) in (0..).step_by(COLUMNS_PER_PASS).zip(passes) {
                let columns = std::array::from_fn(|k| &column(start + k)[width..]);
                add_products(columns, scales, sums, moduli);
            }
            for ((&row, &sum), &moduli) in below.iter().zip(&*sums).zip(&*moduli) {
                self.column[row as usize].subtract(sum, moduli);
            }
        }
        for (k, &scale) in (passes.len() * COLUMNS_PER_PASS..).zip(rest) {
            for (&row, factor) in below.iter().zip(&column(k)[width..]) {
                let term = factor * scale;
                self.column[row as usize].subtract(term, term.abs());
            }
        }
    }

    fn choose_pivot(&self, diagonal: u32) -> Option<Pivot> {
        let size = |row: u32| {
            let Tracked { value, terms } = self.column[row as usize];
            let is_usable = value.abs() > CANCELLED * terms && value.is_normal();
            if is_usable { value.abs() } else { 0.0 }
        };
        let candidates = || self.candidates.iter().copied();
        let best = candidates().max_by(|&a, &b| size(a).total_cmp(&size(b)))?;
        let keeps_diagonal = size(diagonal) >= DIAGONAL_PREFERENCE * size(best);
        let row = if keeps_diagonal { diagonal } else { best };
        let value = self.column[row as usize].value;
        let terms = candidates().map(|row| self.column[row as usize].terms);
        (size(best) > 0.0).then(|| Pivot {
            row,
            value,
            cancellation: terms.fold(0.0, f64::max) / value.abs(),
        })
    }

    /// Adds the column to the last supernode if it has just that one's rows, or else to a new one.
    fn store(&mut self, pivot: &Pivot) {
        let continues = self.supernodes.last().is_some_and(|last| {
            let below = last.rows.len() - last.width as usize;
            last.visited_in == self.step && below == self.candidates.len()
        });
        if !continues {
            self.open_supernode();
        }
        let supernode = self.supernodes.len() - 1;
        let node = &mut self.supernodes[supernode];
        let (rows, width) = (&mut self.rows[node.rows.clone()], node.width as usize);
        let find = |rows: &[u32]| {
            let place = rows.iter().position(|&row| row == pivot.row);
            place.expect("the pivot is one of the candidates")
        };
        let link = node.links.start + find(&self.links[node.links.clone()]);
        self.links.swap(node.links.start, link);
        node.links.start += 1;
        let place = find(rows);
        if place != width {
            rows.swap(width, place);
            for column in self.values[node.values..].chunks_mut(rows.len()) {
                column.swap(width, place);
            }
        }
        let take = |&row: &u32| std::mem::take(&mut self.column[row as usize]).value / pivot.value;
        self.values.extend(rows.iter().map(take));
        node.width += 1;
        let state = &mut self.row_states[pivot.row as usize];
        (state.step, state.supernode) = (self.step, supernode as u32);
    }

    fn open_supernode(&mut self) {
        let (rows, links) = (self.rows.len(), self.links.len());
        self.rows.extend(&self.candidates);
        self.links.extend(&self.candidates);
        self.supernodes.push(Supernode {
            first_step: self.step,
            width: 0,
            rows: rows..self.rows.len(),
            values: self.values.len(),
            links: links..self.links.len(),
            is_pruned: false,
            visited_in: NONE,
            first_needed: 0,
        });
    }

    /// An earlier supernode that links to the new pivot reaches its unpivoted rows through the new
    /// column, so later searches can skip them (Eisenstat and Liu).
    fn prune(&mut self, pivot_row: u32) {
        let own = self.row_states[pivot_row as usize].supernode;
        for &earlier in self.needed.iter().filter(|&&earlier| earlier != own) {
            let node = &mut self.supernodes[earlier as usize];
            if node.is_pruned || !self.links[node.links.clone()].contains(&pivot_row) {
                continue;
            }
            let mut end = node.links.start;
            for link in node.links.clone() {
                if self.row_states[self.links[link] as usize].step != NONE {
                    self.links.swap(link, end);
                    end += 1;
                }
            }
            (node.links.end, node.is_pruned) = (end, true);
        }
    }
}

/// Adds multiples of some columns to `sums`, and the moduli of those terms to `moduli`.
fn add_products(
    columns: [&[f64]; COLUMNS_PER_PASS],
    scales: [f64; COLUMNS_PER_PASS],
    sums: &mut [f64],
    moduli: &mut [f64],
) {
    let [a, b, c, d] = columns;
    let factors = a.iter().zip(b).zip(c.iter().zip(d));
    for ((sum, moduli), ((a, b), (c, d))) in sums.iter_mut().zip(moduli).zip(factors) {
        let (a, b, c, d) = (a * scales[0], b * scales[1], c * scales[2], d * scales[3]);
        *sum += (a + b) + (c + d);
        *moduli += (a.abs() + b.abs()) + (c.abs() + d.abs());
    }
}
