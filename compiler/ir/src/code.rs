//! Statements and expressions.

use crate::{ConstantId, FunctionId, LocalId, StatisticId, VariableId};
use compsim_runtime::fault::{FaultCode, Site};
use compsim_runtime::foreign::{ExternId, Operation};
use compsim_runtime::random::Distribution;
pub use compsim_runtime::scalar::Comparison;
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Value;

#[derive(Clone, Debug)]
pub enum Statement {
    /// Evaluates the place's indices and keys, then the value, and only then follows the place.
    Assign(Place, Expr),
    /// Evaluates an expression and drops its value.
    Evaluate(Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// Runs the case of an `int`, if it has one. Cases are distinct and not negative.
    Switch(Expr, Vec<(i64, Vec<Statement>)>),
    /// Repeats until a `Break`. An interrupt is reported at the site.
    Loop(Vec<Statement>, Site),
    Break,
    Continue,
    Return(Expr),
    /// Sends on one of the model's outputs. An array's element has been checked against its length.
    Emit {
        output: u32,
        element: Option<Expr>,
        value: Expr,
    },
    /// Adds an `int` to a counter, records a `float` in a tally, or sets a level to a `float`.
    Observe(StatisticId, Expr),
    /// Gives a `float` to the probe with this number.
    Sample(u32, Expr),
    /// Writes a string to the log.
    Log(Expr),
    /// Ends the run after the current step, or after every model has started.
    Stop,
    /// Faults with a string as the message, at that string's site.
    Fault(FaultCode, Expr),
}

/// Something that can be changed. Changing it changes no other value.
#[derive(Clone, Debug)]
pub struct Place {
    pub root: Root,
    pub path: Vec<Projection>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Root {
    Local(LocalId),
    Variable(VariableId),
}

/// A bad index or a missing key faults at the site of its expression.
#[derive(Clone, Debug)]
pub enum Projection {
    Field(u32),
    Index(Expr),
    Key(Expr),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    /// Where a fault of this operation is reported.
    pub site: Site,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// The unit value, a scalar or a string.
    Literal(Value),
    /// An empty list, map or heap.
    Empty,
    Constant(ConstantId),
    Read(Root),
    Now,
    /// The limit on steps at one instant, less the steps begun at this instant.
    StepsLeft,
    /// Now plus a delay, by [`compsim_runtime::time::Resolution::deadline`]. If the run has to reach a time beyond
    /// the clock, the fault is at the site of the instance's last deadline that gave such a time.
    Deadline(Box<Expr>),
    Scalar(ScalarOp, Vec<Expr>),
    /// Both sides have one type. Any type has equality; numbers, times and strings (by bytes) have an order.
    Compare(Comparison, Box<[Expr; 2]>),
    /// Evaluates the condition and one of the other two.
    If(Box<[Expr; 3]>),
    /// Runs the statements and then gives the value. No `Break`, `Continue` or `Return` leaves them.
    Block(Vec<Statement>, Box<Expr>),
    /// A call of a recursive function (one that can reach itself) counts toward the limit on call depth.
    Call(FunctionId, Vec<Expr>),
    Draw(Distribution, Vec<Expr>),
    /// Goes into native code. The operation says what it takes and gives.
    Foreign(ExternId, Operation, Box<Expr>),
    List(Vec<Expr>),
    Record(Vec<Expr>),
    Field(Box<Expr>, u32),
    /// The same record, seen as one of its base types.
    Upcast(Box<Expr>),
    /// The same record, seen as a subtype. Faults if it is not of that type.
    Downcast(Box<Expr>),
    /// Whether a record has this subtype of its static type, or one that extends it.
    Is(Box<Expr>, TypeId),
    Query(Query, Vec<Expr>),
    /// Evaluates the place's indices and keys, then the operands, and only then follows the place.
    Mutate(Mutation, Place, Vec<Expr>),
}

/// Reading collections and making strings. Indices start at 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    /// `(list, map, heap or string) -> int`; a string's length is in characters.
    Length,
    /// `(list<T>, int) -> T`
    Index,
    /// `(map<K, V>, K) -> V`
    Lookup,
    /// `(map<K, V>, K) -> bool`
    Contains,
    /// `(map<K, V>) -> list<K>`, where that list type is in the program.
    Keys,
    /// `(heap<T>) -> T`
    Peek,
    /// `(heap<T>) -> time`: the key of the first entry's rank, or infinity if there is none.
    FirstKey,
    /// `(heap<T>) -> int`: the tie of the first entry's rank, or the greatest `int` if there is none.
    FirstTie,
    /// `(string, string) -> string`
    Concatenate,
    /// `(T) -> string`, by [`compsim_runtime::value::Notation::plain`].
    Text,
}

/// Changing a collection. The operands follow the place; the result is the unit value unless one is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutation {
    /// `list<T>: (T)`
    PushBack,
    /// `list<T>: (T)`
    PushFront,
    /// `list<T>: () -> T`
    PopBack,
    /// `list<T>: () -> T`
    PopFront,
    /// `list<T>: (int) -> T`, in time proportional to the distance from the nearer end.
    RemoveAt,
    /// `list<R>: ()`: a stable sort by the first field, an `int`, of a record type without base or subtypes.
    SortByFirstField,
    /// `list, map or heap: ()`
    Clear,
    /// `map<K, V>: (K, V)`
    Insert,
    /// `map<K, V>: (K)`, which need not be there.
    Remove,
    /// `heap<T>: (int, float or time, T)`, ranked by that priority and the heap's next serial number.
    PushByPriority,
    /// `heap<T>: (time, int, T)`, with the key and the tie of a rank that is not in the heap.
    PushRanked,
    /// `heap<T>: () -> T`
    PopFirst,
}
