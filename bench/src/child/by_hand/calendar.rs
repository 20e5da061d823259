//! A calendar queue over a fixed set of items, each of which is pending at most once.

const END: u32 = u32::MAX;

pub struct Calendar<T> {
    slots: Vec<Slot<T>>,
    /// The first item of each day's list. Days that are a whole year apart share one.
    heads: Vec<u32>,
    /// The items of the current day, with the earliest last.
    today: Vec<(f64, u32)>,
    day: usize,
    days_per_unit: f64,
    pending: usize,
}

/// An item shares a cache line with its link.
struct Slot<T> {
    due: f64,
    next: u32,
    item: T,
}

impl<T> Calendar<T> {
    /// `rate` is about how many items fall due in a unit of time.
    pub fn new(items: impl Iterator<Item = T>, rate: f64) -> Calendar<T> {
        let slots: Vec<_> = items.map(|item| Slot { due: 0.0, next: END, item }).collect();
        let heads = vec![END; (2 * slots.len()).next_power_of_two()];
        Calendar { slots, heads, today: Vec::new(), day: 0, days_per_unit: rate / 2.0, pending: 0 }
    }

    #[inline]
    pub fn item(&mut self, id: u32) -> &mut T {
        &mut self.slots[id as usize].item
    }

    #[inline]
    pub fn schedule(&mut self, id: u32, due: f64) {
        self.pending += 1;
        let day = self.day_of(due);
        if day <= self.day {
            self.add_to_today(id, due);
        } else {
            self.link(id, due, day);
        }
    }

    /// Takes the earliest item.
    #[inline]
    pub fn pop(&mut self) -> Option<(f64, u32)> {
        self.pending = self.pending.checked_sub(1)?;
        while self.today.is_empty() {
            self.day += 1;
            let list = self.day & (self.heads.len() - 1);
            let mut id = std::mem::replace(&mut self.heads[list], END);
            while id != END {
                let Slot { due, next, .. } = self.slots[id as usize];
                if self.day_of(due) == self.day {
                    self.add_to_today(id, due);
                } else {
                    self.link(id, due, list);
                }
                id = next;
            }
        }
        self.today.pop()
    }

    #[inline]
    fn day_of(&self, due: f64) -> usize {
        (due * self.days_per_unit) as i64 as usize
    }

    #[inline]
    fn link(&mut self, id: u32, due: f64, day: usize) {
        let list = day & (self.heads.len() - 1);
        let slot = &mut self.slots[id as usize];
        (slot.due, slot.next) = (due, std::mem::replace(&mut self.heads[list], id));
    }

    #[inline]
    fn add_to_today(&mut self, id: u32, due: f64) {
        let mut place = self.today.len();
        self.today.push((due, id));
        while place > 0 && self.today[place - 1].0 < due {
            self.today[place] = self.today[place - 1];
            place -= 1;
        }
        self.today[place] = (due, id);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::child::random::Random;

    #[test]
    fn items_leave_in_order_however_far_ahead_they_were() {
        let mut calendar = Calendar::new((0..50).map(|_| ()), 50.0);
        let mut random = Random::new(1);
        let mut model: Vec<f64> = (0..50).map(|_| random.uniform()).collect();
        (0..50).for_each(|id| calendar.schedule(id, model[id as usize]));
        for turn in 0..5000 {
            let (due, id) = calendar.pop().unwrap();
            assert_eq!((due, due), (model[id as usize], model.iter().copied().fold(f64::INFINITY, f64::min)));
            model[id as usize] += random.exponential([0.001, 1.0, 30.0][turn % 3]);
            calendar.schedule(id, model[id as usize]);
        }
        assert_eq!(std::iter::from_fn(|| calendar.pop()).count(), 50);
    }
}
