//! The interfaces of native code, and calls of `extern` functions.

use crate::Lowerer;
use crate::build::plain;
use crate::function::FunctionBuilder;
use compsim_check::hir::{ModelPort, Setting};
use compsim_check::types::{Real, Reference, Type};
use compsim_check::{
    Db, Direction, Item, behaviour, is_abstract, known_subtypes, model_ports, native_library, record_fields, signature,
};
use compsim_ir::{Expr, ExprKind, Function};
use compsim_runtime::foreign::{
    EnumShape, Extern, ExternId, Interface, ModelInterface, Operation, Outlet, RecordShape, Shape,
};
use compsim_runtime::types::TypeId;
use std::sync::Arc;

type Fields = Vec<(String, Shape)>;

/// What a native model is told at its start, with the name and the type of each.
pub(crate) fn native_settings(db: &dyn Db, component: Item) -> Vec<(Setting, String, Type)> {
    // A flat export adds parameters of such names, and its models must still fit their libraries.
    let is_added = |name: &str| name.starts_with("size(") || name.starts_with("length(");
    let parameters = signature(db, component).value.parameters.iter().enumerate().filter(|(_, it)| !is_added(&it.name));
    let parameters = parameters.map(|(index, it)| (Setting::Parameter(index), it.name.to_string(), it.ty.clone()));
    let arrays = model_ports(db, component).value.iter().enumerate().filter(|(_, port)| port.is_array);
    let lengths = arrays.map(|(index, port)| (Setting::Length(index), format!("{}_length", port.name), Type::INT));
    parameters.chain(lengths).collect()
}

