//! Going through all the ways in which a step's decisions can fall, depth first.

const MOST_DECISIONS: usize = 2_000;
/// Loop turns, calls and the values that are copied, on all paths of one step together.
const FUEL: u64 = 2_000_000;

#[derive(Default)]
pub struct Script {
    /// For each decision on the present path: the way taken, and how many there are.
    decisions: Vec<(usize, usize)>,
    position: usize,
    spent: u64,
}

impl Script {
    /// `None` if the path has too many decisions.
    pub fn choose(&mut self, count: usize) -> Option<usize> {
        if self.position == MOST_DECISIONS {
            self.spent = FUEL;
            return None;
        } else if self.position == self.decisions.len() {
            self.decisions.push((0, count));
        }
        self.position += 1;
        Some(self.decisions[self.position - 1].0)
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// `false` once the fuel is used up, after which there are no more paths.
    pub fn spend(&mut self, fuel: usize) -> bool {
        self.spent += fuel as u64;
        self.spent < FUEL
    }

    /// Moves on to the next path, if there is one.
    pub fn rewind(&mut self) -> bool {
        self.decisions.truncate(std::mem::take(&mut self.position));
        while self.decisions.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
        self.spent < FUEL && self.decisions.last_mut().map(|(taken, _)| *taken += 1).is_some()
    }
}
