//! Where a space goes between two lexemes on one line.

use super::Gap;
use crate::{Class, Lexeme};

fn ends_operand(lexeme: &Lexeme) -> bool {
    matches!(lexeme.class, Class::Name | Class::Literal) || lexeme.class == Class::Close && lexeme.text != "}"
}

/// The gap before each lexeme.
pub(super) fn spaces(lexemes: &[Lexeme]) -> Vec<Gap> {
    let mut gaps = Vec::with_capacity(lexemes.len());
    // For each open bracket: how many `?` in it wait for their `:`, and whether it lists imports.
    let mut levels = vec![(0_usize, false)];
    let (mut previous, mut is_after_prefix): (Option<&Lexeme>, bool) = (None, false);
    let mut is_in_grammar = false;
    for (index, lexeme) in lexemes.iter().enumerate() {
        let follows_comment = index > 0 && lexemes[index - 1].class == Class::Comment;
        if lexeme.class == Class::Comment {
            gaps.push(Gap::Space);
            continue;
        }
        let before = previous.map_or("", |previous| previous.text);
        let follows_operand = previous.is_some_and(ends_operand);
        let level = levels.len() - 1;
        let (questions, lists_imports) = levels[level];
        let is_tight = match (before, lexeme.text) {
            (_, "," | ";") => true,
            (_, "?" | "*" | "+") if is_in_grammar => true,
            (_, "(") if is_in_grammar => before == "(",
            (_, ":") => questions == 0,
            // `1 .x` must not become a number.
            (_, ".") => previous.is_some_and(|previous| previous.class != Class::Literal),
            (_, "..") | ("." | "..", _) => true,
            ("{", _) | (_, "}") => lists_imports,
            _ if is_after_prefix || lexeme.class == Class::Close => true,
            _ if previous.is_some_and(|previous| previous.class == Class::Open) => true,
            (_, "(" | "[" | "<") => lexeme.class == Class::Open && follows_operand,
            _ => false,
        };
        gaps.push(if is_tight && !(follows_comment && lexeme.is_word()) { Gap::None } else { Gap::Space });
        match (lexeme.class, lexeme.text) {
            (Class::Open, text) => levels.push((0, text == "{" && before == ".")),
            (Class::Close, text) => {
                levels.pop();
                is_in_grammar &= text != "}";
            }
            (Class::Keyword, "grammar") => is_in_grammar = level == 0,
            (_, "?") => levels[level].0 += 1,
            (_, ":") => levels[level].0 = questions.saturating_sub(1),
            _ => {}
        }
        is_after_prefix = matches!(lexeme.text, "!" | "~" | "@") || lexeme.text == "-" && !follows_operand;
        previous = Some(lexeme);
    }
    gaps
}
