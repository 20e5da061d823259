//! Non-breaking spaces, which text that was copied from a page brings along and which XML refuses.

const NON_BREAKING: char = '\u{a0}';

/// Replaces those between attributes, and in text that is only white space. Any others are data, and stay.
pub(super) fn with_plain_markup(text: String) -> String {
    if !text.contains(NON_BREAKING) {
        return text;
    }
    let mut plain = String::new();
    let mut rest = text.as_str();
    while !rest.is_empty() {
        let ends = [("<!--", "-->"), ("<![CDATA[", "]]>")];
        let length = if let Some((_, end)) = ends.into_iter().find(|(start, _)| rest.starts_with(start)) {
            let length = rest.find(end).map_or(rest.len(), |at| at + end.len());
            plain += &rest[..length];
            length
        } else if rest.starts_with('<') {
            copy_tag(rest, &mut plain)
        } else {
            let between = &rest[..rest.find('<').unwrap_or(rest.len())];
            plain += &if between.trim().is_empty() { between.replace(NON_BREAKING, " ") } else { between.to_owned() };
            between.len()
        };
        rest = &rest[length..];
    }
    plain
}

/// Gives the bytes that the tag takes up.
fn copy_tag(text: &str, plain: &mut String) -> usize {
    let mut quote = None;
    for (at, character) in text.char_indices() {
        plain.push(if quote.is_none() && character == NON_BREAKING { ' ' } else { character });
        match (quote, character) {
            (None, '>') => return at + 1,
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            _ => {}
        }
    }
    text.len()
}
