//! How much of a value can decide anything.

use std::collections::BTreeMap;

/// The part of a collection that stands for all its elements, or for a map's values.
pub const ELEMENT: u32 = u32::MAX;
/// Recursive types would make demands grow without end.
const DEEPEST: usize = 6;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Demand {
    #[default]
    Nothing,
    /// Of a number, only whether it is infinite. That is all that counts of a delay.
    Finiteness,
    /// A scalar's value, a record's type, a collection's length or a map's keys, and these fields or the elements.
    Parts(BTreeMap<u32, Demand>),
    Everything,
}

impl Demand {
    pub const ITSELF: Demand = Demand::Parts(BTreeMap::new());

    pub fn is_nothing(&self) -> bool {
        *self == Demand::Nothing
    }

    pub fn part(&self, part: u32) -> &Demand {
        match self {
            Demand::Nothing => self,
            Demand::Parts(parts) => parts.get(&part).unwrap_or(&Demand::Nothing),
            // Subtypes may have a number and a collection as their fields of one index.
            Demand::Finiteness | Demand::Everything => &Demand::Everything,
        }
    }

    /// The demand on a whole, when this one is on a part of it.
    pub fn within(&self, part: u32) -> Demand {
        if self.is_nothing() { Demand::Nothing } else { Demand::Parts([(part, self.clone())].into()) }
    }

    /// `other`, unless nothing is demanded here.
    pub fn then(&self, other: Demand) -> Demand {
        if self.is_nothing() { Demand::Nothing } else { other }
    }

    /// Gives whether it has grown.
    pub fn add(&mut self, other: &Demand) -> bool {
        self.add_at(other, 0)
    }

    fn add_at(&mut self, other: &Demand, depth: usize) -> bool {
        match (&mut *self, other) {
            (Demand::Everything, _) | (_, Demand::Nothing) => return false,
            (Demand::Finiteness | Demand::Parts(_), Demand::Finiteness) => return false,
            (_, Demand::Parts(_)) if depth == DEEPEST => *self = Demand::Everything,
            (Demand::Parts(own), Demand::Parts(parts)) => {
                let grown =
                    parts.iter().filter(|&(&part, inner)| own.entry(part).or_default().add_at(inner, depth + 1));
                return grown.count() > 0;
            }
            (_, Demand::Parts(_)) => {
                *self = Demand::ITSELF;
                self.add_at(other, depth);
            }
            _ => *self = other.clone(),
        }
        true
    }
}
