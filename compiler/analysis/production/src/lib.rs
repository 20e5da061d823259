//! Production strings (Szabo and Teo 2007): a composition written as one line, whatever its names and the order of its
//! declarations, and the test of that line against a grammar.

#![forbid(unsafe_code)]

mod earley;
mod graph;
mod ranking;
mod writing;

pub use earley::{Rejection, Rules, Symbol};
pub use graph::{Edge, Node};
pub use writing::{Production, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Word {
    /// A kind of component, by its index among the caller's.
    Kind(usize),
    /// The composite's own inputs or outputs.
    Channel,
    OneToOne,
    Fork,
    Join,
    Open,
    Close,
    /// After a part whose ways onward have been written before.
    Elsewhere,
}

impl Word {
    pub fn text(self, kinds: &[String]) -> &str {
        match self {
            Word::Kind(kind) => &kinds[kind],
            Word::Channel => "this",
            Word::OneToOne => "ConO",
            Word::Fork => "ConF",
            Word::Join => "ConJ",
            Word::Open => "(",
            Word::Close => ")",
            Word::Elsewhere => "...",
        }
    }
}
