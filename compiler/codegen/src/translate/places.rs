//! Finding what is to be changed, and copying whatever is shared on the way to it.

use super::ownership::Operand;
use super::{Translator, Words, bytes};
use crate::exclusive::Exclusive;
use compsim_ir::{ModelId, Place, Projection, Root, VariableId};
use compsim_kernel::{Helper, Shape, offsets};
use compsim_runtime::fault::Site;
use compsim_runtime::types::TypeId;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

/// Where the words of a value start.
#[derive(Clone, Copy)]
pub enum Location {
    Registers(usize),
    Memory(Value, i32),
    /// A state variable that holds an exclusive list or heap.
    Exclusive(Value, i32, Exclusive),
}

impl Location {
    fn advanced(self, words: usize) -> Location {
        match self {
            Location::Registers(first) => Location::Registers(first + words),
            Location::Memory(base, offset) => Location::Memory(base, offset + bytes(words)),
            Location::Exclusive(..) => unreachable!("a collection has no fields"),
        }
    }
}

impl Translator<'_> {
    pub fn root(&mut self, root: Root) -> (Location, TypeId) {
        match root {
            Root::Local(local) => {
                let frame = self.frame();
                (Location::Registers(frame.locals[local.index()]), frame.function.locals[local.index()].ty)
            }
            Root::Variable(variable) => {
                let (model, state) = self.instance.expect("only a model's functions touch its state");
                self.variable(model, state, variable)
            }
        }
    }

    pub fn variable(&self, model: ModelId, state: Value, id: VariableId) -> (Location, TypeId) {
        let variable = self.analysis.models[model.index()].variables[id.index()];
        let location = match self.analysis.exclusive[model.index()][id.index()] {
            Some(exclusive) => Location::Exclusive(state, bytes(variable.offset), exclusive),
            None => Location::Memory(state, bytes(variable.offset)),
        };
        (location, variable.ty)
    }

    /// Notes what is known of the object at a location.
    pub fn as_held_at(&mut self, location: Location, object: Value) -> Value {
        if let Location::Exclusive(_, _, exclusive) = location {
            self.exclusive.insert(object, exclusive);
        }
        object
    }

    pub fn read(&mut self, location: Location, ty: TypeId) -> Words {
        let kinds = self.analysis.words(ty);
        match location {
            Location::Registers(first) => {
                self.registers[first..][..kinds.len()].iter().map(|&register| self.builder.use_var(register)).collect()
            }
            Location::Memory(base, offset) => self.load_words(kinds, base, offset),
            Location::Exclusive(state, offset, _) => {
                let object = self.load(state, offset);
                Words::from_slice(&[self.as_held_at(location, object)])
            }
        }
    }

    pub fn read_object(&mut self, location: Location) -> Value {
        self.read(location, TypeId::STRING)[0]
    }

    pub fn write(&mut self, location: Location, words: &[Value]) {
        match location {
            Location::Registers(first) => {
                for (&register, &word) in self.registers[first..].iter().zip(words) {
                    self.builder.def_var(register, word);
                }
            }
            Location::Memory(base, offset) | Location::Exclusive(base, offset, _) => {
                self.store_words(base, offset, words)
            }
        }
    }

    /// Evaluates the indices and keys of a place. They are owned, since other operands run before they are used.
    pub fn place_operands(&mut self, place: &Place) -> Vec<Operand> {
        place.operands().map(|operand| Operand::owned(operand.ty, self.evaluate_owned(operand))).collect()
    }

    /// Follows a place. Running out of memory for a copy is a fault at `site`.
    pub fn follow(&mut self, place: &Place, operands: Vec<Operand>, site: Site) -> (Location, TypeId) {
        let types = &self.analysis.program.types;
        let (mut location, mut ty) = self.root(place.root);
        let mut operands = operands.into_iter();
        for projection in &place.path {
            let layout = &self.analysis.layouts[ty];
            if let &Projection::Field(field) = projection {
                if layout.shape == Shape::BoxedRecord {
                    location = Location::Memory(self.unshared(location, site), offsets::FIRST_FIELD);
                }
                location = location.advanced(layout.part(field as usize).start);
                ty = types.record(ty).expect("only records have fields").fields[field as usize].1;
            } else if let Projection::Index(expr) | Projection::Key(expr) = projection {
                let operand = operands.next().expect("each index and key has been evaluated");
                let collection = self.unshared(location, site);
                location = match projection {
                    Projection::Index(_) => self.indexed(collection, ty, operand.words[0], expr.site),
                    _ => self.looked_up(collection, ty, &operand.words, expr.site),
                };
                self.discard(operand);
                ty = types.element(ty).expect("only collections have elements");
            }
        }
        (location, ty)
    }

    /// An address at which an object's header can be read. For null that is the context, which starts with zeros.
    pub fn header(&mut self, object: Value) -> Value {
        let context = self.context;
        if self.exclusive.contains_key(&object) { object } else { self.ins().select(object, object, context) }
    }

    pub fn length(&mut self, object: Value) -> Value {
        let header = self.header(object);
        self.load_half(header, offsets::LENGTH)
    }

    pub fn is_shared(&mut self, object: Value) -> Value {
        let header = self.header(object);
        let references = self.load_as(I32, header, offsets::REFERENCES);
        self.compare(IntCC::UnsignedGreaterThan, references, 1)
    }

    /// The object at a location, replaced by a copy if it was shared. It may be null.
    pub fn unshared(&mut self, location: Location, site: Site) -> Value {
        let object = self.read_object(location);
        if self.exclusive.contains_key(&object) {
            return object;
        }
        let shared = self.cold_block();
        let after = self.block_with([I64]);
        let is_shared = self.is_shared(object);
        self.leave_if(is_shared, shared, &[]);
        self.jump(after, &[object]);
        self.enter(shared);
        let copy = self.trade(location, Helper::Unshare, &[], site);
        self.jump(after, &[copy]);
        self.enter(after)[0]
    }

    /// Passes the object at a location to a helper, before the other arguments, and puts the result in its place.
    pub fn trade(&mut self, location: Location, helper: Helper, arguments: &[Value], site: Site) -> Value {
        let object = self.read_object(location);
        let replacement = self.helper(helper, &[&[object], arguments].concat(), site);
        self.write(location, &[replacement]);
        replacement
    }
}
