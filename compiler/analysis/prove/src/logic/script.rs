//! Formulas as SMT-LIB text, and the solver's values read back. Every symbol is numbered.

use super::term::{Node, Term};
use indexmap::IndexSet;

#[derive(Default)]
struct Writer {
    functions: IndexSet<(&'static str, usize)>,
}

fn number(value: i128) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}

fn name(term: Term) -> String {
    term.constant().map_or_else(|| format!("t{}", term.0), number)
}

impl Writer {
    /// Each shared term is written once.
    fn formula(&mut self, formula: Term) -> String {
        let mut terms = formula.subterms();
        terms.retain(|term| term.constant().is_none() && !matches!(*term.node(), Node::Variable(_)));
        let bindings: String =
            terms.iter().map(|&term| format!("(let (({} {}))\n", name(term), self.node(term))).collect();
        format!("{bindings}{}{}", name(formula), ")".repeat(terms.len()))
    }

    fn node(&mut self, term: Term) -> String {
        let node = term.node();
        let operands = node.children().into_iter().map(name).collect::<Vec<_>>().join(" ");
        match &*node {
            Node::Variable(_) => name(term),
            Node::Sum(multiples, constant) => {
                let multiple = |&(term, factor): &(Term, i128)| format!(" (* {} {})", number(factor), name(term));
                format!("(+ {}{})", number(*constant), multiples.iter().map(multiple).collect::<String>())
            }
            Node::Product(_) => format!("(* {operands})"),
            Node::Quotient(..) => format!("(div {operands})"),
            Node::Remainder(..) => format!("(mod {operands})"),
            Node::Choice(..) => format!("(ite {operands})"),
            Node::Apply(function, arguments) => {
                format!("(f{} {operands})", self.functions.insert_full((function, arguments.len())).0)
            }
            Node::AtLeastZero(_) => format!("(>= {operands} 0)"),
            Node::IsZero(_) => format!("(= {operands} 0)"),
            Node::Not(_) => format!("(not {operands})"),
            Node::All(_) => format!("(and true {operands})"),
            Node::Exists(bound, body) => {
                let bound: String = bound.iter().map(|&variable| format!("({} Int)", name(variable))).collect();
                format!("(exists ({bound}) {})", self.formula(*body))
            }
        }
    }
}

/// Asks whether the formula can hold, and for the values of some variables if so.
pub(super) fn question(formula: Term, wanted: &[Term]) -> String {
    let mut writer = Writer::default();
    let assertion = writer.formula(formula);
    let variables: IndexSet<Term> = formula.variables().iter().chain(wanted).copied().collect();
    let mut script: String = variables.iter().map(|&term| format!("(declare-const {} Int)\n", name(term))).collect();
    for (index, (_, arity)) in writer.functions.iter().enumerate() {
        script += &format!("(declare-fun f{index} ({}) Int)\n", "Int ".repeat(*arity));
    }
    script += &format!("(assert {assertion})\n(check-sat-using (then simplify solve-eqs smt))\n");
    script + &wanted.iter().map(|&term| format!("(eval {} :completion true)\n", name(term))).collect::<String>()
}

/// A line such as `5` or `(- 5)`.
pub(super) fn value(line: &str) -> Option<i128> {
    line.replace(['(', ')', ' '], "").parse().ok()
}
