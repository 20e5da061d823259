//! From a checked declaration to an entry.

use crate::outline::text_at;
use crate::{Outline, Version};
use compsim_check::{Db, Item, ItemKind, Workspace, component_concepts, concept_ancestors, item_mentions, placed_item};
use compsim_grammar::Class;
use compsim_grammar::ast::{Annotation, Argument, ExprKind};
use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Type,
    Role,
    Interface,
    Component,
}

impl Kind {
    /// `None` for what is stored only as part of a source.
    pub fn of(kind: ItemKind) -> Option<Kind> {
        match kind {
            ItemKind::Enum | ItemKind::Alias | ItemKind::Record => Some(Kind::Type),
            ItemKind::Role => Some(Kind::Role),
            ItemKind::Interface => Some(Kind::Interface),
            ItemKind::Component => Some(Kind::Component),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Kind::Type => "type",
            Kind::Role => "role",
            Kind::Interface => "interface",
            Kind::Component => "component",
        }
    }
}

/// Without its name and version.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    pub kind: Kind,
    pub docs: String,
    /// By the name of each parameter, port or other member that has any.
    pub member_docs: IndexMap<String, String>,
    pub profile: IndexMap<String, String>,
    /// Full names, with all that they extend, and URIs.
    pub concepts: Vec<String>,
    pub outline: Outline,
    /// Of a composite with its defaults: its production string, and the hash of that.
    pub production: Option<String>,
    pub structure: Option<String>,
    pub source: String,
    /// Of its source and that of all it uses, apart from layout and comments.
    pub fingerprint: String,
}

fn annotations<'db>(db: &'db dyn Db, item: Item, name: &'db str) -> impl Iterator<Item = &'db Argument> {
    let all = placed_item(db, item).into_iter().flat_map(|placed| &placed.item.annotations);
    all.filter(move |it| it.name.text == name).flat_map(|Annotation { arguments, .. }| arguments)
}

fn string(argument: &Argument) -> Option<String> {
    if let ExprKind::String(text) = &*argument.value.kind { Some(text.to_string()) } else { None }
}

fn fingerprint(db: &dyn Db, item: Item) -> String {
    let mut used = IndexSet::from([item]);
    let mut next = 0;
    while let Some(&user) = used.get_index(next) {
        let owners = item_mentions(db, user).into_iter().filter_map(|mention| mention.symbol.owner);
        // The standard library belongs to compsim, not to the version.
        used.extend(owners.filter(|owner| owner.file(db).standard_name(db).is_none()));
        next += 1;
    }
    let tokens = |item: Item| {
        let parsed = compsim_grammar::parse(item.text(db), Workspace::get(db).limits(db));
        let lexemes = compsim_grammar::lexemes(item.text(db), &parsed);
        lexemes.iter().filter(|it| it.class != Class::Comment).map(|it| it.text).collect::<Vec<_>>().join("\0")
    };
    let texts: BTreeSet<_> = used.into_iter().map(|item| format!("{}\0{}", item.full_name(db), tokens(item))).collect();
    let digest = texts.iter().fold(Sha256::new(), |digest, text| digest.chain_update(Sha256::digest(text))).finalize();
    digest[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Entry {
    pub fn version_of(db: &dyn Db, item: Item) -> Result<Version, String> {
        annotations(db, item, "version").find_map(string).map_or(Ok(Version::FIRST), |text| text.parse())
    }

    /// The item must be free of errors. The docs and the structure are left for the caller.
    pub fn of(db: &dyn Db, item: Item, kind: Kind) -> Entry {
        let written = |argument: &Argument| text_at(db, item, argument.value.span).to_owned();
        let profile = annotations(db, item, "profile")
            .filter_map(|it| Some((it.name.as_ref()?.text.to_string(), string(it).unwrap_or_else(|| written(it)))));
        let concepts = concept_ancestors(db, &component_concepts(db, item)).into_iter().map(|it| it.full_name(db));
        Entry {
            kind,
            docs: String::new(),
            member_docs: IndexMap::new(),
            profile: profile.collect(),
            concepts: concepts.chain(annotations(db, item, "concept").filter_map(string)).collect(),
            outline: Outline::of(db, item),
            production: None,
            structure: None,
            source: item.text(db).replace("\r\n", "\n"),
            fingerprint: fingerprint(db, item),
        }
    }

    /// All that a search by words looks at, in lower case.
    pub(crate) fn words(&self, name: &str) -> String {
        let members =
            self.outline.settings.iter().map(|it| &it.name).chain(self.outline.ports.iter().map(|it| &it.name));
        let texts =
            [&self.docs].into_iter().chain(self.member_docs.values()).chain(self.profile.values()).chain(members);
        texts.fold(name.to_owned(), |all, text| all + "\n" + text).to_lowercase()
    }
}
