//! A source map from the cards that are generated for a schematic to the schematic's file.

use std::ops::Range;

#[derive(Default)]
pub(crate) struct Origins(Vec<Piece>);

struct Piece {
    /// Its offset in the generated text.
    start: usize,
    line: usize,
    /// Its bytes in the file, if it is a copy of them.
    copied: Option<Range<usize>>,
}

impl Origins {
    /// Records that `piece`, which may be a slice of `file`, starts at the offset `start` of the
    /// generated text.
    pub(crate) fn add(&mut self, start: usize, file: &str, piece: &str, line: usize) {
        let offset = piece.as_ptr().addr().wrapping_sub(file.as_ptr().addr());
        let copied = (offset < file.len()).then(|| offset..offset + piece.len());
        self.0.push(Piece {
            start,
            line,
            copied,
        });
    }

    fn piece_at(&self, offset: usize) -> Option<&Piece> {
        self.0[..self.0.partition_point(|piece| piece.start <= offset)].last()
    }

    pub(crate) fn line_at(&self, offset: usize) -> usize {
        self.piece_at(offset).map_or(1, |piece| piece.line)
    }

    /// Maps a range of the generated text to the file, if it was copied from there in one piece.
    pub(crate) fn range(&self, range: Range<usize>) -> Option<Range<usize>> {
        let piece = self.piece_at(range.start)?;
        let copied = piece.copied.as_ref()?;
        let start = copied.start + (range.start - piece.start);
        (start + range.len() <= copied.end).then(|| start..start + range.len())
    }
}
