//! What all instances of one component share, and the evaluation of its expressions.

use crate::atomic::Blueprint;
use compsim_check::hir::{Body, Contract, Coupling, Event, ModelPort, PortKind, Setting, Signature, Structure};
use compsim_check::types::{Reference, Type};
use compsim_check::{Db, File, Item, Location, Span};
use compsim_ir::FunctionId;
use compsim_ir::interpreter::Evaluator;
use compsim_lower::{LoweredModel, Lowerer, Tap};
use compsim_runtime::fault::{Fault, Site};
use compsim_runtime::scalar::Word;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::{Notation, Value};
use rustc_hash::FxHashMap;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

/// An interface or a component with its type arguments.
pub(crate) struct Kind<'db> {
    pub reference: Reference,
    pub file: File,
    pub signature: &'db Signature,
    pub contract: &'db Contract,
    /// The interface that it implements, which declares its ports and its first parameters.
    pub interface: Option<Rc<Kind<'db>>>,
    /// The event ports of each port's role.
    pub events: Vec<Vec<Event>>,
    /// `None` for an interface.
    pub structure: Option<&'db Structure>,
    pub model_ports: &'db [ModelPort],
    /// The one that it claims.
    pub grammar: Option<Item>,
    pub model: OnceCell<LoweredModel>,
    pub probed_models: RefCell<FxHashMap<Vec<Tap>, LoweredModel>>,
    /// Those of its last instance.
    pub blueprint: RefCell<Option<Blueprint>>,
    pub last_settings: Cell<Option<u32>>,
    /// For an interface: the components to choose from when nobody names one.
    pub implementations: OnceCell<Vec<Reference>>,
    /// The function of each expression that has been evaluated, by the expression's address.
    formulas: RefCell<FxHashMap<*const Body, FunctionId>>,
}

impl<'db> Kind<'db> {
    pub fn new(db: &'db dyn Db, reference: Reference, interface: Option<Rc<Kind<'db>>>) -> Self {
        let item = reference.item;
        let signature = &compsim_check::signature(db, item).value;
        let is_component = item.kind(db) == compsim_check::ItemKind::Component;
        Kind {
            reference,
            file: item.file(db),
            signature,
            contract: &compsim_check::contract(db, item).value,
            interface,
            events: signature.ports.iter().map(|port| port.events(db)).collect(),
            structure: is_component.then(|| &compsim_check::structure(db, item).value),
            model_ports: &compsim_check::model_ports(db, item).value,
            grammar: (!signature.has_model).then(|| compsim_check::claimed_grammar(db, item)).flatten(),
            model: OnceCell::new(),
            probed_models: RefCell::default(),
            blueprint: RefCell::default(),
            last_settings: Cell::default(),
            implementations: OnceCell::new(),
            formulas: RefCell::default(),
        }
    }

    pub fn at(&self, span: Span) -> Location {
        Location::Item(self.reference.item, span)
    }

    /// The kind that declares its ports.
    pub fn port_owner(&self) -> &Kind<'db> {
        self.interface.as_deref().unwrap_or(self)
    }

    pub fn has_role(&self, port: usize) -> bool {
        matches!(self.signature.ports[port].kind, PortKind::Role { .. })
    }

    /// How many event ports each position of a port has.
    pub fn width(&self, port: usize) -> usize {
        if self.has_role(port) { self.events[port].len() } else { 1 }
    }

    pub fn concrete(&self, ty: &Type) -> Type {
        ty.substitute(&self.reference.arguments)
    }
}

/// The values of an instance's settings. `None` is a value that is not known.
#[derive(Clone, Default, PartialEq, Hash)]
pub(crate) struct Values {
    pub parameters: Vec<Option<Value>>,
    pub sizes: Vec<Option<i64>>,
    pub lengths: Vec<Option<i64>>,
    pub locals: Vec<Option<Value>>,
}

// A NaN makes two instances differ, which at worst delays the finding of a cycle until the limit on depth.
impl Eq for Values {}

impl Values {
    /// `None` also if it is no scalar.
    #[inline]
    pub fn word(&self, setting: Setting) -> Option<Word> {
        match setting {
            Setting::Parameter(index) => self.parameters.get(index)?.as_ref()?.word(),
            Setting::Size(port) => self.sizes.get(port)?.map(|size| size as Word),
            Setting::Length(port) => self.lengths.get(port)?.map(|length| length as Word),
            Setting::Local(index) => self.locals.get(index)?.as_ref()?.word(),
        }
    }

