//! `extern` functions and models: their libraries, and whether their types can cross into C. Nothing is loaded here.

use crate::component::model_syntax;
use crate::context::Context;
use crate::declarations::{declared_fields, function_signature};
use crate::items::item_syntax;
use crate::types::{Reference, Type};
use crate::{
    Checked, Code, Db, Diagnostic, Item, ItemKind, Location, Name, is_abstract, is_generic, model_ports, record_base,
    record_fields, signature, unconfigured, visible_items,
};
use compsim_grammar::ast;
use compsim_runtime::foreign::MOST_PARAMETERS;

/// The most types that one may consist of, with all its fields and subtypes written out.
const MOST_PARTS: usize = 1000;

#[derive(Clone, Debug, PartialEq)]
pub struct NativeLibrary {
    pub name: Name,
    pub location: Location,
    /// The item whose text has the `extern`. A component that extends it runs the same code.
    pub owner: Item,
    /// All that crosses, for a function: its parameters, and then its result.
    pub signature: Vec<(Name, Type)>,
}

/// That of an `extern` function, or of a component with an `extern` model. `None` also if it has an error.
#[salsa::tracked]
pub fn native_library(db: &dyn Db, item: Item) -> Checked<Option<NativeLibrary>> {
    let function =
        if let ast::ItemKind::Function(function) = &item_syntax(db, item).kind { Some(function) } else { None };
    let written = function.map(|it| &it.library).or_else(|| model_syntax(db, item).map(|it| &it.library));
    let Some(Some(written)) = written else { return Checked::default() };
    let ast::ExprKind::String(name) = &*written.kind else { return Checked::default() };
    let mut context = Context::bare(db, item);
    if name.is_empty() || name.contains(|it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}')) {
        let help = "name a shared library, as in `extern \"physics\"`";
        context.error_with_help(Code::TypeMismatch, written.span, "this is no name of a file", help);
    }
    let crossing = match function {
        Some(function) => of_function(&mut context, function),
        None => {
            let parameters = signature(db, item).value.parameters.iter().map(|it| (&it.name, &it.ty, it.location));
            let ports = model_ports(db, item).value.iter().map(|it| (&it.name, &it.ty, it.location));
            parameters.chain(ports).map(|(name, ty, location)| (name.clone(), ty.clone(), location)).collect()
        }
    };
    let location = context.at(written.span);
    let mut has_error = false;
    let owner = if let Location::Item(writer, _) = location { writer.whole(db) } else { item };
    if let Some(place) = function.is_none().then(|| addition(&context, owner, written.span)).flatten() {
        let message = format!("the native code of `{}` knows nothing of this", owner.name(db));
        let error = Diagnostic::new(Code::Misplaced, place, message).label(location, "the code is in this library");
        context.report(error.help("give the extension a `model extern` with a library of its own"));
    }
    for (_, ty, place) in &crossing {
        let mut walk = Walk { db, owner, enclosing: Vec::new(), parts: 0, has_error: false };
        if let Err((reason, help)) = walk.visit(ty) {
            let message = format!("`{ty}` cannot cross into native code, as {reason}");
            let error = Diagnostic::new(Code::TypeMismatch, *place, message).label(*place, "this would have to cross");
            context.report(error.label(location, "the code is in this library").help(help));
        }
        has_error |= walk.has_error;
    }
    let signature = crossing.into_iter().filter(|_| function.is_some()).map(|(name, ty, _)| (name, ty)).collect();
    let is_sound = !has_error && context.diagnostics.is_empty();
    context.finish(is_sound.then(|| NativeLibrary { name: name.clone(), location, owner, signature }))
}

/// A parameter, a port or a statistic that an extension adds to the model of `owner`, which has its library there.
fn addition(context: &Context, owner: Item, library: crate::Span) -> Option<Location> {
    let db = context.db;
    let item = context.item;
    let parameter = signature(db, item).value.parameters.get(signature(db, owner).value.parameters.len());
    let port = model_ports(db, item).value.get(model_ports(db, owner.model_owner(db)).value.len());
    let statistic = model_syntax(db, item)?.members.iter().find(|member| {
        member.span.generation() < library.generation() && matches!(member.node, ast::ModelMember::Statistic { .. })
    });
    parameter.map(|it| it.location).or(port.map(|it| it.location)).or(statistic.map(|it| context.at(it.span)))
}

