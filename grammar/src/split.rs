//! Cuts a file's tokens into items, so that each is parsed on its own and no mistake reaches into the next.

use crate::token::{Keyword, Kind, Token, annotations_length, kind_at};

pub fn is_item_keyword(kind: Kind) -> bool {
    use Keyword::*;
    matches!(
        kind,
        Kind::Keyword(
            Package
                | Use
                | Const
                | Fn
                | Enum
                | Type
                | Role
                | Interface
                | Component
                | Experiment
                | Concept
                | Domain
                | Grammar
        )
    )
}

/// How many tokens come before the last of a leading `abstract type`, `default component` or `extern "library" fn`.
fn modifier_length(tokens: &[Token]) -> usize {
    use Keyword::*;
    match [0, 1, 2].map(|index| kind_at(tokens, index)) {
        [Some(Kind::Keyword(Abstract)), Some(Kind::Keyword(Type)), _]
        | [Some(Kind::Keyword(Default)), Some(Kind::Keyword(Component)), _]
        | [Some(Kind::Keyword(Extern)), Some(Kind::Keyword(Fn)), _] => 1,
        [Some(Kind::Keyword(Extern)), Some(_), Some(Kind::Keyword(Fn))] if !tokens[1].kind.is_boundary() => 2,
        _ => 0,
    }
}

fn starts_with_modifier(tokens: &[Token]) -> bool {
    modifier_length(tokens) > 0
}

/// Whether the tokens at `index` can be nothing but the start of a declaration, after its annotations.
pub fn starts_item(tokens: &[Token], index: usize) -> bool {
    use Keyword::*;
    if index > 0 && tokens[index - 1].kind == Kind::At {
        return false;
    }
    let modifies_it = |start: usize| {
        start + modifier_length(&tokens[start..]) == index && !(start > 0 && tokens[start - 1].kind == Kind::At)
    };
    if (index.saturating_sub(2)..index).any(modifies_it) {
        return false;
    }
    // These words follow names, so in `role as T` the word `role` is a name.
    let continues_name =
        |kind| matches!(kind, Kind::Keyword(Is | As | Extends | Implements | To | In | After | Within | Using | Via));
    let is_new_name = |index| kind_at(tokens, index).is_some_and(|next| next.is_name() && !continues_name(next));
    // These do so only before another name, as in `experiment domain for Top`.
    let joins_names =
        matches!(kind_at(tokens, index + 1), Some(Kind::Keyword(For | Related))) && is_new_name(index + 2);
    let is_named = is_new_name(index + 1) && (index == 0 || !joins_names);
    (is_item_keyword(tokens[index].kind) && is_named) || starts_with_modifier(&tokens[index..])
}

/// The index of the word that says what kind of item this is.
pub fn keyword_index(item: &[Token]) -> usize {
    let index = annotations_length(item);
    index + modifier_length(&item[index..])
}

/// How many tokens the first item has; at least one. Braces must be balanced.
pub fn item_length(tokens: &[Token]) -> usize {
    let mut is_in_annotations = tokens[0].kind == Kind::At;
    let mut ends_with_semicolon = false;
    let mut depth = 0_usize;
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::OpenBrace => {
                ends_with_semicolon |= depth == 0 && index > 0 && tokens[index - 1].kind == Kind::Dot;
                depth += 1;
            }
            Kind::CloseBrace => {
                depth = depth.saturating_sub(1);
                if depth == 0 && !ends_with_semicolon {
                    return index + 1;
                }
            }
            _ if depth > 0 => {}
            Kind::Semicolon => return index + 1,
            Kind::Assign if !is_in_annotations => ends_with_semicolon = true,
            Kind::At if !is_in_annotations => return index,
            _ if starts_item(tokens, index) => {
                if index > 0 && !is_in_annotations {
                    return index;
                }
                is_in_annotations = false;
            }
            _ => {}
        }
    }
    tokens.len()
}

/// How many tokens after an item that failed are its remains rather than an attempt at another declaration.
pub fn remains_length(tokens: &[Token]) -> usize {
    let mut length = 0;
    while let Some(first) = kind_at(tokens, length) {
        let may_be_misspelt = first == Kind::Identifier && kind_at(tokens, length + 1).is_some_and(Kind::is_name);
        if first == Kind::At || is_item_keyword(first) || starts_with_modifier(&tokens[length..]) || may_be_misspelt {
            break;
        }
        length += item_length(&tokens[length..]);
    }
    length
}

/// The token that names an item which could not be parsed.
pub fn name_index(item: &[Token]) -> Option<usize> {
    let header = item.iter().position(|token| token.kind.is_boundary()).unwrap_or(item.len());
    let start = (0..header).find(|&index| starts_item(item, index)).unwrap_or(0);
    let keyword = start + keyword_index(&item[start..]);
    let declares_name = match kind_at(item, keyword)? {
        Kind::Keyword(Keyword::Package | Keyword::Use) => false,
        // A misspelt keyword is followed by a name too, but a misspelt `use` by a dotted one.
        Kind::Identifier => kind_at(item, keyword + 2) != Some(Kind::Dot),
        kind => is_item_keyword(kind),
    };
    (declares_name && kind_at(item, keyword + 1)?.is_name()).then_some(keyword + 1)
}
