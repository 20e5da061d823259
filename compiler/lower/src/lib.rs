//! From checked items to the PDEVS IR. Generics are instantiated here, and charts become PDEVS.
//!
//! Lowering is on demand: asking for a formula, an adapter or a model adds it to the program with all that it calls.
//! Code with errors lowers to a fault, so that a composition can be examined while other things are still wrong.

#![forbid(unsafe_code)]

mod build;
mod conversions;
mod distributions;
mod expressions;
mod foreign;
mod function;
mod model;
mod statements;
mod types;

pub use model::{LoweredModel, Tap, TapSource, gives_numbers, tappable_fields};

use compsim_check::hir::{Body, ValidityPoint};
use compsim_check::types::{Reference, Type};
use compsim_check::{Code, Db, Diagnostic, Item, Location, Name, Workspace};
use compsim_ir::{Constant, ConstantId, Function, FunctionId, Program, Statement, UntimedModel};
use compsim_runtime::fault::{Fault, Site};
use compsim_runtime::foreign::ExternId;
use compsim_runtime::types::TypeId;
use function::FunctionBuilder;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

/// How many functions and record types a program may need. Only generics that instantiate each other come near it.
const MAX_INSTANCES: usize = 200_000;

pub type Lowerer<'db> = Lowering<&'db dyn Db>;

/// The program so far, with what each part of it was lowered from. `D` is the database, or `()` while this is kept for
/// later use.
#[derive(Clone)]
pub struct Lowering<D> {
    db: D,
    pub program: Program,
    /// Whether models check their `invariant`s and `transient`s.
    has_monitors: bool,
    pub reordering: Option<compsim_check::Reordering>,
    /// If this is set before the first model, the program is for a search without time, which this describes.
    pub untimed_models: Option<Vec<UntimedModel>>,
    sites: IndexSet<Location>,
    records: indexmap::IndexMap<Reference, TypeId>,
    /// How many of the records have their fields.
    defined_records: usize,
    /// The record type for events of a payload type, with or without an index and an order.
    parcels: FxHashMap<(TypeId, bool, bool), TypeId>,
    functions: FxHashMap<Pure, FunctionId>,
    pending: Vec<(FunctionId, Pure)>,
    constants: FxHashMap<Item, ConstantId>,
    externs: FxHashMap<Item, ExternId>,
    /// What only shows once type arguments are known.
    pub diagnostics: IndexSet<Diagnostic>,
}

/// A function that belongs to no model.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Pure {
    Function(Reference),
    Constant(Item),
    /// The default of a field, by the record that declares it.
    Default(Reference, Name),
    /// The record whose fields all have their defaults or zeros.
    Zero(Reference),
    /// The default or the zero of a field.
    Omitted(Reference, usize),
    Adapter {
        sent: Type,
        via: Option<Reference>,
        received: Type,
    },
    /// Gives back an event of this type, if it may pass.
    Monitor(Type, ValidityPoint),
}

impl<D> Lowering<D> {
    /// The database must be the one that it was made with.
    pub fn with_database<E>(self, db: E) -> Lowering<E> {
        Lowering {
            db,
            program: self.program,
            has_monitors: self.has_monitors,
            reordering: self.reordering,
            untimed_models: self.untimed_models,
            sites: self.sites,
            records: self.records,
            defined_records: self.defined_records,
            parcels: self.parcels,
            functions: self.functions,
            pending: self.pending,
            constants: self.constants,
            externs: self.externs,
            diagnostics: self.diagnostics,
        }
    }

    pub fn location(&self, site: Site) -> Location {
        self.sites[site.index()]
    }
}

