//! Components that extend others. Each is checked as one component made of its own text and that of its bases, in which
//! every name keeps the meaning that it has where it was written.

use crate::context::Context;
use crate::items::written_syntax;
use crate::types::{Reference, Type};
use crate::{Checked, Code, Db, Diagnostic, File, Item, ItemKind, Location, Span, Workspace, find_item};
use compsim_grammar::MAX_GENERATION;
use compsim_grammar::ast::{self, Member, ModelMember};

pub(crate) fn written_component(db: &dyn Db, item: Item) -> Option<&ast::Component> {
    if let ast::ItemKind::Component(component) = &written_syntax(db, item).kind { Some(component) } else { None }
}

fn written_base(db: &dyn Db, item: Item) -> Option<&ast::TypeRef> {
    written_component(db, item).filter(|component| !component.is_interface)?.base.as_ref()
}

/// Where the name after `extends` stands.
pub(crate) fn base_span(db: &dyn Db, item: Item) -> Option<Span> {
    written_base(db, item).map(|base| base.span)
}

#[derive(Clone, Debug, PartialEq)]
enum Flaw {
    Missing,
    Ring,
    TooLong,
}

#[salsa::tracked]
fn lineage(db: &dyn Db, item: Item) -> Result<Vec<Item>, Flaw> {
    let mut bases = Vec::new();
    let mut last = item;
    while let Some(written) = written_base(db, last) {
        let found = find_item(db, last.file(db), &written.path.dotted());
        last = found.filter(|base| base.kind(db) == ItemKind::Component).ok_or(Flaw::Missing)?;
        if last == item {
            return Err(Flaw::Ring);
        } else if bases.contains(&last) {
            return Err(Flaw::Missing);
        } else if bases.len() == MAX_GENERATION {
            return Err(Flaw::TooLong);
        }
        bases.push(last);
    }
    Ok(bases)
}

/// The component that it extends, the one that that extends, and so on.
pub fn bases(db: &dyn Db, item: Item) -> &[Item] {
    lineage(db, item.whole(db)).as_deref().unwrap_or_default()
}

/// Whether an error has cost it its bases, so that it may mean names that cannot be found.
pub(crate) fn lacks_base(db: &dyn Db, item: Item) -> bool {
    lineage(db, item.whole(db)).is_err()
}

#[salsa::tracked]
pub(crate) fn base_reference(db: &dyn Db, item: Item) -> Checked<Option<Reference>> {
    let Some(ast::Component { base: Some(written), is_interface, implements, .. }) = written_component(db, item) else {
        return Checked::default();
    };
    let mut context = Context::new(db, item);
    if *is_interface {
        context.error(Code::Misplaced, written.span, "only a component extends another");
        return context.finish(None);
    }
    if let Some(interface) = implements {
        let message = "a component that extends another keeps the interface of that one";
        context.error_with_help(Code::Misplaced, interface.span, message, "remove `implements`");
    }
    let base = context.resolve_reference(written, "a component", &[ItemKind::Component]);
    match lineage(db, item) {
        Err(Flaw::Ring) => {
            let message = format!("`{}` extends itself", item.name(db));
            let help = "remove one `extends` of the ring";
            context.error_with_help(Code::CyclicDefinition, written.span, message, help);
        }
        Err(Flaw::TooLong) => {
            context.error(Code::LimitExceeded, written.span, format!("this has more than {MAX_GENERATION} bases"));
        }
        _ => {}
    }
    context.finish(base)
}

impl Location {
    /// The place of a span of the item, which may lie in one of its bases.
    pub fn of(db: &dyn Db, item: Item, span: Span) -> Location {
        match span.generation().checked_sub(1).and_then(|index| bases(db, item).get(index)) {
            Some(base) if item.is_own_model(db) => Location::Item(base.own_model(db), span.at_home()),
            Some(&base) => Location::Item(base, span.at_home()),
            None => Location::Item(item, span),
        }
    }

    /// The same place, as the item that it was written in has it.
    pub fn at_home(self, db: &dyn Db) -> Location {
        let Location::Item(item, span) = self else { return self };
        Location::of(db, item.whole(db), span)
    }
}

