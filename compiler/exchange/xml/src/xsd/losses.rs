//! What a schema says and a Comp type cannot, and the warnings about it.

use super::declarations::Occurs;
use super::syntax::tag;
use crate::reading::{Documents, Node, value};
use compsim_check::{Code, Diagnostic};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// More losses of one cause share a warning.
const MOST_APART: usize = 3;
/// How many of them it describes, and how many more it only names.
const MOST_DESCRIBED: usize = 8;
const MOST_NAMED: usize = 200;
const LONGEST_DETAIL: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Cause {
    Unread,
    Pattern,
    Length,
    Facet,
    ExclusiveBound,
    Enumeration,
    Union,
    Format,
    LargeInteger,
    Decimal,
    Count,
    Nillable,
    Fixed,
    Default,
    Restriction,
    Substitution,
    AnyContent,
    Mixed,
    Identity,
    Condition,
    Recursion,
    LongDerivation,
}

impl Cause {
    /// Whether nearly every schema has it in many places, so that a list of them would tell nothing.
    fn is_common(self) -> bool {
        matches!(self, Cause::Count | Cause::Format | Cause::LargeInteger | Cause::Decimal)
    }

    /// What has been done, and what the user can do.
    fn explanation(self) -> (&'static str, &'static str) {
        const CHECK: &str = "if the model depends on it, check it with `assert` or `require`";
        match self {
            Cause::Unread => (
                "what comes from a schema that was not read is widened to text",
                "save that schema here, and give its relative path as the `schemaLocation`",
            ),
            Cause::Pattern => ("a Comp type has no pattern, so it is left out", CHECK),
            Cause::Length => ("a Comp type has no limit on length, so it is left out", CHECK),
            Cause::Facet => ("a facet that the Comp type cannot have is left out", CHECK),
            Cause::ExclusiveBound => ("a range of `float` includes its ends, so an exclusive bound is widened", CHECK),
            Cause::Enumeration => ("an enumeration of numbers or lists is widened to a type that holds them", CHECK),
            Cause::Union => ("Comp has no unions, so one is widened to a type that holds all its members", CHECK),
            Cause::Format => ("Comp has no type for this form of text, so it is widened to `string`", CHECK),
            Cause::LargeInteger => {
                ("an `int` has 64 bits, so larger numbers are left out", "if such numbers occur, change it to `float`")
            }
            Cause::Decimal => (
                "an exact number becomes a `float`, which keeps about 15 digits",
                "if every digit counts, change it to an `int` of the smallest unit",
            ),
            Cause::Count => ("what is optional or repeated is widened to a `list` of any length", CHECK),
            Cause::Nillable => (
                "Comp has no nil, so a nil element is left out of its `list`",
                "if nil and absent differ in the model, add a field that says which it is",
            ),
            Cause::Fixed => ("a field can always be set, so a fixed value is widened to a default at most", CHECK),
            Cause::Default => (
                "the default of an optional element, or one that the Comp type lacks, is left out",
                "give the value where the record is made",
            ),
            Cause::Restriction => {
                ("a record cannot narrow what it inherits, so a restriction is widened to its base", CHECK)
            }
            Cause::Substitution => (
                "elements of one type in a substitution group are not told apart",
                "if it matters which one it is, extend the type for each",
            ),
            Cause::AnyContent => (
                "a wildcard or an element of any type is widened to text",
                "if the content is known, replace the text with a type for it",
            ),
            Cause::Mixed => (
                "the text of mixed content is kept apart, so its place among the elements is left out",
                "if the order matters, hold text and elements in one list of a common base type",
            ),
            Cause::Identity => ("a Comp type has no identity constraint, so it is left out", CHECK),
            Cause::Condition => ("a Comp type has no XPath condition, so it is left out", CHECK),
            Cause::Recursion => (
                "a record cannot always contain itself, so a required element is widened to a `list`",
                "leave the list empty where the nesting ends",
            ),
            Cause::LongDerivation => (
                "a derivation of more than 256 steps is cut, so a type holds its base instead of extending it",
                "pass the field `base` where the base type is wanted",
            ),
        }
    }
}

