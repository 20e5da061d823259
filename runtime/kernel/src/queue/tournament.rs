//! The event queue of a small network: a tournament over every instance's next time.
//!
//! Nothing is ever inserted or removed, and ties come out in instance order. The way from a leaf to the root is known
//! beforehand, so replaying it takes no unpredictable branch, and a fused network can replay it in straight code.

use compsim_runtime::time::{INFINITY, Ticks};
use std::hint::select_unpredictable;

/// The least time under a node, and the index of a leaf that has it.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Node {
    pub time: Ticks,
    pub winner: usize,
}

pub(crate) struct Tournament {
    /// The root is node 1, and the children of node `n` are `2n` and `2n + 1`.
    pub nodes: Vec<Node>,
    /// A power of two, and the number of the first leaf.
    leaves: usize,
}

impl Tournament {
    pub fn new(count: usize) -> Tournament {
        let leaves = count.next_power_of_two();
        Tournament { nodes: vec![Node { time: INFINITY, winner: 0 }; 2 * leaves], leaves }
    }

    #[inline]
    pub fn root(&self) -> Node {
        self.nodes[1]
    }

    /// Changes the times of some items, whose indices must rise.
    #[inline(always)]
    pub fn set_all<T: Copy>(&mut self, items: &[T], describe: impl Fn(T) -> Node) {
        let height = self.leaves.trailing_zeros();
        for (position, &item) in items.iter().enumerate() {
            let leaf = describe(item);
            // Among many, each leaves to the next the ancestors that they share. For two, deciding costs more.
            let levels = match items.get(position + 1) {
                Some(&next) if items.len() > 2 => (leaf.winner ^ describe(next).winner).ilog2().min(height),
                _ => height,
            };
            self.replay(leaf, levels);
        }
    }

    /// Sets a leaf, and plays this many matches above it.
    #[inline]
    fn replay(&mut self, mut best: Node, levels: u32) {
        let mut node = self.leaves + best.winner;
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

    /// Whether several leaves have the earliest time, which must be finite.
    #[inline]
    pub fn is_tied(&self) -> bool {
        let time = self.root().time;
        let mut node = self.leaves + self.root().winner;
        while node > 1 {
            if self.nodes[node ^ 1].time == time {
                return true;
            }
            node /= 2;
        }
        false
    }

    /// Visits the leaves that have the earliest time, which must be finite, in order. They stay in the queue.
    pub fn for_each_earliest(&self, mut visit: impl FnMut(usize)) {
        let time = self.root().time;
        let mut node = 1;
        loop {
            if self.nodes[node].time == time {
                if node < self.leaves {
                    node *= 2;
                    continue;
                }
                visit(node - self.leaves);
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
    fn the_tournament_agrees_with_a_scan() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for count in [1, 2, 3, 8, 9, 64, 65] {
            let mut queue = Tournament::new(count);
            let mut times = vec![INFINITY; count];
            for _ in 0..1000 {
                let share = [random.random::<f64>(); 6].iter().product::<f64>();
                let changed: Vec<usize> = (0..count).filter(|_| random.random_bool(share)).collect();
                for &item in &changed {
                    times[item] = if random.random() { INFINITY } else { random.random_range(0..=count as i64) };
                }
                queue.set_all(&changed, |winner| Node { time: times[winner], winner });
                let Node { time, winner } = queue.root();
                assert_eq!(Some(&time), times.iter().min());
                if time != INFINITY {
                    let mut due = Vec::new();
                    queue.for_each_earliest(|item| due.push(item));
                    assert_eq!(due, (0..count).filter(|&item| times[item] == time).collect::<Vec<_>>());
                    assert!(due.contains(&winner));
                    assert_eq!(queue.is_tied(), due.len() > 1);
                }
            }
        }
    }
}
