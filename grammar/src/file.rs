//! Parses a whole file: lexes it, balances its braces, and parses its items one by one.

use crate::anchors::Placement;
use crate::ast::{Damage, Item, ItemKind, Name};
use crate::lexer::{Lexer, Problems};
use crate::token::{Keyword, Kind, Token, kind_at, unquoted};
use crate::{MAX_ERRORS, ParsedFile, PlacedItem, Span, SyntaxError, braces, repair, report, split};
use compsim_limits::Limits;
use smol_str::SmolStr;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

/// How many tokens may be parsed again to repair a file, beyond twice its length.
const REPAIR_BUDGET: usize = 200_000;

/// Parses a file. Mistakes are listed in `errors`, and all that could be understood is in `items`.
pub fn parse(text: &str, limits: Limits) -> ParsedFile {
    parse_inherited(text, 0, limits)
}

/// Parses the text of a base, for an item that is so many `extends` below it.
pub fn parse_inherited(text: &str, generation: usize, limits: Limits) -> ParsedFile {
    if u32::try_from(text.len()).is_err() {
        let errors = vec![SyntaxError::new(0..0, "this file is larger than 4 GiB")];
        return ParsedFile { errors, ..ParsedFile::default() };
    }
    let mut lexer = Lexer::new(text);
    let written: Vec<Token> = lexer.by_ref().collect();
    let mut problems = lexer.problems;
    let balanced = braces::balance(&written, &mut problems);

    let budget = REPAIR_BUDGET + 2 * written.len();
    let mut parser = FileParser {
        text,
        generation,
        limits,
        items: Vec::new(),
        problems,
        guessed_braces: balanced.repaired,
        budget,
        exceptions: Vec::new(),
    };
    let mut rest = &balanced.tokens[..];
    while !rest.is_empty() {
        rest = &rest[parser.item(rest)..];
    }
    let mut errors = parser.problems.errors;
    errors.sort_by_key(|error| error.range.start);
    errors.truncate(MAX_ERRORS);
    parser.exceptions.sort_unstable();
    ParsedFile {
        exceptions: parser.exceptions,
        items: parser.items,
        comments: lexer.comments,
        errors,
        dotted_names: dotted_names(text, &written),
    }
}

struct FileParser<'text> {
    text: &'text str,
    generation: usize,
    limits: Limits,
    items: Vec<PlacedItem>,
    problems: Problems,
    guessed_braces: Vec<Range<usize>>,
    budget: usize,
    exceptions: Vec<usize>,
}

impl FileParser<'_> {
    /// Parses the item that `rest` starts with, and returns how many tokens it took.
    fn item(&mut self, rest: &[Token]) -> usize {
        let semicolons = rest.iter().take_while(|token| token.kind == Kind::Semicolon).count();
        if semicolons > 0 {
            let error = SyntaxError::new(rest[0].range(), "expected a declaration, found `;`");
            self.problems.errors.push(error.with_help("remove this `;`"));
            return semicolons;
        }
        let length = split::item_length(rest);
        let repaired = repair::parse_item(self.text, &rest[..length], self.generation, self.limits, &mut self.budget);
        let range = rest[0].start..rest[length - 1].end;
        report::report(self.text, &repaired, self.has_guessed_braces(range.start), &mut self.problems);
        self.exceptions.extend(&repaired.run.exceptions);
        let Some(mut item) = repaired.run.tree else {
            let length = length + split::remains_length(&rest[length..]);
            self.add_broken(&rest[..length]);
            return length;
        };
        if matches!(item.kind, ItemKind::Package(_)) && !self.items.is_empty() {
            let error = SyntaxError::new(range, "`package` must be the first declaration of a file");
            self.problems.errors.push(error.with_help("move it to the top; a file belongs to one package"));
            self.add_broken(&rest[..length]);
            return length;
        }
        if !repaired.run.skipped.is_empty() {
            item.damage = Some(self.damage(&repaired.tokens, &repaired.run.skipped));
        }
        self.items.push(PlacedItem { item: Arc::new(item), anchors: repaired.placement.anchors, range });
        length
    }

    fn has_guessed_braces(&self, byte: usize) -> bool {
        let index = self.guessed_braces.partition_point(|region| region.end <= byte);
        self.guessed_braces.get(index).is_some_and(|region| region.contains(&byte))
    }

    fn add_broken(&mut self, tokens: &[Token]) {
        let placement = Placement::of_item(tokens, self.generation);
        let name = split::name_index(tokens).map(|index| {
            let (start, _, end) = placement.locate(index, &tokens[index]);
            Name { text: unquoted(&self.text[tokens[index].range()]).into(), span: Span { start, end } }
        });
        let range = tokens[0].start..tokens[tokens.len() - 1].end;
        let damage = Some(self.damage(tokens, std::slice::from_ref(&range)));
        let item = Item { annotations: Vec::new(), kind: ItemKind::Broken(name), damage };
        self.items.push(PlacedItem { item: Arc::new(item), anchors: placement.anchors, range });
    }

    fn damage(&self, tokens: &[Token], skipped: &[Range<usize>]) -> Damage {
        let mut names = BTreeSet::new();
        for range in skipped {
            let first = tokens.partition_point(|token| token.start < range.start);
            for token in tokens[first..].iter().take_while(|token| token.end <= range.end) {
                let written = &self.text[token.range()];
                match token.kind {
                    Kind::Identifier | Kind::Keyword(_) | Kind::Reserved(_) => {
                        names.insert(unquoted(written));
                    }
                    // A comment without an end hides the rest of the file.
                    Kind::Invalid => names.extend(written.split(|c| !unicode_ident::is_xid_continue(c))),
                    _ => {}
                }
            }
        }
        Damage { names: names.into_iter().filter(|name| !name.is_empty()).map(SmolStr::new).collect() }
    }
}

fn dotted_names(text: &str, tokens: &[Token]) -> Vec<String> {
    let mut names = BTreeSet::new();
    let mut rest = tokens;
    while !rest.is_empty() {
        let length = path_length(rest);
        if length > 1 {
            names.insert(dotted(text, &rest[..length]));
        }
        rest = &rest[length.max(1)..];
    }
    names.into_iter().collect()
}

/// How many tokens the names joined by dots at the start of `tokens` take up.
fn path_length(tokens: &[Token]) -> usize {
    let is_name = |index| kind_at(tokens, index).is_some_and(Kind::is_name);
    let mut length = usize::from(is_name(0));
    while length > 0 && kind_at(tokens, length) == Some(Kind::Dot) && is_name(length + 1) {
        length += 2;
    }
    length
}

fn dotted(text: &str, path: &[Token]) -> String {
    path.iter().map(|token| unquoted(&text[token.range()])).collect()
}

/// The dotted name in the `package` declaration that a file starts with. The rest of the file is not read.
pub fn package_of(text: &str) -> Option<String> {
    let mut lexer = Lexer::new(text).peekable();
    let first = lexer.peek()?.kind;
    if !matches!(first, Kind::At | Kind::Keyword(Keyword::Package)) {
        return None;
    }
    let tokens: Vec<Token> = lexer.take_while(|token| !token.kind.is_boundary()).collect();
    let item = &tokens[..split::item_length(&tokens)];
    let (keyword, path) = item[split::keyword_index(item)..].split_first()?;
    let is_package = keyword.kind == Kind::Keyword(Keyword::Package) && !path.is_empty();
    (is_package && path_length(path) == path.len()).then(|| dotted(text, path))
}
