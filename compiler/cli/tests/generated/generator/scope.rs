//! What the code being generated can see, and what it may do.

use super::Generator;
use super::types::Type;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Power {
    /// Code at file level.
    #[default]
    Computing,
    /// A guard and its like, which read the model.
    Reading,
    /// The `output` of the PDEVS form.
    Emitting,
    /// A transition, which writes and draws, and in a chart also sends.
    Acting,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    Fixed,
    Local,
    ModelVariable,
}

#[derive(Clone)]
pub struct Binding {
    pub name: String,
    pub ty: Type,
    pub access: Access,
}

#[derive(Clone, Default)]
pub struct Scope {
    pub bindings: Vec<Binding>,
    pub power: Power,
    /// Whether expressions may change locals, and whether they may fault.
    pub is_in_body: bool,
    pub has_type_parameter: bool,
    /// The result of the function that `return` leaves.
    pub result: Option<Type>,
    /// About how often each enclosing loop turns.
    pub loops: Vec<usize>,
    /// About how many statements the code so far executes. It outlives the scope in which it grew.
    pub cost: usize,
}

impl Scope {
    pub fn repeats(&self) -> usize {
        self.loops.iter().product()
    }

    pub fn allows(&self, needed: Power) -> bool {
        needed == self.power
            || needed == Power::Computing
            || (needed == Power::Reading && self.power != Power::Computing)
    }

    pub fn may_change(&self, access: Access) -> bool {
        match access {
            Access::Fixed => false,
            Access::Local => self.is_in_body,
            Access::ModelVariable => self.power == Power::Acting,
        }
    }
}

impl Generator {
    pub fn bind(&mut self, name: &str, ty: Type, access: Access) {
        self.scope.bindings.push(Binding { name: name.to_owned(), ty, access });
    }

    pub fn bind_new(&mut self, stem: &str, ty: Type, access: Access) -> String {
        let name = self.name(stem);
        self.bind(&name, ty, access);
        name
    }

    /// Undoes afterwards whatever `make` does to the scope.
    pub fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let made = make(self);
        self.scope = Scope { cost: self.scope.cost, ..outer };
        made
    }

    /// Makes code that changes nothing.
    pub fn purely<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            this.scope.is_in_body = false;
            if this.scope.power != Power::Computing {
                this.scope.power = Power::Reading;
            }
            make(this)
        })
    }

    /// Makes the statements of a function or of a model's block.
    pub fn in_body<T>(&mut self, power: Power, make: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            (this.scope.power, this.scope.is_in_body) = (power, true);
            make(this)
        })
    }
}
