//! From `C x' + G x = u` to an ordinary differential equation, by elimination in double-double.
//!
//! Each algebraic unknown is solved from an algebraic equation that holds it. Where none does, the
//! index is above one: the unknown is solved from a differential equation instead, and that
//! equation's state becomes algebraic in its turn. The states that remain are sums of charges and
//! fluxes that no impulse reaches, so they are continuous even where a source jumps.

use super::real::{Real, SparseRows};
use crate::linalg::{DoubleDouble, Sparse};
use crate::system::{System, is_current};

/// An entry counts as zero unless it is this many times its running error bound.
const SIGNIFICANCE: f64 = 8.0;

/// Source states `w' = matrix · w`, which make the right side `u = coupling · w`.
pub(super) struct Generator {
    pub matrix: SparseRows<DoubleDouble>,
    pub coupling: SparseRows<DoubleDouble>,
}

/// `z' = matrix · z` and `x = unknowns · z`. The generator's states follow the circuit's in `z`.
pub(super) struct Reduced {
    pub states: usize,
    pub matrix: SparseRows<DoubleDouble>,
    pub unknowns: SparseRows<DoubleDouble>,
}

/// `None` when the equations have no unique solution. The circuit's own block of `matrix` does not
/// depend on the generator.
pub(super) fn reduce(system: &System, generator: &Generator) -> Option<Reduced> {
    let mut pencil = Pencil::new(&system.g, generator);
    let algebraic = pencil.isolate_derivatives(system);
    for unknown in algebraic {
        let mut next = Some(unknown);
        while let Some(unknown) = next {
            next = pencil.eliminate(unknown)?;
        }
    }
    Some(pencil.finish(generator))
}

/// A reduction for a constant input at every row. At index 1 no derivative of the input matters, so
/// the reduction for any generator is a combination of this one's columns, at far less cost.
pub(super) struct UnitInputs(Reduced);

impl UnitInputs {
    pub(super) fn new(system: &System) -> Option<Self> {
        let units = (0..system.size()).map(|row| vec![(row, DoubleDouble::from(1.0))]);
        let generator = Generator {
            matrix: SparseRows(vec![Vec::new(); system.size()]),
            coupling: SparseRows(units.collect()),
        };
        (!system.index_two).then(|| reduce(system, &generator).map(Self))?
    }

    pub(super) fn reduce(&self, generator: &Generator) -> Reduced {
        let states = self.0.states;
        let combine = |row: &Vec<(usize, DoubleDouble)>| {
            let (own, inputs) = row.split_at(row.partition_point(|entry| entry.0 < states));
            let mut sums = vec![DoubleDouble::default(); generator.matrix.0.len()];
            for &(input, factor) in inputs {
                generator.coupling.0[input - states]
                    .iter()
                    .for_each(|&(j, x)| sums[j] += factor.times(x));
            }
            [own, &shifted(&sparse(sums.into_iter()), states)].concat()
        };
        let matrix = self.0.matrix.0[..states].iter().map(combine);
        Reduced {
            states,
            matrix: SparseRows(
                matrix
                    .chain(generator.matrix.0.iter().map(|row| shifted(row, states)))
                    .collect(),
            ),
            unknowns: SparseRows(self.0.unknowns.0.iter().map(combine).collect()),
        }
    }
}

fn shifted(row: &[(usize, DoubleDouble)], columns: usize) -> Vec<(usize, DoubleDouble)> {
    row.iter().map(|&(j, x)| (columns + j, x)).collect()
}

/// A number with a bound on its error, which tells a cancelled entry from a small one.
#[derive(Clone, Copy, Default)]
struct Entry {
    value: DoubleDouble,
    error: f64,
}

impl Entry {
    fn new(value: DoubleDouble, precision: f64) -> Self {
        let error = precision * value.high.abs();
        Self { value, error }
    }

    fn size(self) -> f64 {
        self.value.high.abs()
    }

    fn is_significant(self) -> bool {
        self.size() > SIGNIFICANCE * self.error
    }

    fn is_zero(self) -> bool {
        self.value.high == 0.0
    }

    /// The multiple of `pivot` that cancels this entry.
    fn multiplier(self, pivot: Self) -> Self {
        let value = self.value.over(pivot.value) * -1.0;
        let error = (self.error + value.high.abs() * pivot.error) / pivot.size();
        Self { value, error }
    }

