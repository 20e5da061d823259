//! Precedence and grouping.

use crate::parse_expression;
use compsim_grammar::ast::{Expr, ExprKind};

/// The text with parentheses around every operation.
fn grouped(text: &str, expression: &Expr) -> String {
    let operands = match &*expression.kind {
        ExprKind::Binary(_, left, right) => vec![left, right],
        ExprKind::Conditional(condition, value, otherwise) => vec![condition, value, otherwise],
        ExprKind::Negate(inner) | ExprKind::Not(inner) | ExprKind::Is(inner, _) | ExprKind::As(inner, _) => vec![inner],
        _ => return text[expression.span.resolve(&[0])].to_owned(),
    };
    let whole = expression.span.resolve(&[0]);
    let mut result = "(".to_owned();
    let mut copied = whole.start;
    for operand in operands {
        let range = operand.span.resolve(&[0]);
        result += &(text[copied..range.start].to_owned() + &grouped(text, operand));
        copied = range.end;
    }
    result + &text[copied..whole.end] + ")"
}

#[test]
fn operators_bind_as_the_reference_says() {
    let cases = [
        ("a || b && c", "(a || (b && c))"),
        ("a && b == c + d * e", "(a && (b == (c + (d * e))))"),
        ("a - b - c", "((a - b) - c)"),
        ("a / b % c * d", "(((a / b) % c) * d)"),
        ("a ? b : c ? d : e", "(a ? b : (c ? d : e))"),
        ("a || b ? c ? d : e : f", "((a || b) ? (c ? d : e) : f)"),
        ("a + b is p.T && c", "(((a + b) is p.T) && c)"),
        ("a * -b as T as U", "(a * (((-b) as T) as U))"),
        ("a as T < b", "((a as T) < b)"),
        ("a is (list<int>)", "(a is (list<int>))"),
        ("!-a.b[c](d)", "(!(-a.b[c](d)))"),
        ("  a<-1", "(a<(-1))"),
    ];
    for (text, expected) in cases {
        assert_eq!(grouped(text, &parse_expression(text).unwrap()), expected);
    }
}

#[test]
fn each_sign_is_its_operator() {
    let signs = "|| && == != < <= > >= + - * / %";
    let names = "Or And Equal NotEqual Less LessOrEqual Greater GreaterOrEqual Add Subtract Multiply Divide Remainder";
    for (sign, name) in signs.split(' ').zip(names.split(' ')) {
        let ExprKind::Binary(operator, ..) = *parse_expression(&format!("a{sign}b")).unwrap().kind else { panic!() };
        assert_eq!(format!("{operator:?}"), name);
    }
}

#[test]
fn arguments_may_be_named() {
    let ExprKind::Call(_, arguments) = *parse_expression("f(a == 1, b = 2,)").unwrap().kind else { panic!() };
    assert_eq!(arguments.iter().map(|argument| argument.name.is_some()).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn a_malformed_value_is_an_error() {
    let message = |text| parse_expression(text).unwrap_err().message;
    assert_eq!(message(""), "expected an expression, found the end of the text");
    assert_eq!(message("1 2"), "expected an operator, found `2`");
    assert_eq!(message("a."), "expected a name, found the end of the text");
    assert_eq!(message("[\"a]"), "this string is never closed");
}
