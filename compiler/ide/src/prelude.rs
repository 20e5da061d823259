//! The predeclared names, as a text that describes them and that "go to definition" can open.

use crate::copies;
use crate::lines::Lines;
use crate::snapshot::Location;
use compsim_check::{Symbol, SymbolKind};
use std::sync::{Arc, LazyLock};

const TEXT: &str = include_str!("prelude.comp");
const FILE_NAME: &str = "prelude.comp";

pub struct Entry {
    pub kind: SymbolKind,
    /// A method's begins with its type and a dot.
    pub name: &'static str,
    pub declaration: &'static str,
    pub documentation: &'static str,
    line: usize,
}

pub static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let entry = |((documentation, declaration), line): ((&'static str, &'static str), usize)| {
        let documentation = documentation.strip_prefix("/// ")?;
        let (word, rest) = declaration.split_once(' ')?;
        let kind = match word {
            "type" => SymbolKind::BuiltInType,
            "const" => SymbolKind::BuiltInValue,
            _ => SymbolKind::BuiltInFunction,
        };
        let name = rest.split(['(', '<', ':', ';']).next()?;
        Some(Entry { kind, name, declaration: declaration.trim_end_matches(';'), documentation, line })
    };
    TEXT.lines().zip(TEXT.lines().skip(1)).zip(1..).filter_map(entry).collect()
});

pub fn find(kind: SymbolKind, name: &str) -> Option<&'static Entry> {
    ENTRIES.iter().find(|entry| entry.kind == kind && entry.name == name)
}

pub fn entry(symbol: &Symbol) -> Option<&'static Entry> {
    find(symbol.kind, &symbol.name)
}

impl Entry {
    pub fn location(&self) -> Option<Location> {
        let lines = Arc::new(Lines::of(TEXT));
        let start = lines.start(self.line)? + self.declaration.find(' ')? + 1;
        Some(Location { path: copies::path(FILE_NAME, TEXT)?, range: start..start + self.name.len(), lines })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn it_describes_exactly_the_functions_that_the_checker_has() {
        let described =
            ENTRIES.iter().filter(|entry| entry.kind == SymbolKind::BuiltInFunction).map(|entry| entry.name.to_owned());
        assert_eq!(described.collect::<BTreeSet<_>>(), compsim_check::built_in_functions().into_iter().collect());
    }
}
