//! The grammars of domains, from EBNF to plain rules.

use crate::context::Context;
use crate::items::item_syntax;
use crate::{Checked, Code, Db, Item, ItemKind, Name, SymbolKind};
use compsim_grammar::ast::{self, ExprKind, Phrase, PhraseKind, Repetition};
use compsim_production::{Rules, Symbol, Word};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

/// The word for a composite part that has no kind.
pub const BLACK_BOX: &str = "Rep_Comp";
pub const PREDECLARED_WORDS: [&str; 4] = ["ConO", "ConF", "ConJ", BLACK_BOX];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grammar {
    /// Empty after an error.
    pub rules: Rules,
    /// What each [`Word::Kind`] means, in the order written: a concept, or with `None` a black box.
    pub kinds: IndexSet<Option<Item>>,
}

struct Reader<'db> {
    context: Context<'db>,
    numbers: FxHashMap<Name, usize>,
    grammar: Grammar,
    is_broken: bool,
}

#[salsa::tracked]
pub fn grammar(db: &dyn Db, item: Item) -> Checked<Grammar> {
    let ast::ItemKind::Grammar(written) = &item_syntax(db, item).kind else { return Checked::default() };
    let mut context = Context::bare(db, item);
    let mut seen = FxHashMap::default();
    let rules = written.rules.iter().map(|rule| &rule.node);
    let rules: Vec<&ast::Rule> = rules.filter(|rule| context.declare(&mut seen, &rule.name)).collect();
    if rules.is_empty() && !item.is_damaged(db) {
        let help = "the first rule stands for the whole composition, as in `Line = Source ConO Sink;`";
        context.error_with_help(Code::Misplaced, written.name.span, "a grammar needs a rule", help);
    }
    let numbers = rules.iter().map(|rule| rule.name.text.clone()).zip(0..).collect();
    let grammar = Grammar { rules: Rules(vec![Vec::new(); rules.len()]), kinds: IndexSet::new() };
    let mut reader = Reader { context, numbers, grammar, is_broken: item.is_damaged(db) };
    for (number, rule) in rules.iter().enumerate() {
        reader.grammar.rules.0[number] = reader.alternatives(&rule.alternatives);
    }
    let Reader { mut context, mut grammar, is_broken, .. } = reader;
    if let Some((rule, _)) = rules.iter().zip(grammar.rules.derivable(true)).rfind(|(_, has_end)| !has_end) {
        let message = format!("`{}` has no end", rule.name.text);
        let help = "add an alternative that does not lead back";
        context.error_with_help(Code::CyclicDefinition, rule.name.span, message, help);
    }
    if is_broken || !context.diagnostics.is_empty() {
        grammar.rules = Rules::default();
    }
    context.finish(grammar)
}

impl Reader<'_> {
    fn alternatives(&mut self, written: &[Vec<Phrase>]) -> Vec<Vec<Symbol>> {
        written.iter().map(|phrases| phrases.iter().map(|phrase| self.phrase(phrase)).collect()).collect()
    }

    fn add_rule(&mut self, alternatives: Vec<Vec<Symbol>>) -> Symbol {
        self.grammar.rules.0.push(alternatives);
        Symbol::Rule(self.grammar.rules.0.len() - 1)
    }

    fn phrase(&mut self, phrase: &Phrase) -> Symbol {
        let symbol = match &phrase.kind {
            PhraseKind::This => Some(Symbol::Word(Word::Channel)),
            PhraseKind::Sign(text) => self.sign(text).map(Symbol::Word),
            PhraseKind::Name(path) => self.name(path),
            PhraseKind::Group(written) => {
                let alternatives = self.alternatives(written);
                Some(self.add_rule(alternatives))
            }
        };
        self.is_broken |= symbol.is_none();
        let symbol = symbol.unwrap_or(Symbol::Word(Word::Channel));
        let itself = Symbol::Rule(self.grammar.rules.0.len());
        match phrase.repetition {
            Repetition::Once => symbol,
            Repetition::Optional => self.add_rule(vec![vec![], vec![symbol]]),
            Repetition::Any => self.add_rule(vec![vec![], vec![itself, symbol]]),
            Repetition::Some => self.add_rule(vec![vec![symbol], vec![itself, symbol]]),
        }
    }

    fn sign(&mut self, written: &ast::Expr) -> Option<Word> {
        let ExprKind::String(text) = &*written.kind else { return None };
        let word = [Word::Open, Word::Close, Word::Elsewhere].into_iter().find(|word| word.text(&[]) == text);
        if word.is_none() {
            let help = r#"the signs are "(", ")" and "..."; concepts and connectors need no quotes"#;
            self.context.error_with_help(Code::UnknownName, written.span, "no production string has this sign", help);
        }
        word
    }

    fn name(&mut self, path: &ast::Path) -> Option<Symbol> {
        let text = path.dotted();
        if let Some(&number) = self.numbers.get(text.as_str()) {
            self.context.mention_own(path.last(), SymbolKind::Rule, 0, None);
            return Some(Symbol::Rule(number));
        }
        if let Some(word) = [Word::OneToOne, Word::Fork, Word::Join].into_iter().find(|word| word.text(&[]) == text) {
            return Some(Symbol::Word(word));
        }
        let mut others: Vec<&str> = self.numbers.keys().map(Name::as_str).chain(PREDECLARED_WORDS).collect();
        others.sort_unstable();
        let kind = match text == BLACK_BOX {
            true => None,
            false => Some(self.context.find(&path.0, "a rule or a concept", &[ItemKind::Concept], &others)?),
        };
        Some(Symbol::Word(Word::Kind(self.grammar.kinds.insert_full(kind).0)))
    }
}