#[derive(Clone)]
pub(super) struct Loss<'a> {
    pub cause: Cause,
    pub node: Node<'a>,
    /// What the schema says, on one line.
    pub detail: String,
}

impl<'a> Loss<'a> {
    pub fn new(cause: Cause, node: Node<'a>, detail: impl AsRef<str>) -> Self {
        Loss { cause, node, detail: detail.as_ref().replace(char::is_control, " ") }
    }

    /// For a facet or an `<assert>`.
    pub fn of_facet(facet: Node<'a>) -> Self {
        let cause = match tag(facet) {
            "pattern" => Cause::Pattern,
            "length" | "minLength" | "maxLength" => Cause::Length,
            "assert" | "assertion" => Cause::Condition,
            _ => Cause::Facet,
        };
        let text = value(facet, "value").or(value(facet, "test")).unwrap_or_default();
        Loss::new(cause, facet, format!("{} {text}", tag(facet)))
    }

    pub fn of_count(node: Node<'a>, occurs: Occurs) -> Option<Self> {
        let detail = match occurs {
            Occurs::ONCE | Occurs::ANY => return None,
            Occurs::OPTIONAL => "optional".to_owned(),
            Occurs(least, Occurs::UNBOUNDED) => format!("at least {least}"),
            Occurs(least, most) if least == most => format!("exactly {least}"),
            Occurs(least, most) => format!("{least} to {most}"),
        };
        Some(Loss::new(Cause::Count, node, detail))
    }
}

/// The losses of one cause.
#[derive(Default)]
struct Tally<'a> {
    described: Vec<(Node<'a>, String)>,
    named: Vec<String>,
    unnamed: usize,
}

#[derive(Default)]
pub(super) struct Warnings<'a> {
    by_cause: BTreeMap<Cause, Tally<'a>>,
    /// The fields of a group are copied to each type that uses it.
    seen: FxHashSet<(Cause, Node<'a>)>,
}

impl<'a> Warnings<'a> {
    /// `subject` is the declaration or field that has lost something.
    pub fn add(&mut self, subject: &str, Loss { cause, node, detail }: &Loss<'a>) {
        if !self.seen.insert((*cause, *node)) {
            return;
        }
        let tally = self.by_cause.entry(*cause).or_default();
        if tally.described.len() < MOST_DESCRIBED {
            let shown = &detail[..detail.floor_char_boundary(LONGEST_DETAIL)];
            tally.described.push((*node, format!("`{subject}` ({shown}{})", if shown == detail { "" } else { "…" })));
        } else if tally.named.len() < MOST_NAMED && !cause.is_common() {
            tally.named.push(format!("`{subject}`"));
        } else {
            tally.unnamed += 1;
        }
    }

    pub fn report(self, documents: &Documents<'a>) {
        for (cause, Tally { described, mut named, unnamed }) in self.by_cause {
            let (what, help) = cause.explanation();
            let more = named.len() + unnamed;
            named.dedup();
            let are_apart = described.len() <= MOST_APART && !cause.is_common();
            for batch in described.chunks(if are_apart { 1 } else { MOST_DESCRIBED }) {
                let names: Vec<&str> = batch.iter().map(|(_, name)| name.as_str()).collect();
                let rest = if more == 0 { String::new() } else { format!(" and {more} more") };
                let message = format!("{what}: {}{rest}", names.join(", "));
                let mut warning = Diagnostic::new(Code::Approximated, documents.at(batch[0].0), message).help(help);
                if !named.is_empty() {
                    warning = warning.note(format!("also in {}", named.join(", ")));
                }
                if unnamed > 0 {
                    warning = warning.note("each has a comment in the Comp files");
                }
                documents.report(warning);
            }
        }
    }
}
