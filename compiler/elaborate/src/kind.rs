//! What all instances of one component share.

use crate::atomic::Blueprint;
use compsim_check::hir::{Body, Contract, Event, ModelPort, PortKind, Setting, Signature, Structure};
use compsim_check::types::{Reference, Type};
use compsim_check::{Db, File, Item, Location, Span};
use compsim_ir::FunctionId;
use compsim_lower::LoweredModel;
use compsim_runtime::scalar::Word;
use compsim_runtime::value::Value;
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
    /// Those of its last instance.
    pub blueprint: RefCell<Option<Blueprint>>,
    pub last_settings: Cell<Option<u32>>,
    /// For an interface: the components to choose from when nobody names one.
    pub implementations: OnceCell<Vec<Reference>>,
    /// The function of each expression that has been evaluated, by the expression's address.
    pub formulas: RefCell<FxHashMap<*const Body, FunctionId>>,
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
