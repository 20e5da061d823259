//! A coupling as a FIFO channel. Its messages and its possible contents are numbered as they turn up.

use crate::abstraction::Seen;
use crate::value::Value;
use compsim_runtime::network::Route;
use indexmap::IndexSet;

/// The number of the contents of an empty channel.
pub const EMPTY: u32 = 0;

pub struct Channel {
    pub sender: usize,
    pub output: u32,
    pub element: u32,
    pub route: Route,
    pub messages: IndexSet<Value>,
    pub seen: Seen,
    pub contents: Vec<Contents>,
}

#[derive(Default)]
pub struct Contents {
    pub length: usize,
    pub first: u32,
    /// The contents without the first message.
    pub rest: u32,
    /// For each message, the contents with that one at the end, or [`EMPTY`] if they have no number yet.
    longer: Vec<u32>,
}

impl Channel {
    pub fn new(sender: usize, (output, element, route): (u32, u32, Route)) -> Channel {
        Channel {
            sender,
            output,
            element,
            route,
            messages: IndexSet::new(),
            seen: Seen::default(),
            contents: vec![Contents::default()],
        }
    }

    #[inline]
    pub fn with(&mut self, contents: u32, message: u32) -> u32 {
        match self.contents[contents as usize].longer.get(message as usize) {
            Some(&longer) if longer != EMPTY => longer,
            _ => compsim_runtime::with_stack(|| self.add(contents, message)),
        }
    }

    #[cold]
    fn add(&mut self, contents: u32, message: u32) -> u32 {
        let Contents { length, first, rest, .. } = self.contents[contents as usize];
        let (first, rest) = if contents == EMPTY { (message, EMPTY) } else { (first, self.with(rest, message)) };
        let number = self.contents.len() as u32;
        self.contents.push(Contents { length: length + 1, first, rest, longer: Vec::new() });
        *crate::grown(&mut self.contents[contents as usize].longer, message) = number;
        number
    }
}