impl Context<'_> {
    /// The file in which the name at this span is looked up.
    pub fn file_at(&self, span: Span) -> File {
        let Location::Item(writer, _) = self.at(span) else { return self.item.file(self.db) };
        writer.file(self.db)
    }

    /// What a name in the text of a base means, if it is one of that base's type parameters or of its function's.
    pub fn inherited_type_argument(&self, name: &ast::Name) -> Option<Type> {
        let db = self.db;
        let whole = self.item.whole(self.db);
        let is_named = |parameter: &Type| parameter.to_string() == name.text;
        let mut arguments = crate::generics(db, whole).value.clone();
        if let Some(of_function) = self.generics.iter().skip(arguments.len()).rfind(|it| is_named(it)) {
            return Some(of_function.clone());
        }
        let bases = bases(db, whole).get(..name.span.generation())?;
        let index = crate::generics(db, *bases.last()?).value.iter().position(is_named)?;
        for &heir in std::iter::once(&whole).chain(bases).take(bases.len()) {
            let Some(base) = &base_reference(db, heir).value else { return Some(Type::Error) };
            arguments = base.substitute(&arguments).arguments;
            if arguments.iter().any(Type::is_too_large) {
                return Some(Type::Error);
            }
        }
        arguments.get(index).cloned()
    }
}

/// The item with all that it inherits.
#[salsa::tracked]
pub(crate) fn extended_syntax(db: &dyn Db, item: Item) -> ast::Item {
    let mut whole = written_syntax(db, item).clone();
    for (&base, generation) in bases(db, item).iter().zip(1..) {
        let parsed = compsim_grammar::parse_inherited(base.text(db), generation, Workspace::get(db).limits(db));
        let inherited = parsed.items.into_iter().next().map(|placed| std::sync::Arc::unwrap_or_clone(placed.item));
        if let Some(ast::Item { annotations, kind: ast::ItemKind::Component(theirs), .. }) = inherited
            && let ast::ItemKind::Component(ours) = &mut whole.kind
        {
            ours.implements = theirs.implements;
            ours.members = merged(theirs.members, std::mem::take(&mut ours.members));
            let has_domain = whole.annotations.iter().any(|own| own.name.text == "domain");
            let is_kept = |it: &ast::Annotation| it.name.text == "concept" || it.name.text == "domain" && !has_domain;
            whole.annotations.extend(annotations.into_iter().filter(is_kept));
        }
    }
    whole
}

type Members = Vec<ast::Annotated<Member>>;

fn merged(mut inherited: Members, mut added: Members) -> Members {
    let is_model = |member: &ast::Annotated<Member>| matches!(member.node, Member::Model(_));
    if let Some(old) = inherited.iter_mut().find(|member| is_model(member))
        && let Some(new) = added.iter().position(is_model).map(|index| added.remove(index))
        && let (Member::Model(model), Member::Model(more)) = (&mut old.node, new.node)
    {
        // The first transition that is enabled wins, so one that came after the base's might never be taken.
        let (moves, others): (Vec<_>, Vec<_>) = more.members.into_iter().partition(
            |member| matches!(&member.node, ModelMember::Transition { reaction, .. } if !reaction.targets.is_empty()),
        );
        model.members = [moves, std::mem::take(&mut model.members), others].concat();
        model.library = more.library.or(model.library.take());
        old.annotations.extend(new.annotations);
    }
    [inherited, added].concat()
}

/// Leaves out what the base has been told already, and blames the extension for the rest that is wrong in its bases.
pub(crate) fn blame_extension(db: &dyn Db, item: Item, found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let (Some(written), Some(&base)) = (written_base(db, item), bases(db, item).first()) else { return found };
    let is_base_sound =
        || bases(db, item).iter().all(|&it| !crate::files::item_diagnostics(db, it).iter().any(Diagnostic::is_error));
    let blame = |diagnostic: Diagnostic| match diagnostic.location.at_home(db) {
        Location::Item(writer, _) if writer == item => Some(diagnostic),
        place => (diagnostic.is_error() && is_base_sound()).then(|| {
            let location = Location::Item(item, written.span);
            let note = format!("in what `{}` passes on", base.name(db));
            Diagnostic { location, remedy: None, ..diagnostic }.label(place, note)
        }),
    };
    found.into_iter().filter_map(blame).collect()
}
