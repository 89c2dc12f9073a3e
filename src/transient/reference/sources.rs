//! Sources as the states of a linear generator, so that one exponential serves input and circuit.

use super::real::Rows;
use super::reduction::{Generator, sparse};
use crate::linalg::{Complex, Wide};
use crate::system::{Piece, System};

/// The states of one input: its level, its slope, and each exponential's real and imaginary parts.
struct Block {
    first: usize,
    rates: Vec<Complex>,
}

/// The generator of a system's inputs. Its first state is the constant 1.
pub struct Sources {
    blocks: Vec<Block>,
    pub size: usize,
}

impl Sources {
    pub fn new(system: &System) -> Self {
        let (mut blocks, mut size) = (Vec::new(), 1);
        for input in &system.inputs {
            let mut rates = Vec::new();
            for term in input.signal.pieces().iter().flat_map(|piece| &piece.terms) {
                if !rates.contains(&term.rate) {
                    rates.push(term.rate);
                }
            }
            let first = size;
            size += 2 + 2 * rates.len();
            blocks.push(Block { first, rates });
        }
        Self { blocks, size }
    }

    pub fn generator(&self, system: &System) -> Generator {
        let mut rates = vec![Vec::new(); self.size];
        let mut coupling = vec![vec![Wide::default(); self.size]; system.size()];
        for (row, &imbalance) in coupling.iter_mut().zip(&system.imbalance) {
            row[0] = imbalance.into();
        }
        for (block, input) in self.blocks.iter().zip(&system.inputs) {
            rates[block.first] = vec![(block.first + 1, Wide::from(1.0))];
            for (k, rate) in block.rates.iter().enumerate() {
                let real = block.first + 2 + 2 * k;
                rates[real] = vec![(real, rate.re.into()), (real + 1, (-rate.im).into())];
                rates[real + 1] = vec![(real, rate.im.into()), (real + 1, rate.re.into())];
            }
            // The signal is the sum of the level and the real parts.
            for &(row, value) in &input.vector {
                for k in 0..=block.rates.len() {
                    coupling[row][block.first + 2 * k] += value.into();
                }
            }
        }
        let coupling = coupling.into_iter().map(|row| sparse(row.into_iter()));
        Generator {
            rates: Rows(rates),
            coupling: Rows(coupling.collect()),
        }
    }

    /// The generator before any input has started.
    pub fn silent(&self) -> Vec<f64> {
        let mut state = vec![0.0; self.size];
        state[0] = 1.0;
        state
    }

    /// The index of an input's first state, and its states at the start of a piece.
    pub fn at_start(&self, input: usize, piece: &Piece) -> (usize, Vec<f64>) {
        let block = &self.blocks[input];
        let mut states = vec![piece.level, piece.slope];
        for &rate in &block.rates {
            let terms = piece.terms.iter().filter(|term| term.rate == rate);
            let weight: Complex = terms.map(|term| term.weight).sum();
            states.extend([weight.re, weight.im]);
        }
        (block.first, states)
    }
}

/// The generator of `level + t · slope`, with the states 1 and `t`.
pub fn ramp_generator(level: &[Wide], slope: &[f64]) -> Generator {
    let row = |(&level, &slope): (&Wide, &f64)| sparse([level, slope.into()].into_iter());
    Generator {
        rates: Rows(vec![Vec::new(), vec![(0, Wide::from(1.0))]]),
        coupling: Rows(level.iter().zip(slope).map(row).collect()),
    }
}