fn of_function(context: &mut Context, written: &ast::Function) -> Vec<(Name, Type, Location)> {
    if let Some((first_too_many, _)) = written.parameters.get(MOST_PARAMETERS) {
        let message = format!("an `extern` function takes at most {MOST_PARAMETERS} parameters");
        context.error_with_help(Code::LimitExceeded, first_too_many.span, message, "put some of them in a record");
    }
    let signature = &function_signature(context.db, context.item).value;
    let result = (Name::default(), signature.result.clone());
    let spans = written.parameters.iter().map(|(_, ty)| ty.span);
    let spans = spans.chain([written.result.as_ref().map_or(written.name.span, |ty| ty.span)]);
    let typed = signature.parameters.iter().cloned().chain([result]);
    typed.zip(spans).map(|((name, ty), span)| (name, ty, context.at(span))).collect()
}

/// The subtypes that the native code of `owner` knows: those that its file or that of the record can name, unless they
/// are abstract or generic. What other files add leaves its interface as it is.
pub fn known_subtypes(db: &dyn Db, owner: Item, record: &Reference) -> Vec<Reference> {
    let files = [unconfigured(db, owner).file(db), record.item.file(db)];
    let visible = files.into_iter().flat_map(|file| visible_items(db, file)).map(|(_, item)| item);
    let is_plain = |&item: &Item| item.kind(db) == ItemKind::Record && !is_abstract(db, item) && !is_generic(db, item);
    let records = visible.filter(is_plain).map(|item| Reference { item, name: item.name(db), arguments: Vec::new() });
    let extends_it = |subtype: &Reference| {
        std::iter::successors(record_base(db, subtype), |base| record_base(db, base)).any(|base| base == *record)
    };
    let mut subtypes: Vec<Reference> = records.filter(extends_it).collect();
    subtypes.sort_by_cached_key(|subtype| (subtype.name.clone(), subtype.item.full_name(db)));
    subtypes.dedup();
    subtypes
}

struct Walk<'a> {
    db: &'a dyn Db,
    owner: Item,
    enclosing: Vec<Reference>,
    parts: usize,
    has_error: bool,
}

/// Why a type cannot cross, and what to do.
type Obstacle = (String, &'static str);

impl Walk<'_> {
    fn visit(&mut self, ty: &Type) -> Result<(), Obstacle> {
        self.parts += 1;
        if self.parts > MOST_PARTS {
            return Err((format!("it has more than {MOST_PARTS} parts"), "pass only what the code needs"));
        }
        self.has_error |= matches!(ty, Type::Error | Type::Never);
        match ty {
            Type::Map(..) => Err(("C has no `map`".to_owned(), "use a list of records")),
            Type::Heap(_) => Err(("C has no `heap`".to_owned(), "use a list")),
            Type::Parameter(_) => Err((format!("`{ty}` is a type parameter"), "name the type that the code is for")),
            Type::List(element) => self.visit(element),
            Type::Record(record) => self.record(record),
            _ => Ok(()),
        }
    }

    fn record(&mut self, record: &Reference) -> Result<(), Obstacle> {
        let db = self.db;
        let subtypes = known_subtypes(self.db, self.owner, record);
        if self.enclosing.contains(record) {
            return Err((format!("a `{record}` can contain another"), "use a flat list, with indices as links"));
        } else if subtypes.is_empty() && is_abstract(db, record.item) {
            let help = "declare its subtypes beside it, or import them into this file";
            return Err((format!("`{record}` is abstract, and no subtype of it is known here"), help));
        }
        let own = record_fields(db, record);
        // A field whose type has outgrown the limit gets an error that nothing has reported.
        let mut pairs = own.iter().zip(&declared_fields(db, record.item).value);
        if pairs.any(|(field, declared)| field.ty.has_error() && !declared.ty.has_error()) {
            return Err(("the types of its fields grow too large".to_owned(), "pass only what the code needs"));
        }
        let added = subtypes.iter().flat_map(|subtype| record_fields(db, subtype).into_iter().skip(own.len()));
        self.enclosing.push(record.clone());
        for field in own.iter().cloned().chain(added) {
            self.visit(&field.ty)?;
        }
        self.enclosing.pop();
        Ok(())
    }
}
