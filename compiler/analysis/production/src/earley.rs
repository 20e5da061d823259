//! Earley's recogniser, with Aycock and Horspool's treatment of empty rules and Leo's of right recursion. It takes any
//! grammar, and linear time for those that people write.

use crate::Word;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Word(Word),
    Rule(usize),
}

/// For each rule, its alternatives. The first rule is the whole string.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rules(pub Vec<Vec<Vec<Symbol>>>);

#[derive(Debug, PartialEq)]
pub enum Rejection {
    /// No sentence goes on with the word at this index, or ends there.
    At { index: usize, expected: Vec<Word>, may_end: bool },
    /// The grammar is so ambiguous that the allowed steps ran out.
    TooCostly,
}

/// A place in an alternative.
#[derive(Clone, Copy)]
enum Dot {
    Before(Symbol),
    /// With its rule.
    AtEnd(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Item {
    dot: usize,
    /// Where in the string its alternative began.
    origin: usize,
}

impl Item {
    fn advanced(self) -> Item {
        Item { dot: self.dot + 1, ..self }
    }
}

/// The first two dots belong to a rule of the parser's own, which stands for the first rule.
const START: Item = Item { dot: 0, origin: 0 };

struct Parser {
    dots: Vec<Dot>,
    /// For each rule, the first dot of each alternative.
    beginnings: Vec<Vec<usize>>,
    may_be_empty: Vec<bool>,
    /// For each finished place in the string, the items that wait for a rule, sorted by that rule.
    waiting: Vec<Vec<(usize, Item)>>,
    /// By place and rule: the last of the items that complete each other in turn, with no choice on the way.
    shortcuts: FxHashMap<(usize, usize), Item>,
}

impl Rules {
    /// For each rule, whether it has a sentence; without `with_words`, the empty one.
    pub fn derivable(&self, with_words: bool) -> Vec<bool> {
        let mut found = vec![false; self.0.len()];
        let mut users = vec![Vec::new(); self.0.len()];
        let mut lacking = vec![];
        let mut ready = Vec::new();
        for (rule, symbols) in self.0.iter().enumerate().flat_map(|(rule, all)| all.iter().map(move |it| (rule, it))) {
            let mut count = 0;
            for symbol in symbols {
                match *symbol {
                    Symbol::Rule(used) => users[used].push((rule, lacking.len())),
                    Symbol::Word(_) if with_words => continue,
                    Symbol::Word(_) => {}
                }
                count += 1;
            }
            lacking.push(count);
            ready.extend((count == 0).then_some(rule));
        }
        while let Some(rule) = ready.pop() {
            if std::mem::replace(&mut found[rule], true) {
                continue;
            }
            for &(user, alternative) in &users[rule] {
                lacking[alternative] -= 1;
                ready.extend((lacking[alternative] == 0).then_some(user));
            }
        }
        found
    }

    /// `fits` says whether the word at an index can stand for one of the grammar.
    pub fn recognise(
        &self,
        length: usize,
        fits: impl Fn(usize, Word) -> bool,
        mut steps: u64,
    ) -> Result<(), Rejection> {
        let mut parser = Parser::new(self);
        let mut items = vec![START];
        for index in 0..=length {
            let closed = parser.close(items, &mut steps).ok_or(Rejection::TooCostly)?;
            let words = closed.iter().filter_map(|item| match parser.dots[item.dot] {
                Dot::Before(Symbol::Word(word)) => Some((word, item.advanced())),
                _ => None,
            });
            items = words.clone().filter(|it| index < length && fits(index, it.0)).map(|it| it.1).collect();
            if items.is_empty() {
                let may_end = closed.contains(&START.advanced());
                let mut expected: Vec<Word> = words.map(|it| it.0).collect();
                expected.sort_unstable();
                expected.dedup();
                if index < length || !may_end {
                    return Err(Rejection::At { index, expected, may_end });
                }
            }
        }
        Ok(())
    }
}

impl Parser {
    fn new(rules: &Rules) -> Parser {
        let mut dots = vec![Dot::Before(Symbol::Rule(0)), Dot::AtEnd(rules.0.len())];
        let mut beginnings = vec![Vec::new(); rules.0.len()];
        for (rule, alternatives) in rules.0.iter().enumerate() {
            for symbols in alternatives {
                beginnings[rule].push(dots.len());
                dots.extend(symbols.iter().copied().map(Dot::Before).chain([Dot::AtEnd(rule)]));
            }
        }
        let (waiting, shortcuts) = Default::default();
        Parser { dots, beginnings, may_be_empty: rules.derivable(false), waiting, shortcuts }
    }

    /// All that holds at the next place, given the items that have read up to it.
    fn close(&mut self, mut pending: Vec<Item>, steps: &mut u64) -> Option<Vec<Item>> {
        let here = self.waiting.len();
        let mut seen = FxHashSet::default();
        let mut waiting = Vec::new();
        while let Some(item) = pending.pop() {
            *steps = steps.checked_sub(1)?;
            if !seen.insert(item) {
                continue;
            }
            match self.dots[item.dot] {
                Dot::Before(Symbol::Rule(rule)) => {
                    waiting.push((rule, item));
                    pending.extend(self.beginnings[rule].iter().map(|&dot| Item { dot, origin: here }));
                    pending.extend(self.may_be_empty[rule].then(|| item.advanced()));
                }
                Dot::AtEnd(rule) if item.origin < here => match self.shortcut(item.origin, rule) {
                    Some(last) => pending.push(last),
                    None => pending.extend(self.waiting_for(item.origin, rule).iter().map(|it| it.1.advanced())),
                },
                _ => {}
            }
        }
        waiting.sort_unstable();
        self.waiting.push(waiting);
        Some(seen.into_iter().collect())
    }

    fn waiting_for(&self, place: usize, rule: usize) -> &[(usize, Item)] {
        let all = &self.waiting[place];
        &all[all.partition_point(|it| it.0 < rule)..all.partition_point(|it| it.0 <= rule)]
    }

    /// The chain has an end: within one place, the rule of a ring that was predicted first has a second item waiting.
    fn shortcut(&mut self, mut place: usize, mut rule: usize) -> Option<Item> {
        let mut passed = Vec::new();
        let mut last = None;
        while let [(_, only)] = *self.waiting_for(place, rule)
            && let Dot::AtEnd(outer) = self.dots[only.dot + 1]
        {
            if let Some(&known) = self.shortcuts.get(&(place, rule)) {
                last = Some(known);
                break;
            }
            passed.push((place, rule));
            (last, place, rule) = (Some(only.advanced()), only.origin, outer);
        }
        let last = last?;
        self.shortcuts.extend(passed.into_iter().map(|key| (key, last)));
        Some(last)
    }
}
