//! The event queue: a tournament over every instance's next time.
//!
//! Nothing is ever inserted or removed, and ties come out in instance order. The way from a leaf to the root is known
//! beforehand, so replaying it takes no unpredictable branch, and its cache misses overlap.

use compsim_runtime::time::{INFINITY, Ticks};
use std::hint::select_unpredictable;

/// An index into the queue, and a number for its user, in one word. Having both at once lets the queue and the user
/// wait for their memory at the same time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ticket(u64);

impl Ticket {
    pub fn new(index: u32, note: u32) -> Ticket {
        Ticket(u64::from(note) << 32 | u64::from(index))
    }

    fn index(self) -> usize {
        self.0 as u32 as usize
    }

    pub fn note(self) -> usize {
        (self.0 >> 32) as usize
    }
}

/// The least time under a node, and the ticket of a leaf that has it.
#[derive(Clone, Copy)]
struct Node {
    time: Ticks,
    winner: Ticket,
}

pub(crate) struct Queue {
    /// The root is node 1, and the children of node `n` are `2n` and `2n + 1`.
    nodes: Vec<Node>,
    /// A power of two, and the number of the first leaf.
    leaves: usize,
}

impl Queue {
    pub fn new(count: usize) -> Queue {
        let leaves = count.next_power_of_two();
        Queue { nodes: vec![Node { time: INFINITY, winner: Ticket::default() }; 2 * leaves], leaves }
    }

    /// The least time, and if that is finite one of the tickets that have it.
    #[inline]
    pub fn earliest(&self) -> (Ticks, Ticket) {
        (self.nodes[1].time, self.nodes[1].winner)
    }

    /// Changes the times of some items, whose indices must rise.
    #[inline(always)]
    pub fn update<T: Copy>(&mut self, items: &[T], describe: impl Fn(T) -> (Ticks, Ticket)) {
        let height = self.leaves.trailing_zeros();
        for (position, &item) in items.iter().enumerate() {
            let (time, winner) = describe(item);
            // Among many, each leaves to the next the ancestors that they share. For two, deciding costs more.
            let levels = match items.get(position + 1) {
                Some(&next) if items.len() > 2 => (winner.index() ^ describe(next).1.index()).ilog2().min(height),
                _ => height,
            };
            self.replay(Node { time, winner }, levels);
        }
    }

    /// Sets a leaf, and plays this many matches above it.
    #[inline]
    fn replay(&mut self, mut best: Node, levels: u32) {
        let mut node = self.leaves + best.winner.index();
        self.nodes[node] = best;
        for _ in 0..levels {
            // SAFETY: the leaf is in bounds, and so then are its ancestors and their siblings, as the length is even.
            unsafe {
                let rival = *self.nodes.get_unchecked(node ^ 1);
                let loses = rival.time < best.time;
                best.time = select_unpredictable(loses, rival.time, best.time);
                best.winner = select_unpredictable(loses, rival.winner, best.winner);
                node /= 2;
                *self.nodes.get_unchecked_mut(node) = best;
            }
        }
    }

    /// Whether several tickets have the earliest time, which must be finite.
    #[inline]
    pub fn is_tied(&self) -> bool {
        let (time, mut node) = (self.nodes[1].time, self.leaves + self.nodes[1].winner.index());
        while node > 1 {
            if self.nodes[node ^ 1].time == time {
                return true;
            }
            node /= 2;
        }
        false
    }

    /// Visits the tickets that have the earliest time, which must be finite, in order. They stay in the queue.
    pub fn for_each_earliest(&self, mut visit: impl FnMut(Ticket)) {
        let (time, mut node) = (self.nodes[1].time, 1);
        loop {
            if self.nodes[node].time == time {
                if node < self.leaves {
                    node *= 2;
                    continue;
                }
                visit(self.nodes[node].winner);
            }
            // On to the sibling of the nearest ancestor that is a left child.
            node = (node + 1) >> node.trailing_ones();
            if node == 1 {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    #[test]
    fn the_queue_agrees_with_a_scan() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for count in [1, 2, 3, 8, 9, 64, 65, 600] {
            let (mut queue, mut times) = (Queue::new(count), vec![INFINITY; count]);
            for _ in 0..1000 {
                let share = random.random::<f64>().powi(6);
                let changed: Vec<usize> = (0..count).filter(|_| random.random_bool(share)).collect();
                for &item in &changed {
                    times[item] = if random.random() { INFINITY } else { random.random_range(0..=count as i64) };
                }
                queue.update(&changed, |item| (times[item], Ticket::new(item as u32, item as u32)));
                let (earliest, winner) = queue.earliest();
                assert_eq!(Some(&earliest), times.iter().min());
                if earliest != INFINITY {
                    let mut due = Vec::new();
                    queue.for_each_earliest(|ticket| due.push(ticket.note()));
                    assert_eq!(due, (0..count).filter(|&item| times[item] == earliest).collect::<Vec<_>>());
                    assert!(due.contains(&winner.note()));
                    assert_eq!(queue.is_tied(), due.len() > 1);
                }
            }
        }
    }
}
