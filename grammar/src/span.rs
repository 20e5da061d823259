//! Positions that survive edits elsewhere in the file.
//!
//! A position is an offset from one of its item's *anchors*. Anchor 0 is the item's first token. In a component, the
//! keyword `model`, each port of the model and the model's closing brace start further anchors, and the rest of the
//! model counts from `model`. So an edit to behaviour moves no position in the component's structure or in another
//! item, and the queries that read those are not run again.
//!
//! A component that extends another is checked together with its base's text. The high bits of an anchor say how many
//! `extends` lead to the item that the position lies in: its *generation*.

use std::ops::Range;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    pub anchor: u32,
    pub offset: u32,
}

const GENERATION_SHIFT: u32 = 26;
/// The most bases that a component can have.
pub const MAX_GENERATION: usize = (1 << (u32::BITS - GENERATION_SHIFT)) - 1;

impl Position {
    pub(crate) fn in_generation(self, generation: usize) -> Position {
        Position { anchor: self.anchor_index() as u32 | (generation as u32) << GENERATION_SHIFT, ..self }
    }

    pub(crate) fn anchor_index(self) -> usize {
        (self.anchor & ((1 << GENERATION_SHIFT) - 1)) as usize
    }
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

    /// 0 in an item's own text, 1 in that of its base, and so on.
    pub fn generation(self) -> usize {
        (self.start.anchor >> GENERATION_SHIFT) as usize
    }

    /// The span as the item that it lies in has it.
    pub fn at_home(self) -> Span {
        Span { start: self.start.in_generation(0), end: self.end.in_generation(0) }
    }

    /// The bytes of the file that this span covers, given where its item's anchors lie.
    pub fn resolve(self, anchors: &[usize]) -> Range<usize> {
        let byte = |at: Position| anchors.get(at.anchor_index()).copied().unwrap_or(0) + at.offset as usize;
        byte(self.start)..byte(self.end).max(byte(self.start))
    }
}
