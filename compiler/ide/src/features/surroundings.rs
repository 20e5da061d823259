//! What stands before the cursor. It is read from lexemes, because the statement that is being typed does not parse.

use crate::document::{Document, unquoted};
use crate::occurrences::Occurrence;
use compsim_check::types::Type;
use compsim_check::{Item, ItemKind, SymbolKind, behaviour, find_item, model_ports, record_fields, signature};
use compsim_grammar::{Class, Lexeme};

pub struct Surroundings<'a, 'db> {
    pub document: &'a Document<'db>,
    pub offset: usize,
    /// The item that the cursor is in, with what it declares.
    pub item: Option<Item>,
    pub visible: Vec<Occurrence>,
    /// The statement so far, without a word that the cursor touches.
    pub statement: &'a [Lexeme<'db>],
    /// The first word of each enclosing block's heading, outermost first.
    pub blocks: Vec<&'db str>,
    /// The whole heading of the innermost block.
    pub heading: &'a [Lexeme<'db>],
}

/// The index of the bracket that the last lexeme closes.
pub fn opener(code: &[Lexeme]) -> Option<usize> {
    unclosed(&code[..code.len().checked_sub(1)?])
}

/// The index of the innermost bracket that is still open.
pub fn unclosed(code: &[Lexeme]) -> Option<usize> {
    let mut depth = 0;
    code.iter().rposition(|lexeme| {
        depth += i32::from(matches!(lexeme.text, ")" | "]" | "}")) - i32::from(matches!(lexeme.text, "(" | "[" | "{"));
        depth < 0
    })
}

/// The dotted name that the lexemes end with.
pub fn trailing_path(code: &[Lexeme]) -> Option<String> {
    let mut start = code.len().checked_sub(1).filter(|&last| code[last].is_word())?;
    while start >= 2 && code[start - 1].text == "." && code[start - 2].is_word() {
        start -= 2;
    }
    Some(code[start..].iter().map(|lexeme| unquoted(lexeme.text)).collect())
}

/// The lexemes without the annotations and modifiers that they start with.
fn significant<'a, 'db>(mut code: &'a [Lexeme<'db>]) -> &'a [Lexeme<'db>] {
    loop {
        code = match code {
            [at, _, open, ..] if at.text == "@" && open.text == "(" => {
                let closes = |&end: &usize| code[end - 1].text == ")" && opener(&code[..end]) == Some(2);
                let Some(end) = (4..=code.len()).find(closes) else { return code };
                &code[end..]
            }
            [at, _, rest @ ..] if at.text == "@" => rest,
            [word, library, _, ..] if word.text == "extern" && library.class == Class::Literal => &code[2..],
            [modifier, rest @ ..]
                if matches!(modifier.text, "default" | "abstract" | "optional" | "deep")
                    && rest.first().is_some_and(Lexeme::is_word) =>
            {
                rest
            }
            _ => return code,
        };
    }
}

/// Whether `word` begins a statement although the one before it, which ends in `last`, still lacks its `;`.
fn starts_anew(text: &str, last: &Lexeme, word: &Lexeme) -> bool {
    const FIRST_WORDS: [&str; 10] =
        ["part", "connect", "bind", "port", "param", "var", "let", "stat", "emit", "schedule"];
    FIRST_WORDS.contains(&word.text)
        && (last.is_word() || last.class == Class::Literal || matches!(last.text, ")" | "]"))
        && text[last.range().end..word.start].contains(['\r', '\n'])
}

impl<'a, 'db> Surroundings<'a, 'db> {
    /// `None` in a comment or a string.
    pub fn new(document: &'a Document<'db>, offset: usize) -> Option<Self> {
        let mut code = document.code_in(0..offset);
        let comment = document.comments().iter().rfind(|comment| comment.start < offset);
        let is_in_comment =
            comment.is_some_and(|comment| offset < comment.range().end + usize::from(comment.text.starts_with("//")));
        if is_in_comment || code.last().is_some_and(|last| last.text.starts_with('"') && offset < last.range().end) {
            return None;
        }
        if let Some((_, rest)) = code
            .split_last()
            .filter(|(last, _)| (last.is_word() || last.class == Class::Literal) && offset <= last.range().end)
        {
            code = rest;
        }
        let mut headings = Vec::new();
        let mut start = 0;
        for (index, lexeme) in code.iter().enumerate() {
            if index > start && starts_anew(document.text, &code[index - 1], lexeme) {
                start = index;
            }
            let is_import_list =
                lexeme.text == "{" && index > 0 && code[index - 1].text == "." && code[start].text == "use";
            match lexeme.text {
                "{" if is_import_list => continue,
                "{" => headings.push(significant(&code[start..index])),
                "}" => _ = headings.pop(),
                ";" => {}
                _ => continue,
            }
            start = index + 1;
        }
        let item = document.item_at(offset);
        let statement = significant(&code[start..]);
        let visible = item.map(|(item, placed)| document.visible(item, placed, offset)).unwrap_or_default();
        let blocks = headings.iter().map(|heading| heading.first().map_or("", |word| word.text)).collect();
        let heading = headings.pop().unwrap_or_default();
        Some(Surroundings { document, offset, item: item.map(|(item, _)| item), visible, statement, blocks, heading })
    }

