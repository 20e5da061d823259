//! The open inputs of the top component.

use crate::elaborator::Elaborator;
use crate::flatten::{Pin, PinKind};
use crate::hierarchy::indexed;
use crate::kind::Kind;
use compsim_check::hir::{Extent, PortKind};
use compsim_check::types::{Reference, Type};
use compsim_check::{Direction, Workspace, port_type, record_base, record_fields};

#[derive(Clone, PartialEq)]
pub struct OpenInput {
    /// Such as `jobs`, `lane[2]` or `en[1].atp`.
    pub name: String,
    pub ty: Type,
    pub(crate) slot: u32,
}

impl<'db> Elaborator<'db> {
    pub(crate) fn open_inputs(
        &mut self,
        kind: &Kind<'db>,
        sizes: &[Option<i64>],
        pins: &[Pin],
    ) -> Vec<(OpenInput, Pin)> {
        let mut inputs = Vec::new();
        let mut pins = pins.iter().copied();
        let mut add = |name: String, ty: Type, pin: Pin| inputs.push((OpenInput { name, ty, slot: 0 }, pin));
        for (port, (declared, size)) in kind.signature.ports.iter().zip(sizes).enumerate() {
            for position in 1..=size.unwrap_or(0) {
                let is_single = kind.port_owner().contract.extents[port] == Extent::One;
                let name = indexed(&declared.name, if is_single { &[] } else { std::slice::from_ref(&position) });
                match declared.kind {
                    PortKind::Plain { direction, .. } => {
                        let pin = pins.next().filter(|_| direction == Direction::In);
                        pin.into_iter().for_each(|pin| add(name.clone(), port_type(self.db, self.top, port), pin));
                    }
                    PortKind::Role { .. } => {
                        let received = kind.events[port]
                            .iter()
                            .zip(pins.by_ref())
                            .filter(|(event, _)| event.direction == Direction::In);
                        received.for_each(|(event, pin)| add(format!("{name}.{}", event.name), event.ty.clone(), pin));
                    }
                }
            }
        }
        // An atomic top is the only instance, and its model's own inputs are open as well.
        let own: Vec<_> = kind.model_ports.iter().filter(|port| port.direction == Direction::In).collect();
        for index in 0..if kind.signature.has_model { self.graph.inputs.count() } else { 0 } {
            let route = self.graph.inputs.get(index);
            let port = own[route.input as usize];
            if let compsim_check::hir::PortOrigin::Model { .. } = port.origin {
                let element = [i64::from(route.element)];
                add(
                    indexed(&port.name, if port.is_array { &element } else { &[] }),
                    port.ty.clone(),
                    Pin::new(PinKind::Input(index)),
                );
            }
        }
        inputs
    }

    /// The types that the top's inputs have, whatever the sizes of its ports.
    pub(crate) fn input_types(&self, top: &Kind<'db>) -> Vec<Type> {
        let mut types = Vec::new();
        for (port, declared) in top.signature.ports.iter().enumerate() {
            if let PortKind::Plain { direction: Direction::In, .. } = declared.kind {
                types.push(port_type(self.db, self.top, port));
            }
        }
        let received = top.events.iter().flatten().filter(|event| event.direction == Direction::In);
        types.extend(received.map(|event| event.ty.clone()));
        let own = top.model_ports.iter().filter(|port| top.signature.has_model && port.direction == Direction::In);
        types.extend(own.map(|port| port.ty.clone()));
        types
    }

    /// Declares the types, subtypes and labels that a value of one of these types can have. An event may be sent when
    /// the code has long been compiled, and that code must know them.
    pub(crate) fn foresee_values(&mut self, mut unvisited: Vec<Type>) {
        let db = self.db;
        while let Some(ty) = unvisited.pop() {
            if ty.is_too_large() || !self.evaluation.known.input_types.insert(ty.clone()) {
                continue;
            }
            let lowerer = &mut self.evaluation.lowerer;
            lowerer.type_of(&ty);
            match &ty {
                Type::Enum(labels) => labels.labels.iter().for_each(|label| _ = lowerer.program.types.label(label)),
                Type::List(element) | Type::Heap(element) => unvisited.push(Type::clone(element)),
                Type::Map(key, value) => unvisited.extend([Type::clone(key), Type::clone(value)]),
                Type::Record(record) => {
                    unvisited.extend(record_fields(db, record).iter().map(|field| field.ty.clone()));
                    let own_file = [record.item.file(db)];
                    let files = Workspace::get(db).files(db).iter().chain(&own_file);
                    let extends = |subtype: &Reference| record_base(db, subtype).as_ref() == Some(&**record);
                    let subtypes = self.sound_subtypes(files, extends);
                    unvisited.extend(subtypes.into_iter().map(|subtype| Type::Record(subtype.into())));
                }
                _ => {}
            }
        }
    }
}
