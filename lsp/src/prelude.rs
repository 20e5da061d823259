//! The predeclared names, as a text that describes them and that "go to definition" can open.

use compsim_check::{Symbol, SymbolKind};
use std::io::Write;
use std::path::PathBuf;
use std::sync::LazyLock;
use tower_lsp::lsp_types::{Location, Position, Range, Url};

const TEXT: &str = include_str!("prelude.comp");
const FILE_NAME: &str = concat!("prelude-", env!("CARGO_PKG_VERSION"), ".comp");

pub struct Entry {
    pub kind: SymbolKind,
    /// A method's begins with its type and a dot.
    pub name: &'static str,
    pub declaration: &'static str,
    pub documentation: &'static str,
    line: u32,
}

pub static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let entry = |((documentation, declaration), line): ((&'static str, &'static str), u32)| {
        let (documentation, (word, rest)) = (documentation.strip_prefix("/// ")?, declaration.split_once(' ')?);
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

/// It is not a program, so it is not checked.
pub fn is_prelude(url: &Url) -> bool {
    url.path().ends_with(&format!("/compsim/{FILE_NAME}"))
}

impl Entry {
    /// Writes the text to the user's cache if it is not there yet.
    pub fn location(&self) -> Option<Location> {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let cache = variable("XDG_CACHE_HOME")
            .or_else(|| variable("LOCALAPPDATA"))
            .or_else(|| Some(std::env::home_dir()?.join(".cache")))?;
        let (folder, path) = (cache.join("compsim"), cache.join("compsim").join(FILE_NAME));
        if std::fs::read_to_string(&path).ok().as_deref() != Some(TEXT) {
            std::fs::create_dir_all(&folder).ok()?;
            let mut staged = tempfile::NamedTempFile::new_in(&folder).ok()?;
            staged.write_all(TEXT.as_bytes()).ok()?;
            staged.persist(&path).ok()?;
        }
        let column = self.declaration.find(' ')? as u32 + 1;
        let range =
            Range::new(Position::new(self.line, column), Position::new(self.line, column + self.name.len() as u32));
        Some(Location::new(Url::from_file_path(path).ok()?, range))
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
