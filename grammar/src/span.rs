//! Positions that survive edits elsewhere in the file.
//!
//! A position is an offset from one of its item's *anchors*. Anchor 0 is the item's first token. In a component, the
//! keyword `model`, each port of the model and the model's closing brace start further anchors, and the rest of the
//! model counts from `model`. So an edit to behaviour moves no position in the component's structure or in another
//! item, and the queries that read those are not run again.

use std::ops::Range;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    pub anchor: u32,
    pub offset: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: Position,
    pub end: Position,
}

impl Span {
    pub const EMPTY: Span = Span { start: Position { anchor: 0, offset: 0 }, end: Position { anchor: 0, offset: 0 } };

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// The bytes of the file that this span covers, given where its item's anchors lie.
    pub fn resolve(self, anchors: &[usize]) -> Range<usize> {
        let byte = |at: Position| anchors.get(at.anchor as usize).copied().unwrap_or(0) + at.offset as usize;
        byte(self.start)..byte(self.end).max(byte(self.start))
    }
}
