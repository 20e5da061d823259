//! From the bytes of a file to a tree, or to the place where they are no XML.

use super::bounds::{self, Excess};
use super::spaces::with_plain_markup;
use compsim_check::{Code, Db, Diagnostic, File, Location};
use compsim_grammar::Text;
use roxmltree::{Document, Error, ParsingOptions};

pub(super) fn parse<'a>(db: &'a dyn Db, path: String, bytes: &[u8]) -> (File, Result<Document<'a>, Box<Diagnostic>>) {
    let declared = declared_encoding(bytes);
    let Text { content, damage, .. } = Text::decode(bytes, declared);
    let content = if damage.is_none() { with_plain_markup(content) } else { content };
    let file = File::new(db, path, content, None);
    let text = file.text(db);
    let error = |code, offset: usize, message: String, help: &str| {
        Box::new(Diagnostic::new(code, Location::File(file, offset, offset + 1), message).help(help))
    };
    let excess = |Excess { offset, message }| {
        error(Code::LimitExceeded, offset, message, "no model needs that much; check where the file came from")
    };
    let tree = || {
        if let Some(offset) = damage {
            let message = format!("this cannot be read as {}", declared.unwrap_or("UTF-8"));
            let help = "name the file's encoding in its first line, as in \
                        `<?xml version=\"1.0\" encoding=\"windows-1252\"?>`, or save it as UTF-8";
            return Err(error(Code::InvalidXml, offset, message, help));
        }
        bounds::check_text(text).map_err(excess)?;
        let tree = Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..Default::default() });
        let tree = tree.map_err(|cause| {
            let (message, help) = explain(&cause);
            error(Code::InvalidXml, offset_of(&cause, text), message, help)
        })?;
        bounds::check_tree(&tree).map_err(excess)?;
        Ok(tree)
    };
    (file, tree())
}

fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    str::from_utf8(declaration).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

fn offset_of(error: &Error, text: &str) -> usize {
    if matches!(error, Error::UnclosedRootNode | Error::UnexpectedEndOfStream) {
        return text.len();
    }
    let rows = error.pos().row as usize - 1;
    let columns = error.pos().col as usize - 1;
    let line: usize = text.split_inclusive('\n').take(rows).map(str::len).sum();
    text[line..].char_indices().nth(columns).map_or(text.len(), |(offset, _)| line + offset)
}

fn explain(error: &Error) -> (String, &'static str) {
    match error {
        Error::UnknownEntityReference(name, _) => (
            format!("the entity `&{name};` has no text in this file, and external entities are never read"),
            "write its text in its place",
        ),
        Error::MalformedEntityReference(_) => ("this `&` begins no entity".to_owned(), "write it as `&amp;`"),
        Error::InvalidAttributeValue(_) | Error::InvalidChar(_, b'<', _) => {
            ("a `<` cannot stand here".to_owned(), "in a value, write it as `&lt;`; otherwise close the tag before it")
        }
        Error::UnexpectedCloseTag(open, found, _) => {
            (format!("expected `</{open}>`, found `</{found}>`"), "close each element before the one around it")
        }
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            ("the file ends before its elements do".to_owned(), "add the missing end tags, or get the whole file")
        }
        Error::NoRootNode => ("this file holds no XML element".to_owned(), "check that it is the right file"),
        Error::UnexpectedDeclaration(_) => {
            ("`<?xml` must be the very start of the file".to_owned(), "remove what stands before it")
        }
        Error::UnknownNamespace(prefix, _) => {
            (format!("the prefix `{prefix}` is not declared"), "declare it with an `xmlns:` attribute on the root")
        }
        _ => {
            let cause = error.to_string().replace(&format!(" at {}", error.pos()), "");
            (format!("this is not well-formed XML: {cause}"), "check the tags and quotes here and just before")
        }
    }
}
