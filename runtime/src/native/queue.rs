//! The event queue: a wide tree of minima over every instance's next time.
//!
//! Nothing is ever inserted or removed, ties come out in instance order, and a small network is a single node.

use crate::time::{INFINITY, Ticks};

const WIDTH: usize = 8;

/// The times of some instances, or the least time under each of some nodes. It fills a cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Node([Ticks; WIDTH]);

impl Node {
    #[inline]
    fn least(&self) -> Ticks {
        let [a, b, c, d, e, f, g, h] = self.0;
        (a.min(b).min(c.min(d))).min(e.min(f).min(g.min(h)))
    }

    /// A bit for each child that has the time.
    #[inline]
    fn children_at(&self, time: Ticks) -> u32 {
        (0..WIDTH).fold(0, |mask, child| mask | u32::from(self.0[child] == time) << child)
    }
}

pub(super) struct Queue {
    nodes: Vec<Node>,
    /// The first node of each level, from the leaves up.
    levels: Vec<usize>,
    earliest: Ticks,
}

impl Queue {
    pub fn new(instances: usize) -> Queue {
        let (mut levels, mut total, mut children) = (Vec::new(), 0, instances.max(2));
        while children > 1 {
            children = children.div_ceil(WIDTH);
            levels.push(total);
            total += children;
        }
        Queue { nodes: vec![Node([INFINITY; WIDTH]); total], levels, earliest: INFINITY }
    }

    pub fn earliest(&self) -> Ticks {
        self.earliest
    }

    #[inline]
    pub fn set(&mut self, instance: usize, mut time: Ticks) {
        let is_earlier = time < self.nodes[instance / WIDTH].0[instance % WIDTH];
        let mut index = instance;
        if is_earlier {
            self.earliest = self.earliest.min(time);
            for start in &self.levels {
                let held = &mut self.nodes[start + index / WIDTH].0[index % WIDTH];
                if *held <= time {
                    return;
                }
                (*held, index) = (time, index / WIDTH);
            }
        } else {
            for start in &self.levels {
                let node = &mut self.nodes[start + index / WIDTH];
                if std::mem::replace(&mut node.0[index % WIDTH], time) == time {
                    return;
                }
                (time, index) = (node.least(), index / WIDTH);
            }
            self.earliest = time;
        }
    }

    /// Visits the instances that have the earliest time, which must be finite, in order. They stay in the queue.
    #[inline]
    pub fn for_each_earliest(&self, mut visit: impl FnMut(usize)) {
        let mut index = 0;
        for (level, start) in self.levels.iter().enumerate().rev() {
            let children = self.nodes[start + index].children_at(self.earliest);
            if children & (children - 1) != 0 {
                return self.visit_ties(level, index, &mut visit);
            }
            index = index * WIDTH + children.trailing_zeros() as usize;
        }
        visit(index);
    }

    fn visit_ties(&self, level: usize, index: usize, visit: &mut impl FnMut(usize)) {
        let mut children = self.nodes[self.levels[level] + index].children_at(self.earliest);
        while children != 0 {
            let child = index * WIDTH + children.trailing_zeros() as usize;
            if level == 0 {
                visit(child)
            } else {
                self.visit_ties(level - 1, child, visit)
            }
            children &= children - 1;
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
        for count in [1, 2, 4, 5, 8, 9, 64, 65, 600] {
            let (mut queue, mut times) = (Queue::new(count), vec![INFINITY; count]);
            for _ in 0..3000 {
                let instance = random.random_range(0..count);
                times[instance] =
                    if random.random_ratio(1, 4) { INFINITY } else { random.random_range(0..=count as i64) };
                queue.set(instance, times[instance]);
                let earliest = *times.iter().min().unwrap();
                assert_eq!(queue.earliest(), earliest);
                if earliest != INFINITY {
                    let mut due = Vec::new();
                    queue.for_each_earliest(|instance| due.push(instance));
                    assert_eq!(due, (0..count).filter(|&instance| times[instance] == earliest).collect::<Vec<_>>());
                }
            }
        }
    }
}
