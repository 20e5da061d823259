//! Checked interfaces, compositions and bindings.

use super::{Body, Sequence};
use crate::types::{Reference, Type};
use crate::{Diagnostic, Direction, Location, Name, Span};
use rustc_hash::FxHashMap;

/// What a composition may know of an interface or a component (Def. 6).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Signature {
    pub generics: Vec<Type>,
    pub implements: Option<Reference>,
    pub is_default: bool,
    pub has_model: bool,
    /// Whether an error may have cost it parameters or ports.
    pub is_incomplete: bool,
    /// The interface's come first.
    pub parameters: Vec<Parameter>,
    pub ports: Vec<Port>,
    /// The index of each parameter and each port, by its name.
    pub parameter_indices: FxHashMap<Name, usize>,
    pub port_indices: FxHashMap<Name, usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: Name,
    pub ty: Type,
    pub has_default: bool,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Port {
    pub name: Name,
    pub kind: PortKind,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PortKind {
    /// The type is `None` where it is inferred.
    Plain { direction: Direction, is_optional: bool, is_array: bool, ty: Option<Type> },
    /// The role is `None` after an error.
    Role { role: Option<Reference>, is_mirrored: bool },
}

/// The expressions in what an interface or component declares itself, without those it takes over.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Contract {
    /// Each parameter's default after those that it reads.
    pub defaults: Vec<(usize, Body)>,
    /// Each `require`, with its message.
    pub requirements: Vec<(Body, Option<Body>)>,
    /// One for each port.
    pub extents: Vec<Extent>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Extent {
    One,
    Exactly(Body),
    Between(Body, Option<Body>),
}

/// A port that a model's code can use: first the plain ports of the interface, then the model's own.
#[derive(Clone, Debug, PartialEq)]
pub struct ModelPort {
    pub name: Name,
    pub direction: Direction,
    pub ty: Type,
    pub is_array: bool,
    pub origin: PortOrigin,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PortOrigin {
    Interface(usize),
    /// `sized_by` is the port `p` if the length is written as `size(p)`.
    Model {
        is_optional: bool,
        length: Option<Body>,
        sized_by: Option<usize>,
    },
}

/// The parts, connections and bindings of a component, with the configurator that makes them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Structure {
    pub steps: Vec<Step>,
    /// The names of the configurator's `let`s and loop variables.
    pub locals: Vec<Name>,
    pub families: Vec<Family>,
    pub parts: Vec<Part>,
    pub connections: Vec<Connection>,
    pub bindings: Vec<Binding>,
    /// For each port of an atomic component and each event of its role: the model port of the event's name.
    pub default_bindings: Vec<Vec<Verdict<usize>>>,
    /// Where the keyword `model` stands, if the component is atomic.
    pub model: Option<Span>,
    /// The path of a stylesheet that completes it.
    pub stylesheet: Option<(Name, Span)>,
    /// Whether an error may have cost it connections or bindings, so that nothing can be said to be missing.
    pub is_incomplete: bool,
}

/// A result that matters only if a configurator comes to need it.
#[derive(Clone, Debug, PartialEq)]
pub enum Verdict<T> {
    Sound(T),
    /// Usable, but with a warning that has not been reported.
    Doubtful(T, Box<Diagnostic>),
    /// An error that has not been reported.
    Faulty(Box<Diagnostic>),
    /// An error that has been reported.
    Broken,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Part(usize),
    Connect(usize),
    Bind(usize),
    Let(usize, Body),
    For { local: usize, over: Sequence<Body>, body: Vec<Step>, span: Span },
    If { arms: Vec<(Body, Vec<Step>)>, otherwise: Vec<Step> },
}

/// All parts of one name. Different `part` statements may give them different interfaces.
#[derive(Clone, Debug, PartialEq)]
pub struct Family {
    pub name: Name,
    /// `None` stands for one that could not be resolved.
    pub variants: Vec<Option<Reference>>,
    /// The numbers of indices that its parts have.
    pub ranks: Vec<usize>,
}

/// An interface reference (Def. 7).
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub family: usize,
    pub variant: usize,
    pub indices: Vec<Body>,
    /// Each by the index of its parameter. Those after `using` count among the implementation's.
    pub arguments: Vec<(usize, Body)>,
    pub using: Option<Verdict<Reference>>,
    pub name_span: Span,
    pub span: Span,
}

/// A composition connection (Def. 9), or a connection of plain ports.
#[derive(Clone, Debug, PartialEq)]
pub struct Connection {
    pub ends: [Connector; 2],
    /// For each variant of the left end and, within that, each of the right end.
    pub links: Vec<Verdict<Vec<Coupling>>>,
    pub is_two_way: bool,
    pub span: Span,
}

/// Def. 8.
#[derive(Clone, Debug, PartialEq)]
pub struct Connector {
    pub owner: Owner,
    pub indices: Vec<Body>,
    pub port_name: Name,
    /// The port of that name in each variant of the owner.
    pub ports: Vec<Option<usize>>,
    pub position: Option<Body>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    This,
    Family(usize),
    Unknown,
}

/// One way that events take along a connection.
#[derive(Clone, Debug, PartialEq)]
pub struct Coupling {
    /// Which end sends.
    pub sender: usize,
    /// The event port at the left and at the right end; 0 for a plain port.
    pub events: [usize; 2],
    pub sent: Type,
    pub received: Type,
    pub via: Option<Reference>,
    pub validity_points: Vec<ValidityPoint>,
}

/// A `@passes`, which tests events as they are sent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ValidityPoint {
    pub test: Test,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Member(Type),
    Predicate(Reference),
}

impl ValidityPoint {
    pub fn substitute(&self, arguments: &[Type]) -> ValidityPoint {
        let test = match &self.test {
            Test::Member(ty) => Test::Member(ty.substitute(arguments)),
            Test::Predicate(function) => Test::Predicate(function.substitute(arguments)),
        };
        ValidityPoint { test, location: self.location }
    }
}

/// Def. 11.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    pub port: usize,
    pub event: usize,
    pub position: Option<Body>,
    /// `None` after an error.
    pub target: Option<usize>,
    pub element: Option<Body>,
    /// Whether it stands in a loop that runs to `size` of its port, and so grows with the port.
    pub follows_size: bool,
    pub span: Span,
}
