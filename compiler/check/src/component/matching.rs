//! Which event ports of two roles pair up (Def. 15, Algorithm 1).

use crate::hir::Event;
use crate::types::is_subtype;
use crate::{Db, Direction, listing};

/// An event port of the left role and one of the right.
pub(super) type Pair = [usize; 2];

/// The two roles of a connection, each as its partner sees it.
pub(super) struct Roles<'a> {
    pub db: &'a dyn Db,
    pub events: [Vec<Event>; 2],
}

impl Roles<'_> {
    /// The side that sends, if the two can be coupled.
    pub fn sender(&self, [left, right]: Pair) -> Option<usize> {
        let pair = [&self.events[0][left], &self.events[1][right]];
        let sender = usize::from(pair[0].direction == Direction::In);
        let is_compatible =
            pair[0].direction != pair[1].direction && is_subtype(self.db, &pair[sender].ty, &pair[1 - sender].ty);
        is_compatible.then_some(sender)
    }

    fn has_one_name(&self, [left, right]: Pair) -> bool {
        self.events[0][left].name == self.events[1][right].name
    }

    /// Every compatible pair, but for those whose ends each have a partner of their own name.
    pub fn pairs(&self) -> Vec<Pair> {
        let all = (0..self.events[0].len()).flat_map(|left| (0..self.events[1].len()).map(move |right| [left, right]));
        let mut pairs: Vec<Pair> = all.filter(|&pair| self.sender(pair).is_some()).collect();
        let mut has_namesake = self.events.each_ref().map(|events| vec![false; events.len()]);
        for pair in pairs.iter().filter(|&&pair| self.has_one_name(pair)) {
            (has_namesake[0][pair[0]], has_namesake[1][pair[1]]) = (true, true);
        }
        pairs.retain(|&pair| self.has_one_name(pair) || !(has_namesake[0][pair[0]] && has_namesake[1][pair[1]]));
        pairs
    }

    /// The side and index of an event port that is in none of the pairs. Senders come first, as they explain more.
    pub fn without_partner(&self, pairs: &[Pair]) -> Option<(usize, usize)> {
        let all = (0..2).flat_map(|side| (0..self.events[side].len()).map(move |event| (side, event)));
        let lonely = all.filter(|&(side, event)| pairs.iter().all(|pair| pair[side] != event));
        lonely.min_by_key(|&(side, event)| self.events[side][event].direction == Direction::In)
    }

    /// The side and index of an event port that has several partners, one of them of another name.
    pub fn ambiguous(&self, pairs: &[Pair]) -> Option<(usize, usize)> {
        let ends = pairs.iter().filter(|&&pair| !self.has_one_name(pair)).flat_map(|pair| [(0, pair[0]), (1, pair[1])]);
        ends.into_iter().find(|&(side, event)| pairs.iter().filter(|pair| pair[side] == event).count() > 1)
    }

    /// Why an event port has no partner: a sentence, and one more for each candidate.
    pub fn explain(&self, side: usize, event: usize, names: &[String; 2]) -> Vec<String> {
        let own = &self.events[side][event];
        let other = &names[1 - side];
        let (verb, opposite) =
            if own.direction == Direction::Out { ("sends", "receives") } else { ("receives", "sends") };
        let candidates: Vec<&Event> =
            self.events[1 - side].iter().filter(|candidate| candidate.direction != own.direction).collect();
        let offer = match candidates.as_slice() {
            [] => "nothing".to_owned(),
            _ => format!("only {}", listing(candidates.iter().map(|candidate| declaration(candidate)), "and")),
        };
        let reasons = candidates.iter().take(8).map(|candidate| {
            let (sent, received) = if own.direction == Direction::Out { (own, *candidate) } else { (*candidate, own) };
            format!("`{}` is no partner: {}", candidate.name, why_not(&sent.ty, &received.ty))
        });
        std::iter::once(format!("`{}` {verb} `{}`, but `{other}` {opposite} {offer}", names[side], declaration(own)))
            .chain(reasons)
            .collect()
    }
}

pub(super) fn declaration(event: &Event) -> String {
    if event.ty == crate::types::Type::Unit { event.name.to_string() } else { format!("{}: {}", event.name, event.ty) }
}

/// Why events of one type cannot be received as another.
pub(super) fn why_not(sent: &crate::types::Type, received: &crate::types::Type) -> String {
    use crate::types::Type;
    match (sent, received) {
        (Type::Unit, _) => format!("the sender has no payload, and the receiver needs one of type `{received}`"),
        (_, Type::Unit) => format!("the sender has a payload of type `{sent}`, and the receiver takes none"),
        (Type::Enum(few), Type::Enum(many)) => {
            format!(
                "`{received}` lacks {}",
                listing(few.labels.iter().filter(|label| !many.labels.contains(label)), "and")
            )
        }
        _ if sent.is_number() && received.is_number() => format!("`{sent}` has values outside `{received}`"),
        _ => format!("`{sent}` is not a subtype of `{received}`"),
    }
}
