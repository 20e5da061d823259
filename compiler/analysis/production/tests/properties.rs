//! Seeded tests against exhaustive methods.

use compsim_production::{Edge, Node, Production, Rejection, Rules, Symbol, Word};
use std::collections::{BTreeSet, HashMap};

struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    fn permutation(&mut self, count: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..count).collect();
        (1..count).for_each(|index| order.swap(index, self.below(index + 1)));
        order
    }
}

type Network = (Vec<Node>, Vec<(usize, usize)>);

fn renumbered((nodes, edges): &Network, places: &[usize]) -> Network {
    let mut moved = nodes.clone();
    nodes.iter().zip(places).for_each(|(node, &place)| moved[place] = *node);
    let edges: BTreeSet<_> = edges.iter().map(|&(from, to)| (places[from], places[to])).collect();
    (moved, edges.into_iter().collect())
}

fn hash((nodes, edges): &Network) -> String {
    let edges = edges.iter().zip(0..).map(|(&(from, to), origin)| Edge { from, to, origin });
    Production::of(nodes, edges.collect()).hash(&["A", "B", "C"].map(String::from))
}

fn network(dice: &mut Dice, count: usize, kinds: &[Node]) -> Network {
    let nodes = (0..count).map(|_| kinds[dice.below(kinds.len())]).collect();
    (nodes, (0..dice.below(2 * count + 1)).map(|_| (dice.below(count), dice.below(count))).collect())
}

#[test]
fn the_string_does_not_depend_on_the_order_of_parts() {
    let mut dice = Dice(1);
    for round in 0..3000 {
        let kinds = [Node::Part(0), Node::Part(1), Node::Connector(2)];
        let original = network(&mut dice, 1 + round % 14, &kinds[..1 + round % 3]);
        assert_eq!(hash(&original), hash(&renumbered(&original, &dice.permutation(original.0.len()))), "{original:?}");
    }
}

#[test]
fn rings_of_different_lengths_are_told_apart_though_all_their_parts_look_alike() {
    let rings = |lengths: &[usize]| {
        let mut edges = Vec::new();
        let mut first = 1;
        for length in lengths {
            edges
                .extend((0..*length).flat_map(|step| [(0, first + step), (first + step, first + (step + 1) % length)]));
            first += length;
        }
        (vec![Node::Part(0); first], edges)
    };
    let mixed = rings(&[3, 6, 3]);
    let mut dice = Dice(2);
    for _ in 0..50 {
        assert_eq!(hash(&mixed), hash(&renumbered(&mixed, &dice.permutation(13))));
    }
    assert_ne!(hash(&mixed), hash(&rings(&[6, 6])));
}

#[test]
fn two_networks_have_one_string_only_if_they_are_the_same() {
    let permutations: Vec<Vec<usize>> = (0..5_usize.pow(5))
        .map(|code| (0..5).map(|digit| code / 5_usize.pow(digit) % 5).collect::<Vec<_>>())
        .filter(|places| places.iter().collect::<BTreeSet<_>>().len() == 5)
        .collect();
    let mut dice = Dice(3);
    let mut seen = HashMap::new();
    let mut repeats = 0;
    for round in 0..6000 {
        let drawn = network(&mut dice, 5, &[Node::Part(0), Node::Part(1)][..1 + round % 2]);
        let Some(earlier) = seen.insert(hash(&drawn), drawn.clone()) else { continue };
        let wanted = renumbered(&earlier, &permutations[0].iter().rev().copied().collect::<Vec<_>>());
        assert!(permutations.iter().any(|places| renumbered(&drawn, places) == wanted), "{drawn:?}\n{earlier:?}");
        repeats += 1;
    }
    assert!(repeats > 1000, "{repeats}");
}

const LONGEST: usize = 5;
const WORDS: [Word; 2] = [Word::Kind(0), Word::Kind(1)];

/// The first rule's sentences, up to that length.
fn sentences(rules: &Rules) -> BTreeSet<Vec<Word>> {
    let mut known = vec![BTreeSet::<Vec<Word>>::new(); rules.0.len()];
    loop {
        let before = known.clone();
        for (rule, symbols) in rules.0.iter().enumerate().flat_map(|(rule, all)| all.iter().map(move |it| (rule, it))) {
            known[rule].extend(symbols.iter().fold(BTreeSet::from([vec![]]), |heads, symbol| {
                let tails = match *symbol {
                    Symbol::Word(word) => BTreeSet::from([vec![word]]),
                    Symbol::Rule(used) => before[used].clone(),
                };
                let joined = heads.iter().flat_map(|head| tails.iter().map(move |tail| [&head[..], tail].concat()));
                joined.filter(|sentence| sentence.len() <= LONGEST).collect()
            }));
        }
        if known == before {
            return known.swap_remove(0);
        }
    }
}

#[test]
fn the_parser_accepts_what_random_grammars_derive_and_nothing_else() {
    let mut dice = Dice(4);
    let mut accepted = 0;
    for _ in 0..400 {
        let symbol = |dice: &mut Dice| match dice.below(5) {
            word @ 0..2 => Symbol::Word(WORDS[word]),
            rule => Symbol::Rule(rule - 2),
        };
        let alternative = |dice: &mut Dice| (0..dice.below(4)).map(|_| symbol(dice)).collect();
        let rules = Rules((0..3).map(|_| (0..=dice.below(3)).map(|_| alternative(&mut dice)).collect()).collect());
        let derived = sentences(&rules);
        for (length, bits) in (0..=LONGEST).flat_map(|length| (0..1 << length).map(move |bits| (length, bits))) {
            let words: Vec<Word> = (0..length).map(|place| WORDS[bits >> place & 1]).collect();
            let verdict = rules.recognise(length, |index, word| words[index] == word, u64::MAX);
            assert_eq!(verdict.is_ok(), derived.contains(&words), "{rules:?} {words:?}");
            accepted += usize::from(verdict.is_ok());
        }
    }
    assert!(accepted > 1000, "{accepted}");
}

#[test]
fn right_recursion_takes_linear_steps_and_ambiguity_ends_at_the_limit() {
    let word = Symbol::Word(WORDS[0]);
    let itself = Symbol::Rule(0);
    let optional_tail = Rules(vec![vec![vec![word, Symbol::Rule(1)]], vec![vec![], vec![itself]]]);
    assert_eq!(optional_tail.recognise(10_000, |_, _| true, 200_000), Ok(()));
    let ambiguous = Rules(vec![vec![vec![word], vec![itself, itself]]]);
    assert_eq!(ambiguous.recognise(10_000, |_, _| true, 200_000), Err(Rejection::TooCostly));
}
