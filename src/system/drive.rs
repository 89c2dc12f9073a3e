//! The right side of the equations over time: its corners, and its form between two of them.

use super::Equations;
use crate::krylov::{Drive, DriveMode, is_before};

impl Equations {
    /// The deviation's input from just after `time` to the next corner.
    pub fn drive(&self, time: f64) -> Drive {
        let zeros = || vec![0.0; self.size()];
        let mut drive = Drive {
            level: self.imbalance.clone(),
            slope: zeros(),
            modes: Vec::new(),
        };
        for input in &self.inputs {
            let piece = input.signal.piece_after(time).restarted(time);
            input.add_to(piece.level, &mut drive.level);
            input.add_to(piece.slope, &mut drive.slope);
            for term in piece.terms {
                let known = drive
                    .modes
                    .iter()
                    .position(|mode| mode.exponent == term.exponent);
                let index = known.unwrap_or_else(|| {
                    drive.modes.push(DriveMode {
                        exponent: term.exponent,
                        vector: [zeros(), zeros()],
                    });
                    drive.modes.len() - 1
                });
                input.add_to(term.weight.re, &mut drive.modes[index].vector[0]);
                input.add_to(term.weight.im, &mut drive.modes[index].vector[1]);
            }
        }
        drive
    }

    /// The breakpoints: the times strictly between 0 and the stop at which a source's next piece
    /// starts.
    pub fn corners(&self) -> Vec<f64> {
        let starts = self
            .inputs
            .iter()
            .flat_map(|input| input.signal.pieces())
            .map(|piece| piece.start);
        let mut corners: Vec<f64> = starts
            .filter(|&t| t > 0.0 && is_before(t, self.span.stop))
            .collect();
        corners.sort_by(f64::total_cmp);
        corners.dedup_by(|later, earlier| !is_before(*earlier, *later));
        corners
    }

    /// Whether every source keeps its value up to the stop.
    pub fn is_undriven(&self) -> bool {
        let mut onsets = self.inputs.iter().filter_map(|input| input.signal.onset());
        !onsets.any(|onset| is_before(onset, self.span.stop))
    }

    /// Whether the start is an equilibrium and no source changes, so that the deviation stays zero.
    pub fn is_at_rest(&self) -> bool {
        self.inputs.iter().all(|it| it.signal.onset().is_none())
            && self.imbalance.iter().all(|&it| it == 0.0)
    }

    /// The first time at which a source begins to change; 0 if none does.
    pub fn first_change(&self) -> f64 {
        self.inputs
            .iter()
            .filter_map(|input| input.signal.onset())
            .reduce(f64::min)
            .unwrap_or(0.0)
    }
}