impl Lowerer<'_> {
    /// Adds the interface of a function or a component, if its code is native.
    pub fn external(&mut self, item: Item) -> Option<ExternId> {
        let library = native_library(self.db, item).value.as_ref()?;
        if let Some(&id) = self.externs.get(&item) {
            return Some(id);
        }
        let owner = library.owner;
        let name = library.owner.name(self.db).to_string();
        let interface = match library.signature.split_last() {
            Some(((_, result), parameters)) => {
                let fields = parameters.iter().map(|(name, ty)| (name.to_string(), self.shape(owner, ty))).collect();
                let parameters = self.bundle(format!("{name}_arguments"), fields);
                Interface::Function { parameters, result: self.shape(owner, result) }
            }
            None => Interface::Model(self.model_interface(item, owner, &name)),
        };
        let id = ExternId::new(self.program.externs.len());
        let site = self.site(library.location);
        self.program.externs.push(Extern { name, library: library.name.to_string(), site, interface });
        self.externs.insert(item, id);
        Some(id)
    }

    fn model_interface(&mut self, item: Item, owner: Item, name: &str) -> ModelInterface {
        let db = self.db;
        let ports = |direction| model_ports(db, item).value.iter().filter(move |port| port.direction == direction);
        let settings =
            native_settings(db, item).into_iter().map(|(_, name, ty)| (name, self.shape(owner, &ty))).collect();
        let inputs = ports(Direction::In).map(|port| (port.name.to_string(), self.bag_shape(owner, port))).collect();
        let outlet = |port: &ModelPort| Outlet {
            name: port.name.to_string(),
            payload: self.shape(owner, &port.ty),
            is_array: port.is_array,
        };
        ModelInterface {
            outputs: ports(Direction::Out).map(outlet).collect(),
            settings: self.bundle(format!("{name}_parameters"), settings),
            inputs: self.bundle(format!("{name}_inputs"), inputs),
            statistics: behaviour(db, item).value.statistics.iter().map(|it| (it.name.to_string(), it.kind)).collect(),
        }
    }

    fn bag_shape(&mut self, owner: Item, port: &ModelPort) -> Shape {
        let payload = self.shape(owner, &port.ty);
        if !port.is_array {
            return self.list_shape(payload);
        }
        let ty = FunctionBuilder::new(self, None, &[]).parcel(payload.ty(), true, false).ty;
        let name =
            if port.ty == Type::Unit { "indexed_event".to_owned() } else { format!("indexed_{}", port.ty.widened()) };
        let fields = vec![("index".to_owned(), Shape::Int(1, i64::MAX)), ("value".to_owned(), payload)];
        self.list_shape(Shape::Record(Arc::new(plain_record(name, ty, fields))))
    }

    fn list_shape(&mut self, element: Shape) -> Shape {
        Shape::List(self.program.types.list(element.ty()), Arc::new(element))
    }

    /// A record type of the lowering's own, which carries several values as one operand.
    fn bundle(&mut self, name: String, fields: Fields) -> Arc<RecordShape> {
        let ty = self.program.types.declare_record(&name);
        let types = fields.iter().map(|(name, shape)| (name.clone(), shape.ty())).collect();
        self.program.types.define_record(ty, None, types);
        Arc::new(plain_record(name, ty, fields))
    }

    fn shape(&mut self, owner: Item, ty: &Type) -> Shape {
        match ty {
            Type::Unit => Shape::Unit,
            Type::Bool => Shape::Bool,
            Type::String => Shape::String,
            Type::Time => Shape::Time,
            &Type::Int(low, high) => Shape::Int(low, high),
            &Type::Float(Real(low), Real(high)) => Shape::Float(low, high),
            Type::Enum(declared) => {
                let labels = declared.labels.iter().map(|label| (label.to_string(), self.program.types.label(label)));
                Shape::Enum(Arc::new(EnumShape { name: ty.to_string(), labels: labels.collect() }))
            }
            Type::List(element) => {
                let element = self.shape(owner, element);
                self.list_shape(element)
            }
            Type::Record(record) => {
                let own = self.record_shape(owner, record, 0);
                let subtypes = known_subtypes(self.db, owner, record);
                let subtypes = subtypes.iter().map(|it| self.record_shape(owner, it, own.fields.len())).collect();
                Shape::Record(Arc::new(RecordShape { subtypes, is_abstract: is_abstract(self.db, record.item), ..own }))
            }
            Type::Map(..) | Type::Heap(_) | Type::Parameter(_) | Type::Error | Type::Never => {
                unreachable!("the checker lets only other types cross")
            }
        }
    }

    fn record_shape(&mut self, owner: Item, record: &Reference, inherited: usize) -> RecordShape {
        let fields = record_fields(self.db, record).into_iter().skip(inherited);
        let fields = fields.map(|field| (field.name.to_string(), self.shape(owner, &field.ty))).collect();
        plain_record(record.to_string(), self.type_of(&Type::Record(record.clone().into())), fields)
    }
}

fn plain_record(name: String, ty: TypeId, fields: Fields) -> RecordShape {
    RecordShape { name, ty, is_abstract: false, fields, subtypes: Vec::new() }
}

impl FunctionBuilder<'_, '_> {
    pub fn foreign(&self, target: ExternId, operation: Operation, operand: Expr, ty: TypeId) -> Expr {
        self.sited(ExprKind::Foreign(target, operation, Box::new(operand)), ty)
    }

    fn function_interface(&self, target: ExternId) -> (Arc<RecordShape>, TypeId) {
        match &self.lowerer.program.externs[target.index()].interface {
            Interface::Function { parameters, result } => (parameters.clone(), result.ty()),
            Interface::Model(_) => unreachable!("only a function is called"),
        }
    }

    pub fn call_extern(&self, target: ExternId, arguments: Vec<Expr>) -> Expr {
        let (parameters, result) = self.function_interface(target);
        self.foreign(target, Operation::Call, plain(ExprKind::Record(arguments), parameters.ty), result)
    }

    /// A function that only calls the `extern` one, for a connection that names it.
    pub fn forwarding_to(mut self, target: ExternId) -> Function {
        let Extern { name, site, .. } = self.lowerer.program.externs[target.index()].clone();
        self.site = site;
        let (parameters, _) = self.function_interface(target);
        let arguments = parameters.fields.iter().map(|(name, shape)| self.parameter(name, shape.ty()).read()).collect();
        let result = self.call_extern(target, arguments);
        self.returning(name, result)
    }
}