    pub fn first_word(&self) -> &'db str {
        self.statement.first().map_or("", |word| word.text)
    }

    pub fn previous(&self) -> &'db str {
        self.statement.last().map_or("", |last| last.text)
    }

    pub fn component(&self) -> Option<Item> {
        let db = self.document.db;
        let item = self.item.filter(|item| matches!(item.kind(db), ItemKind::Component | ItemKind::Interface))?;
        let is_of_model = self.blocks.contains(&"model") || self.statement.first().is_some_and(|it| it.text == "bind");
        Some(if is_of_model { item.model_owner(db) } else { item })
    }

    pub fn find(&self, path: &str) -> Option<Item> {
        find_item(self.document.db, self.document.file, path)
    }

    /// The name of the prelude's type that has the methods of what the lexemes end with.
    pub fn receiver(&self, code: &[Lexeme]) -> Option<&'static str> {
        use compsim_check::hir::StatisticKind;
        let statistics =
            self.component().into_iter().flat_map(|item| &behaviour(self.document.db, item).value.statistics);
        let statistic =
            statistics.into_iter().find(|statistic| trailing_path(code).as_deref() == Some(&statistic.name));
        Some(match (self.type_of(code).as_ref().map(Type::upper_bound), statistic.map(|statistic| statistic.kind)) {
            (_, Some(StatisticKind::Counter)) => "counter",
            (_, Some(StatisticKind::Tally)) => "tally",
            (_, Some(StatisticKind::Level)) => "level",
            (Some(Type::List(_)), _) => "list",
            (Some(Type::Map(..)), _) => "map",
            (Some(Type::Heap(_)), _) => "heap",
            (Some(Type::String), _) => "string",
            _ => return None,
        })
    }

    /// The type of the chain of names, fields, indices and calls that the lexemes end with.
    pub fn type_of(&self, code: &[Lexeme]) -> Option<Type> {
        // Only so much of a chain is followed, which bounds the recursion.
        let db = self.document.db;
        let code = &code[code.len().saturating_sub(200)..];
        let element = |owner: &[Lexeme]| match self.type_of(owner)?.upper_bound() {
            Type::List(element) | Type::Heap(element) | Type::Map(_, element) => Some(Type::clone(element)),
            _ => None,
        };
        match code {
            [.., last] if last.text == "]" => element(&code[..opener(code)?]),
            [.., cast, ty, last] if last.text == ")" && cast.text == "as" => {
                self.result_of(self.find(unquoted(ty.text))?)
            }
            [.., last] if last.text == ")" => match &code[..opener(code)?] {
                [owner @ .., dot, method]
                    if dot.text == "." && matches!(method.text, "pop" | "pop_front" | "peek" | "remove_at") =>
                {
                    element(owner)
                }
                callee => self.result_of(self.find(&trailing_path(callee)?)?),
            },
            [owner @ .., dot, name] if dot.text == "." => {
                let Type::Record(record) = self.type_of(owner)?.upper_bound().clone() else { return None };
                record_fields(db, &record)
                    .into_iter()
                    .find(|field| field.name == unquoted(name.text))
                    .map(|field| field.ty)
            }
            [.., name] => self.type_of_name(unquoted(name.text)),
            [] => None,
        }
    }

    /// The type of a constant, of a record's values, or of a function's result.
    fn result_of(&self, item: Item) -> Option<Type> {
        let db = self.document.db;
        match item.kind(db) {
            ItemKind::Constant => Some(compsim_check::constant(db, item).value.result.clone()),
            ItemKind::Function => Some(compsim_check::function_body(db, item).value.result.clone()),
            ItemKind::Record => Some(Type::Record(
                compsim_check::types::Reference { item, name: item.name(db), arguments: Vec::new() }.into(),
            )),
            _ => None,
        }
    }

    pub fn type_of_name(&self, name: &str) -> Option<Type> {
        let db = self.document.db;
        let local = self
            .visible
            .iter()
            .find(|found| found.symbol.is_local() && found.symbol.name == name)
            .and_then(|found| found.ty.clone());
        let of_component = |item: Item| {
            let variable = behaviour(db, item)
                .value
                .variables
                .iter()
                .find(|(known, _)| known == name)
                .map(|(_, initial)| initial.result.clone());
            let parameter = || {
                signature(db, item)
                    .value
                    .parameters
                    .iter()
                    .find(|known| known.name == name)
                    .map(|known| known.ty.clone())
            };
            let ports = &model_ports(db, item).value;
            // The heading of a handler whose guard is being typed has not been checked, so its payload is read off
            // here.
            let payload = self
                .statement
                .windows(3)
                .find(|bound| self.first_word() == "on" && bound[1].text == "(" && bound[2].text == name);
            let payload = payload
                .and_then(|_| ports.iter().find(|port| port.name == unquoted(self.statement[1].text)))
                .map(|port| port.ty.clone());
            payload
                .or(variable)
                .or_else(parameter)
                .or_else(|| ports.iter().find(|port| port.name == name).map(|port| Type::list(port.ty.clone())))
        };
        local
            .or_else(|| of_component(self.component()?))
            .or_else(|| self.result_of(self.find(name).filter(|item| item.kind(db) == ItemKind::Constant)?))
    }

    /// What the item declares of one kind.
    pub fn declared(&self, kind: SymbolKind) -> impl Iterator<Item = &Occurrence> {
        self.visible.iter().filter(move |found| found.symbol.kind == kind)
    }
}