impl<'db> Lowerer<'db> {
    pub fn new(db: &'db dyn Db, has_monitors: bool) -> Self {
        Lowerer {
            db,
            program: Program { resolution: Workspace::get(db).resolution(db), ..Program::default() },
            has_monitors,
            reordering: None,
            untimed_models: None,
            sites: IndexSet::from([Location::CommandLine]),
            records: indexmap::IndexMap::new(),
            defined_records: 0,
            parcels: FxHashMap::default(),
            functions: FxHashMap::default(),
            pending: Vec::new(),
            constants: FxHashMap::default(),
            externs: FxHashMap::default(),
            diagnostics: IndexSet::new(),
        }
    }

    pub fn site(&mut self, location: Location) -> Site {
        Site::new(self.sites.insert_full(location).0)
    }

    /// `None` if the fault is only the echo of an error that the checker has reported.
    pub fn diagnostic(&self, fault: Fault) -> Option<Diagnostic> {
        let help = fault.help(&Workspace::get(self.db).limits(self.db));
        Some(Diagnostic {
            help,
            ..Diagnostic::new(Code::of_fault(fault.code)?, self.location(fault.site), fault.message)
        })
    }

    /// A function whose parameters are the settings that the body reads. Without an owner, it is from the command line.
    pub fn formula(&mut self, body: &Body, owner: Option<Item>, type_arguments: &[Type]) -> FunctionId {
        let id = self.reserve();
        let function = FunctionBuilder::new(self, owner, type_arguments).formula(body);
        self.program.functions[id.index()] = function;
        self.complete();
        id
    }

    /// Drops a formula that will not be called again, unless later functions have been added behind it. A program that
    /// serves many values from outside then does not grow with each.
    pub fn forget_formula(&mut self, formula: FunctionId) {
        if formula.index() + 1 == self.program.functions.len() {
            self.program.functions.pop();
        }
    }

    /// The function that an event goes through on one connection, or `None` if it stays as it is.
    pub fn adapter(&mut self, sent: &Type, via: Option<&Reference>, received: &Type) -> Option<FunctionId> {
        if via.is_none() && self.type_of(sent) == self.type_of(received) {
            return None;
        }
        Some(self.request_adapter(Pure::Adapter { sent: sent.clone(), via: via.cloned(), received: received.clone() }))
    }

    /// Whether validity points are checked. A search without time knows too few values for that.
    pub fn checks_validity(&self) -> bool {
        self.has_monitors && self.untimed_models.is_none()
    }

    /// An adapter that changes no event, and faults at one that may not pass.
    pub fn monitor(&mut self, sent: Type, point: ValidityPoint) -> FunctionId {
        self.request_adapter(Pure::Monitor(sent, point))
    }

    fn request_adapter(&mut self, key: Pure) -> FunctionId {
        let id = self.request(key);
        if !self.program.adapters.contains(&id) {
            self.program.adapters.push(id);
        }
        self.complete();
        id
    }

    /// The `via` function of an adapter that has one, between the types that are sent and received.
    pub fn via_of(&self, adapter: FunctionId) -> Option<(&Type, &Reference, &Type)> {
        match self.functions.iter().find(|(_, id)| **id == adapter)?.0 {
            Pure::Adapter { sent, via: Some(via), received } => Some((sent, via, received)),
            _ => None,
        }
    }

    pub fn constant(&mut self, item: Item) -> ConstantId {
        let id = self.request_constant(item);
        self.complete();
        id
    }

    /// A function that gives the value of a field that is left out.
    pub fn omitted_field(&mut self, record: &Reference, field: usize) -> FunctionId {
        let id = self.request(Pure::Omitted(record.clone(), field));
        self.complete();
        id
    }

    /// The record types that the program uses.
    pub fn records(&self) -> impl Iterator<Item = (&Reference, TypeId)> {
        self.records.iter().map(|(record, id)| (record, *id))
    }

    fn request_constant(&mut self, item: Item) -> ConstantId {
        if let Some(&id) = self.constants.get(&item) {
            return id;
        }
        let id = ConstantId::new(self.program.constants.len());
        let value = self.request(Pure::Constant(item));
        self.program.constants.push(Constant { name: item.name(self.db).to_string(), value });
        self.constants.insert(item, id);
        id
    }

