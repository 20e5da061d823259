//! Bounds on a document, so that no file can exhaust the stack, the memory or the time of whoever reads it.

use rustc_hash::FxHashMap;

/// Above what the deepest Comp program exports to. Translators may recurse over a tree.
const MOST_LEVELS: usize = 500;
/// The parser compares all attributes of an element, and searches all entities for each reference.
const MOST_ATTRIBUTES: usize = 1000;
const MOST_ENTITIES: usize = 1000;
const LONGEST_ENTITY: usize = 1 << 16;
/// What all entities may expand to, beyond the size of the file itself.
const MOST_EXPANSION: usize = 1 << 20;
/// The parser refuses entities that lie deeper within each other than this.
const ENTITY_LEVELS: usize = 10;

pub(super) struct Excess {
    pub offset: usize,
    pub message: String,
}

fn too_deep(offset: usize) -> Excess {
    Excess { offset, message: format!("elements are nested more than {MOST_LEVELS} deep") }
}

/// A rough reading that protects the parser, which recurses. What is malformed is left for the parser to report.
pub(super) fn check_text(text: &str) -> Result<(), Excess> {
    let mut offset = 0;
    let mut depth = 0_usize;
    let mut entities = Vec::new();
    while let Some(found) = text[offset..].find('<') {
        offset += found;
        let rest = &text[offset..];
        let unparsed = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
        if let Some((start, end)) = unparsed.iter().find(|(start, _)| rest.starts_with(start)) {
            offset += rest[start.len()..].find(end).map_or(rest.len(), |length| start.len() + length);
            continue;
        }
        let (tag, values) = tag(rest);
        if let Some(declaration) = tag.strip_prefix("<!ENTITY") {
            let name = declaration.split_whitespace().find(|word| *word != "%").unwrap_or_default();
            entities.push((name, values.first().copied().unwrap_or_default(), offset));
        } else if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with("<!") && !tag.ends_with('/') {
            depth += 1;
        }
        if depth > MOST_LEVELS {
            return Err(too_deep(offset));
        } else if values.len() > MOST_ATTRIBUTES {
            return Err(Excess { offset, message: format!("this element has more than {MOST_ATTRIBUTES} attributes") });
        } else if entities.len() > MOST_ENTITIES {
            return Err(Excess { offset, message: format!("the file declares more than {MOST_ENTITIES} entities") });
        }
        offset += tag.len();
    }
    if entities.is_empty() { Ok(()) } else { check_entities(text, &entities) }
}

/// The tag that a text starts with, short of its `>` or of the `[` of a document type, and its quoted values.
fn tag(text: &str) -> (&str, Vec<&str>) {
    let mut offset = 1;
    let mut values = Vec::new();
    // The parser reads these declarations up to the next `>`, whatever quotes they have.
    let has_quotes = !["<!ELEMENT", "<!ATTLIST", "<!NOTATION"].iter().any(|start| text.starts_with(start));
    while let Some(found) = text[offset..].find(|c| c == '>' || has_quotes && "[\"'".contains(c)) {
        let (sign, rest) = text[offset + found..].split_at(1);
        let Some(length) = rest.find(sign).filter(|_| matches!(sign, "\"" | "'")) else {
            return (&text[..offset + found], values);
        };
        values.push(&rest[..length]);
        offset += found + length + 2;
    }
    (text, values)
}

/// Each `&name;` with its offset.
fn references(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.match_indices('&').filter_map(|(offset, _)| {
        let rest = &text[offset + 1..];
        Some((offset, &rest[..rest.find([';', '&'])?]))
    })
}

fn check_entities(text: &str, entities: &[(&str, &str, usize)]) -> Result<(), Excess> {
    let mut sizes: FxHashMap<&str, usize> = FxHashMap::default();
    for _ in 0..=ENTITY_LEVELS {
        for &(name, value, offset) in entities {
            let size = value.len() + references(value).filter_map(|(_, inner)| sizes.get(inner)).sum::<usize>();
            if size > LONGEST_ENTITY {
                let message = format!("the entity `&{name};` expands to more than {LONGEST_ENTITY} bytes");
                return Err(Excess { offset, message });
            }
            sizes.entry(name).and_modify(|known| *known = size.max(*known)).or_insert(size);
        }
    }
    let mut total = 0;
    let most = text.len() + MOST_EXPANSION;
    for (offset, name) in references(text) {
        total += sizes.get(name).unwrap_or(&0);
        if total > most {
            return Err(Excess { offset, message: format!("the file's entities expand to more than {most} bytes") });
        }
    }
    Ok(())
}

/// Entities can add levels that the text does not show.
pub(super) fn check_tree(tree: &roxmltree::Document) -> Result<(), Excess> {
    let mut open = Vec::new();
    for node in tree.descendants().filter(roxmltree::Node::is_element) {
        while open.pop_if(|last| Some(*last) != node.parent()).is_some() {}
        open.push(node);
        if open.len() > MOST_LEVELS + 1 {
            return Err(too_deep(node.range().start));
        }
    }
    Ok(())
}