    pub fn get(&self, setting: Setting) -> Option<Value> {
        match setting {
            Setting::Parameter(index) => self.parameters.get(index)?.clone(),
            Setting::Size(port) => self.sizes.get(port)?.map(Value::Int),
            Setting::Length(port) => self.lengths.get(port)?.map(Value::Int),
            Setting::Local(index) => self.locals.get(index)?.clone(),
        }
    }
}

/// Expressions before the run go through the IR and its interpreter, so they mean what they would in a model.
pub(crate) struct Evaluation<'db> {
    pub db: &'db dyn Db,
    pub lowerer: Lowerer<'db>,
    pub evaluator: Evaluator,
}

impl<'db> Evaluation<'db> {
    pub fn new(db: &'db dyn Db, has_monitors: bool) -> Self {
        let is_interactive = compsim_check::Workspace::get(db).is_interactive(db);
        let share = if is_interactive { crate::elaborator::INTERACTIVE_SHARE } else { 1 };
        let fuel = compsim_limits::Limit::Evaluation.get() / share;
        Evaluation { db, lowerer: Lowerer::new(db, has_monitors), evaluator: Evaluator::new(fuel) }
    }

    /// The word of a scalar and its type, if they can be had quickly. Otherwise, [`Self::evaluate`] has the answer.
    #[inline]
    pub fn shortcut(&mut self, kind: &Kind<'db>, body: &'db Body, values: &Values) -> Option<(TypeId, Word)> {
        let function = self.formula(kind, body);
        let arguments = body.settings.iter().map(|&setting| values.word(setting));
        let word = self.evaluator.try_on_words(&self.lowerer.program, function, arguments)?;
        debug_assert_eq!(self.evaluate(kind, body, values).map(|value| value?.word()), Ok(Some(word)));
        Some((self.lowerer.program.functions[function.index()].result, word))
    }

    /// `Ok(None)` if the expression reads a value that is not known.
    pub fn evaluate(&mut self, kind: &Kind<'db>, body: &'db Body, values: &Values) -> Result<Option<Value>, Fault> {
        let arguments: Option<smallvec::SmallVec<[Value; 4]>> =
            body.settings.iter().map(|&setting| values.get(setting)).collect();
        let Some(arguments) = arguments else { return Ok(None) };
        self.db.unwind_if_revision_cancelled();
        let function = self.formula(kind, body);
        self.evaluator.call(&self.lowerer.program, function, arguments, Site(0)).map(Some)
    }

    #[inline]
    pub fn formula(&mut self, kind: &Kind<'db>, body: &'db Body) -> FunctionId {
        let known = kind.formulas.borrow().get(&std::ptr::from_ref(body)).copied();
        known.unwrap_or_else(|| {
            let function = self.lowerer.formula(body, Some(kind.reference.item), &kind.reference.arguments);
            kind.formulas.borrow_mut().insert(body, function);
            function
        })
    }

    /// The function that the events of one of a composite's couplings go through, if they need one.
    pub fn adapter(&mut self, kind: &Kind, coupling: &Coupling) -> Option<FunctionId> {
        let via = coupling.via.as_ref().map(|via| via.substitute(&kind.reference.arguments));
        self.lowerer.adapter(&kind.concrete(&coupling.sent), via.as_ref(), &kind.concrete(&coupling.received))
    }

    pub fn call(&mut self, function: FunctionId) -> Result<Value, Fault> {
        self.evaluator.call(&self.lowerer.program, function, [], Site(0))
    }

    /// A value from outside the source, for something called `name`. Its text may use the names of `scope`'s file.
    pub fn read(
        &mut self,
        scope: Item,
        name: &str,
        text: &str,
        ty: &Type,
    ) -> Result<Value, Box<compsim_check::Diagnostic>> {
        use compsim_check::{Code, Diagnostic};
        let body = compsim_check::command_line_value(self.db, scope, name, text, ty)?;
        let function = self.lowerer.formula(&body, None, &[]);
        let unchecked = || {
            Diagnostic::new(Code::TypeMismatch, Location::CommandLine, "this value uses something that has an error")
        };
        self.call(function).map_err(|fault| Box::new(self.lowerer.diagnostic(fault).unwrap_or_else(unchecked)))
    }

    pub fn notation(&self) -> Notation<'_> {
        Notation { types: &self.lowerer.program.types, resolution: self.lowerer.program.resolution }
    }

    /// The value for a message, cut short if it is long.
    pub fn show(&self, value: &Value) -> String {
        let text = self.notation().quoted(value);
        text.char_indices().nth(60).map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
    }
}