    fn reserve(&mut self) -> FunctionId {
        self.program.functions.push(Function::default());
        FunctionId::new(self.program.functions.len() - 1)
    }

    fn request(&mut self, key: Pure) -> FunctionId {
        if let Some(&id) = self.functions.get(&key) {
            return id;
        }
        let id = self.reserve();
        self.functions.insert(key.clone(), id);
        self.pending.push((id, key));
        id
    }

    /// Builds whatever has been asked for but is still missing.
    fn complete(&mut self) {
        while let Some((id, key)) = self.pending.pop() {
            self.program.functions[id.index()] = self.build(&key);
        }
        self.define_records();
    }

    fn build(&mut self, key: &Pure) -> Function {
        let db = self.db;
        match key {
            Pure::Function(function) if let Some(target) = self.external(function.item) => {
                FunctionBuilder::new(self, None, &[]).forwarding_to(target)
            }
            Pure::Function(function) => {
                let body = &compsim_check::function_body(db, function.item).value;
                FunctionBuilder::new(self, Some(function.item), &function.arguments)
                    .function(function.to_string(), body)
            }
            Pure::Constant(item) => FunctionBuilder::new(self, Some(*item), &[])
                .function(item.name(db).to_string(), &compsim_check::constant(db, *item).value),
            Pure::Default(record, field) => {
                let defaults = &compsim_check::field_defaults(db, record.item).value;
                let body = defaults.iter().find(|(name, _)| name == field).map(|(_, body)| body);
                let builder = FunctionBuilder::new(self, Some(record.item), &record.arguments);
                builder
                    .function(format!("{record}.{field}"), body.expect("only a field with a default is asked for it"))
            }
            Pure::Zero(record) => {
                let mut builder = FunctionBuilder::new(self, Some(record.item), &[]);
                builder.site = builder.lowerer.site(record.item.location(db));
                let value = builder.record(record, Vec::new());
                builder.returning(format!("{record}.zero"), value)
            }
            Pure::Omitted(record, field) => {
                let mut builder = FunctionBuilder::new(self, None, &[]);
                let value = builder.omitted(record, &compsim_check::record_fields(db, record)[*field]);
                builder.returning(format!("{record}.omitted"), value)
            }
            Pure::Monitor(sent, point) => {
                let mut builder = FunctionBuilder::new(self, None, &[]);
                let ty = builder.lowerer.type_of(sent);
                let event = builder.parameter("event", ty).read();
                let value = builder.monitored(event, sent, point);
                builder.returning(format!("{sent} passes"), value)
            }
            Pure::Adapter { sent, via, received } => {
                let mut builder = FunctionBuilder::new(self, None, &[]);
                let ty = builder.lowerer.type_of(sent);
                let event = builder.parameter("event", ty).read();
                let value = builder.adapt(event, sent, via.as_ref(), received);
                builder.returning(format!("{sent} as {received}"), value)
            }
        }
    }

    /// Whether generics have got out of hand with these type arguments. If so, that is reported.
    fn is_runaway(&mut self, type_arguments: &[Type], location: Location) -> bool {
        let is_runaway = !type_arguments.is_empty()
            && (type_arguments.iter().any(Type::is_too_large)
                || self.records.len() + self.program.functions.len() > MAX_INSTANCES);
        if is_runaway {
            let diagnostic =
                Diagnostic::new(Code::LimitExceeded, location, "this needs itself with ever larger type arguments");
            self.diagnostics
                .insert(diagnostic.help("a generic function or type may only use itself with the same type arguments"));
        }
        is_runaway
    }
}

impl FunctionBuilder<'_, '_> {
    fn returning(self, name: String, value: compsim_ir::Expr) -> Function {
        self.finish(name, value.ty, vec![Statement::Return(value)])
    }
}
