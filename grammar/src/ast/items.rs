//! File-level declarations and the structure of components.

use super::{
    Annotated, Annotation, Argument, Block, Concept, Domain, Experiment, Expr, Grammar, Model, Name, Path,
    TypeParameter, TypeRef,
};
use crate::Span;
use smol_str::SmolStr;

#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub annotations: Vec<Annotation>,
    pub kind: ItemKind,
    /// What the parser skipped in this item, if anything.
    pub damage: Option<Damage>,
}

/// Text lost to syntax errors. The checker keeps quiet about whatever that text might have declared.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Damage {
    /// Every identifier in the skipped text, sorted, once each.
    pub names: Vec<SmolStr>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ItemKind {
    Package(Path),
    Use(Use),
    /// `const N: int = 4;`
    Const {
        name: Name,
        ty: Option<TypeRef>,
        value: Expr,
    },
    Function(Function),
    /// `enum Basic { go, stop }`
    Enum {
        name: Name,
        labels: Vec<Annotated<Name>>,
    },
    /// `type Percent = int(0..100);`
    Alias {
        name: Name,
        generics: Vec<TypeParameter>,
        ty: TypeRef,
    },
    Record(Record),
    /// `role Link<T> { in take: T; out give; }`
    Role {
        name: Name,
        generics: Vec<TypeParameter>,
        events: Vec<Annotated<PlainPort>>,
    },
    Component(Component),
    Experiment(Experiment),
    Concept(Concept),
    Domain(Domain),
    Grammar(Grammar),
    /// A declaration that could not be parsed, with its name if it has one.
    Broken(Option<Name>),
}

impl Item {
    pub fn name(&self) -> Option<&Name> {
        match &self.kind {
            ItemKind::Package(_) | ItemKind::Use(_) => None,
            ItemKind::Const { name, .. }
            | ItemKind::Enum { name, .. }
            | ItemKind::Alias { name, .. }
            | ItemKind::Role { name, .. }
            | ItemKind::Function(Function { name, .. })
            | ItemKind::Experiment(Experiment { name, .. })
            | ItemKind::Concept(Concept { name, .. })
            | ItemKind::Domain(Domain { name, .. })
            | ItemKind::Grammar(Grammar { name, .. })
            | ItemKind::Record(Record { name, .. })
            | ItemKind::Component(Component { name, .. }) => Some(name),
            ItemKind::Broken(name) => name.as_ref(),
        }
    }
}

/// `use a.b.X;`, `use a.b.X as Y;`, `use a.b.{X, Y as Z};` or `use a.b.*;`
#[derive(Clone, Debug, PartialEq)]
pub struct Use {
    pub package: Path,
    /// `None` for `*`.
    pub names: Option<Vec<Import>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Import {
    pub name: Name,
    pub alias: Option<Name>,
}

/// `fn name<T>(x: T) -> T { … }` or `extern "library" fn name(x: float) -> float;`
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub name: Name,
    pub generics: Vec<TypeParameter>,
    pub parameters: Vec<(Name, TypeRef)>,
    pub result: Option<TypeRef>,
    pub body: Block,
    /// The string after `extern`. With it, the body is empty.
    pub library: Option<Expr>,
}

/// `abstract type Name<T> extends Base { field: T = value, … }`
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub name: Name,
    pub is_abstract: bool,
    pub generics: Vec<TypeParameter>,
    pub base: Option<TypeRef>,
    pub fields: Vec<Annotated<Typed>>,
}

/// `name: Type` or `name: Type = default`: a field or a parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Typed {
    pub name: Name,
    pub ty: TypeRef,
    pub default: Option<Expr>,
}

/// `interface Name<T> { … }` or `default component Name<T> implements Other<T> { … }`
#[derive(Clone, Debug, PartialEq)]
pub struct Component {
    pub name: Name,
    pub is_interface: bool,
    pub is_default: bool,
    pub generics: Vec<TypeParameter>,
    /// What follows `extends`.
    pub base: Option<TypeRef>,
    pub implements: Option<TypeRef>,
    pub members: Vec<Annotated<Member>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Member {
    /// `param n: int = 1;`
    Parameter(Typed),
    /// `require n <= 9;` or `require n <= 9, "why";`
    Require {
        condition: Expr,
        message: Option<Expr>,
    },
    PlainPort(PlainPort),
    RolePort(RolePort),
    /// A `part`, `connect` or `bind` outside a configurator.
    Step(Step),
    Configurator(Vec<Annotated<Step>>),
    /// `configurator "cell.xsl";`
    Stylesheet(Expr),
    Model(Model),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    In,
    Out,
}

/// `optional in name[length]: Type;`
#[derive(Clone, Debug, PartialEq)]
pub struct PlainPort {
    pub name: Name,
    pub direction: Direction,
    pub is_optional: bool,
    pub length: Option<Expr>,
    pub ty: Option<TypeRef>,
}

/// `port name: ~Role<T>[1..*];`
#[derive(Clone, Debug, PartialEq)]
pub struct RolePort {
    pub name: Name,
    pub is_mirrored: bool,
    pub role: TypeRef,
    pub positions: Option<Positions>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Positions {
    /// `[n]`
    Exactly(Expr),
    /// `[min..max]`, or `[min..*]`
    Between(Expr, Option<Expr>),
}

/// What a configurator is made of.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Part(Part),
    Connect(Connect),
    Bind(Bind),
    Let {
        name: Name,
        ty: Option<TypeRef>,
        value: Expr,
    },
    For {
        name: Name,
        over: Sequence,
        body: Vec<Annotated<Step>>,
    },
    /// An `if` and its `else if`s, then the `else`.
    If {
        arms: Vec<(Expr, Vec<Annotated<Step>>)>,
        otherwise: Vec<Annotated<Step>>,
    },
}

/// What a `for` runs over.
#[derive(Clone, Debug, PartialEq)]
pub enum Sequence {
    Range(Expr, Expr),
    Elements(Expr),
}

/// `part name[i, j]: Of<T>(a = 1) using Other(k = 1);`
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub name: Name,
    pub indices: Vec<Expr>,
    pub of: Instantiation,
    pub using: Option<Instantiation>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Instantiation {
    pub target: TypeRef,
    pub arguments: Vec<Argument>,
}

/// `connect a.x -> b.y via f;` or `connect a.p <-> b.q { x to y; }`
#[derive(Clone, Debug, PartialEq)]
pub struct Connect {
    pub left: Connector,
    /// Whether the arrow is `<->`.
    pub is_two_way: bool,
    pub right: Connector,
    pub via: Option<Path>,
    pub pairs: Option<Vec<(Name, Name)>>,
}

/// `part[i, j].port[position]` or `this.port[position]`
#[derive(Clone, Debug, PartialEq)]
pub struct Connector {
    /// `None` for `this`.
    pub part: Option<Name>,
    pub indices: Vec<Expr>,
    pub port: Name,
    pub position: Option<Expr>,
    pub span: Span,
}

/// `bind port[position].event to target[element];`
#[derive(Clone, Debug, PartialEq)]
pub struct Bind {
    pub port: Name,
    pub position: Option<Expr>,
    pub event: Name,
    pub target: Name,
    pub element: Option<Expr>,
}
