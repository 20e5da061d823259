//! Tests of the parser through its public functions, and what they share.

mod anchors;
mod constructs;
mod expressions;
mod lexing;
mod limits;
mod messages;
mod recovery;

use compsim_grammar::ast::Expr;
use compsim_grammar::ast::*;
use compsim_grammar::{ParsedFile, SyntaxError};
use compsim_limits::Limits;

fn parse(text: &str) -> ParsedFile {
    compsim_grammar::parse(text, Limits::default())
}

fn parse_expression(text: &str) -> Result<Expr, SyntaxError> {
    compsim_grammar::parse_expression(text, Limits::default())
}

const SAMPLE: &str = include_str!("sample.comp");

#[track_caller]
fn parse_correct(text: &str) -> ParsedFile {
    let file = parse(text);
    assert_eq!(file.errors, [], "in {text}");
    assert!(is_undamaged(&file), "in {text}");
    file
}

fn is_undamaged(file: &ParsedFile) -> bool {
    file.items.iter().all(|placed| placed.item.damage.is_none())
}

fn messages_of(file: &ParsedFile) -> Vec<&str> {
    file.errors.iter().map(|error| error.message.as_str()).collect()
}

fn in_function(statements: &str) -> String {
    format!("fn f() {{\n  {statements}\n}}")
}

fn in_component(members: &str) -> String {
    format!("component A {{\n  {members}\n}}")
}

fn in_model(members: &str) -> String {
    in_component(&format!("model {{\n    {members}\n  }}"))
}

#[track_caller]
fn statements(file: &ParsedFile) -> Vec<&StatementKind> {
    let ItemKind::Function(function) = &file.items[0].item.kind else { panic!("no function in {file:?}") };
    function.body.statements.iter().map(|statement| &statement.kind).collect()
}

#[track_caller]
fn members(item: &Item) -> Vec<&Member> {
    let ItemKind::Component(component) = &item.kind else { panic!("no component: {item:?}") };
    component.members.iter().map(|member| &member.node).collect()
}

#[track_caller]
fn model_members(item: &Item) -> &[Annotated<ModelMember>] {
    let model = members(item).into_iter().find_map(|member| match member {
        Member::Model(model) => Some(model),
        _ => None,
    });
    &model.expect("a model").members
}
