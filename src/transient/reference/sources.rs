//! Sources as the states of a linear generator, so that one exponential serves input and circuit.

use super::real::SparseRows;
use super::reduction::{Generator, sparse};
use crate::linalg::{Complex, DoubleDouble};
use crate::{
    krylov::{DriveMode, Piece},
    system::System,
};

/// The states of one input: its level, its slope, and each exponential's real and imaginary parts.
#[derive(PartialEq)]
struct Block {
    first: usize,
    exponents: Vec<Complex>,
}

/// The generator of a system's inputs. Its first state is the constant 1.
#[derive(PartialEq)]
pub(super) struct Sources {
    blocks: Vec<Block>,
    pub size: usize,
}

impl Sources {
    pub(super) fn new(system: &System) -> Self {
        let (mut blocks, mut size) = (Vec::new(), 1);
        for input in &system.inputs {
            let mut exponents = Vec::new();
            for term in input.signal.pieces().iter().flat_map(|piece| &piece.terms) {
                if !exponents.contains(&term.exponent) {
                    exponents.push(term.exponent);
                }
            }
            let first = size;
            size += 2 + 2 * exponents.len();
            blocks.push(Block { first, exponents });
        }
        Self { blocks, size }
    }

    pub(super) fn generator(&self, system: &System) -> Generator {
        let mut matrix = vec![Vec::new(); self.size];
        let mut coupling = vec![vec![DoubleDouble::default(); self.size]; system.size()];
        for (row, &imbalance) in coupling.iter_mut().zip(&system.imbalance) {
            row[0] = imbalance.into();
        }
        for (block, input) in self.blocks.iter().zip(&system.inputs) {
            matrix[block.first] = vec![(block.first + 1, DoubleDouble::from(1.0))];
            for (k, exponent) in block.exponents.iter().enumerate() {
                let real = block.first + 2 + 2 * k;
                [matrix[real], matrix[real + 1]] = rotation(real, *exponent);
            }
            // The signal is the sum of the level and the real parts.
            for &(row, value) in &input.vector {
                for k in 0..=block.exponents.len() {
                    coupling[row][block.first + 2 * k] += value.into();
                }
            }
        }
        let coupling = coupling.into_iter().map(|row| sparse(row.into_iter()));
        Generator {
            matrix: SparseRows(matrix),
            coupling: SparseRows(coupling.collect()),
        }
    }

    /// The generator before any input has started.
    pub(super) fn initial_state(&self) -> Vec<f64> {
        let mut state = vec![0.0; self.size];
        state[0] = 1.0;
        state
    }

    /// The index of an input's first state, and its states at the start of a piece.
    pub(super) fn at_start(&self, input: usize, piece: &Piece) -> (usize, Vec<f64>) {
        let block = &self.blocks[input];
        let mut states = vec![piece.level, piece.slope];
        for &exponent in &block.exponents {
            let terms = piece.terms.iter().filter(|term| term.exponent == exponent);
            let weight: Complex = terms.map(|term| term.weight).sum();
            states.extend([weight.re, weight.im]);
        }
        (block.first, states)
    }
}

/// The generator of `level + t · slope` plus the modes, with the states 1, `t`, and the real and
/// imaginary parts of each exponential.
pub(super) fn ramp_generator(
    level: &[DoubleDouble],
    slope: &[f64],
    modes: &[DriveMode],
) -> Generator {
    let mut matrix = vec![Vec::new(), vec![(0, DoubleDouble::from(1.0))]];
    for mode in modes {
        matrix.extend(rotation(matrix.len(), mode.exponent));
    }
    let row = |k: usize| {
        let oscillating = modes
            .iter()
            .flat_map(|mode| [mode.vector[0][k], -mode.vector[1][k]]);
        sparse(
            [level[k], slope[k].into()]
                .into_iter()
                .chain(oscillating.map(DoubleDouble::from)),
        )
    };
    Generator {
        matrix: SparseRows(matrix),
        coupling: SparseRows((0..level.len()).map(row).collect()),
    }
}

/// The rows of `w' = exponent · w`, whose real part is the state `real`.
fn rotation(real: usize, exponent: Complex) -> [Vec<(usize, DoubleDouble)>; 2] {
    [[exponent.re, -exponent.im], [exponent.im, exponent.re]]
        .map(|[a, b]| vec![(real, a.into()), (real + 1, b.into())])
}