    fn add_product(&mut self, a: Self, b: Self) {
        let rounding = DoubleDouble::ROUNDING * (self.size() + a.size() * b.size());
        self.error += a.error * b.size() + b.error * a.size() + rounding;
        self.value += a.value.times(b.value);
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Equation {
    /// `0 = row · x`.
    Algebraic,
    /// `x[state]' = row · x`.
    Differential {
        state: usize,
    },
    Used,
}

/// One step of the elimination, to be undone last to first.
enum Substitution {
    /// The old `target` is the new one plus `factor · source`.
    Change {
        target: usize,
        source: usize,
        factor: DoubleDouble,
    },
    /// `x[unknown] = terms · x + factor · x[state]'`.
    Solved {
        unknown: usize,
        terms: Vec<(usize, DoubleDouble)>,
        derivative: Option<(usize, DoubleDouble)>,
    },
}

struct Pencil {
    /// The right sides, over the unknowns and then the generator's states.
    rows: Vec<Vec<Entry>>,
    equations: Vec<Equation>,
    history: Vec<Substitution>,
}

fn nonzeros(row: &[Entry]) -> Vec<(usize, Entry)> {
    let entries = row.iter().copied().enumerate();
    entries.filter(|(_, entry)| !entry.is_zero()).collect()
}

fn add_multiple(row: &mut [Entry], factor: Entry, source: &[(usize, Entry)]) {
    for &(column, entry) in source {
        row[column].add_product(factor, entry);
    }
}

/// The largest significant entry of a column among the rows that `eligible` accepts.
fn pivot_row(
    rows: &[Vec<Entry>],
    column: usize,
    eligible: impl Fn(usize) -> bool,
) -> Option<usize> {
    (0..rows.len())
        .filter(|&i| eligible(i) && rows[i][column].is_significant())
        .max_by(|&a, &b| rows[a][column].size().total_cmp(&rows[b][column].size()))
}

/// Clears a column outside the pivot's row, and returns what multiple of it each row received.
fn clear_column(rows: &mut [Vec<Entry>], pivot: usize, column: usize) -> Vec<(usize, Entry)> {
    let (source, divisor) = (nonzeros(&rows[pivot]), rows[pivot][column]);
    let mut factors = Vec::new();
    for (i, row) in rows.iter_mut().enumerate().filter(|(i, _)| *i != pivot) {
        if row[column].is_significant() {
            let factor = row[column].multiplier(divisor);
            add_multiple(row, factor, &source);
            factors.push((i, factor));
        }
        row[column] = Entry::default();
    }
    factors
}

impl Pencil {
    fn new(g: &Sparse, generator: &Generator) -> Self {
        let size = g.size();
        let mut rows = vec![vec![Entry::default(); size + generator.matrix.0.len()]; size];
        for (i, j, value) in g.entries_dd() {
            rows[i][j] = Entry::new(value * -1.0, DoubleDouble::ROUNDING);
        }
        for (row, couplings) in rows.iter_mut().zip(&generator.coupling.0) {
            for &(j, value) in couplings {
                row[size + j] = Entry::new(value, DoubleDouble::ROUNDING);
            }
        }
        Self {
            rows,
            equations: vec![Equation::Algebraic; size],
            history: Vec::new(),
        }
    }

    /// Brings `C` to an identity block by Gauss–Jordan elimination. Returns the algebraic unknowns.
    fn isolate_derivatives(&mut self, system: &System) -> Vec<usize> {
        let size = system.size();
        let mut c = vec![vec![Entry::default(); size]; size];
        for (i, j, value) in system.c.entries_dd() {
            // Coefficients such as 0.6 and 0.8 couple three inductors ideally only before rounding.
            // Capacitances are exact: any uncertainty in a large one would swamp a small one beside it.
            let is_mutual = i != j && is_current(&system.unknowns[i].name);
            let precision = if is_mutual {
                f64::EPSILON / 2.0
            } else {
                DoubleDouble::ROUNDING
            };
            c[i][j] = Entry::new(value, precision);
        }
        let (mut pivots, mut algebraic) = (Vec::new(), Vec::new());
        for state in 0..size {
            let free = |i: usize| self.equations[i] == Equation::Algebraic;
            let Some(pivot) = pivot_row(&c, state, free) else {
                algebraic.push(state);
                continue;
            };
            let source = nonzeros(&self.rows[pivot]);
            for (i, factor) in clear_column(&mut c, pivot, state) {
                add_multiple(&mut self.rows[i], factor, &source);
            }
            self.equations[pivot] = Equation::Differential { state };
            pivots.push((pivot, state));
        }
        for (pivot, state) in pivots {
            let divisor = c[pivot][state];
            for entry in self.rows[pivot].iter_mut().filter(|e| !e.is_zero()) {
                entry.value = entry.value.over(divisor.value);
                entry.error /= divisor.size();
            }
            // A floating capacitor's state is a difference of two unknowns.
            for &other in &algebraic {
                if c[pivot][other].is_significant() {
                    self.change_variable(state, other, c[pivot][other].multiplier(divisor));
                }
            }
        }
        algebraic
    }

    fn change_variable(&mut self, target: usize, source: usize, factor: Entry) {
        for row in self.rows.iter_mut().filter(|row| !row[target].is_zero()) {
            let entry = row[target];
            row[source].add_product(factor, entry);
        }
        self.history.push(Substitution::Change {
            target,
            source,
            factor: factor.value,
        });
    }

    /// Removes an algebraic unknown and one equation. Returns the state that this made algebraic,
    /// if any, or `None` when no equation holds the unknown.
    fn eliminate(&mut self, unknown: usize) -> Option<Option<usize>> {
        let algebraic = |i: usize| self.equations[i] == Equation::Algebraic;
        let pivot = pivot_row(&self.rows, unknown, algebraic)
            .or_else(|| pivot_row(&self.rows, unknown, |_| true))?;
        let factors = clear_column(&mut self.rows, pivot, unknown);
        let demoted = self.state_of(pivot);
        if let Some(source) = demoted {
            // Adding differential equations adds their states too.
            for (i, mut factor) in factors {
                factor.value = factor.value * -1.0;
                self.change_variable(self.state_of(i)?, source, factor);
            }
        }
        let divisor = self.rows[pivot][unknown].value;
        let terms = nonzeros(&self.rows[pivot])
            .into_iter()
            .filter(|&(j, _)| j != unknown)
            .map(|(j, entry)| (j, entry.value.over(divisor) * -1.0))
            .collect();
        self.history.push(Substitution::Solved {
            unknown,
            terms,
            derivative: demoted.map(|state| (state, DoubleDouble::from(1.0).over(divisor))),
        });
        self.rows[pivot].fill(Entry::default());
        self.equations[pivot] = Equation::Used;
        Some(demoted)
    }

    fn state_of(&self, row: usize) -> Option<usize> {
        match self.equations[row] {
            Equation::Differential { state } => Some(state),
            _ => None,
        }
    }

    fn finish(self, generator: &Generator) -> Reduced {
        let (size, sources) = (self.rows.len(), generator.matrix.0.len());
        let (rows, mut columns): (Vec<usize>, Vec<usize>) = (0..size)
            .filter_map(|row| Some((row, self.state_of(row)?)))
            .unzip();
        let states = rows.len();
        columns.extend(size..size + sources);

        let gather = |&row: &usize| sparse(columns.iter().map(|&j| self.rows[row][j].value));
        let mut matrix: Vec<_> = rows.iter().map(gather).collect();
        matrix.extend(generator.matrix.0.iter().map(|row| shifted(row, states)));
        let mut unknowns = vec![Vec::new(); size + sources];
        for (place, &column) in columns.iter().enumerate() {
            unknowns[column] = vec![(place, DoubleDouble::from(1.0))];
        }
        for substitution in self.history.iter().rev() {
            let mut sum = vec![DoubleDouble::default(); columns.len()];
            let mut add = |factor: DoubleDouble, row: &[(usize, DoubleDouble)]| {
                row.iter().for_each(|&(j, x)| sum[j] += factor.times(x));
            };
            let defined = match substitution {
                Substitution::Change {
                    target,
                    source,
                    factor,
                } => {
                    add(DoubleDouble::from(1.0), &unknowns[*target]);
                    add(*factor, &unknowns[*source]);
                    target
                }
                Substitution::Solved {
                    unknown,
                    terms,
                    derivative,
                } => {
                    terms.iter().for_each(|&(j, x)| add(x, &unknowns[j]));
                    if let Some((state, factor)) = derivative {
                        for &(j, x) in &unknowns[*state] {
                            add(factor.times(x), &matrix[j]);
                        }
                    }
                    unknown
                }
            };
            unknowns[*defined] = sparse(sum.into_iter());
        }
        unknowns.truncate(size);
        Reduced {
            states,
            matrix: SparseRows(matrix),
            unknowns: SparseRows(unknowns),
        }
    }
}

pub(super) fn sparse(values: impl Iterator<Item = DoubleDouble>) -> Vec<(usize, DoubleDouble)> {
    values.enumerate().filter(|(_, x)| x.high != 0.0).collect()
}
