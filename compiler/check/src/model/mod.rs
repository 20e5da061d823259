//! Checking the behaviour of a model. No other item's check depends on it.

mod chart;
mod signals;
mod states;

use crate::body::{BodyChecker, Effects, Meaning, ModelScope, Purpose, Scope};
use crate::component::{model_ports, model_syntax, signature};
use crate::context::Context;
use crate::hir::{Behaviour, Body, Callee, Expr, ExprKind, Form, Pdevs, Setting, Statement, Statistic, Transient};
use crate::types::Type;
use crate::{Checked, Code, Db, Direction, Item, Name, Span};
use compsim_grammar::ast::{self, BlockKind, ModelMember};
use compsim_runtime::statistics::StatisticKind;
use rustc_hash::FxHashMap;

type Members = [ast::Annotated<ModelMember>];

struct ModelChecker<'db> {
    context: Context<'db>,
    scope: Scope,
    /// That of the oldest base that has a model.
    first_generation: usize,
    /// What each piece of code does. That is judged last, when the effects of the model's functions are known.
    uses: Vec<(Effects, Purpose, Option<usize>)>,
}

#[salsa::tracked]
pub fn behaviour(db: &dyn Db, item: Item) -> Checked<Behaviour> {
    let Some(model) = model_syntax(db, item) else { return Checked::default() };
    let scope = Scope::with_sizes(&signature(db, item).value);
    let mut checker = ModelChecker {
        context: Context::new(db, item),
        scope,
        first_generation: model.keyword.generation(),
        uses: Vec::new(),
    };
    let behaviour =
        if model.library.is_some() { checker.native(&model.members) } else { checker.model(&model.members) };
    checker.context.finish(behaviour)
}

/// The variables that start at the zero of a type which depends on the component's type arguments.
#[salsa::tracked(returns(deref))]
pub fn generic_zeros(db: &dyn Db, item: Item) -> Vec<(Name, Type)> {
    let is_zero =
        |body: &Body| matches!(body.statements.as_slice(), [Statement::Return(value)] if *value.kind == ExprKind::Zero);
    let variables =
        behaviour(db, item).value.variables.iter().filter(|(_, body)| is_zero(body) && body.result.is_generic());
    variables.map(|(name, body)| (name.clone(), body.result.clone())).collect()
}

fn belongs_to_pdevs_form(member: &ModelMember) -> bool {
    use BlockKind::*;
    matches!(member, ModelMember::Advance(_) | ModelMember::Block(Output | Internal | External | Confluent, _))
}

fn belongs_to_chart_form(member: &ModelMember) -> bool {
    use ModelMember::*;
    matches!(member, State(_) | History { .. } | Initial(_) | Transition { .. } | Defer(_) | Event { .. })
}

impl<'db> ModelChecker<'db> {
    fn model(&mut self, members: &Members) -> Behaviour {
        let is_chart = self.is_chart(members);
        let mut behaviour = Behaviour::default();
        let (variables, functions) = self.declare(members, is_chart, &mut behaviour);
        let changing = if is_chart { Purpose::ChartAction } else { Purpose::Internal("`start`") };
        for (index, member) in variables.into_iter().enumerate() {
            let (name, declared, value) = member;
            let (body, effects) =
                self.checker().expression(|checker| checker.variable_value(name, declared.as_ref(), value));
            self.uses.push((effects, changing, Some(index)));
            self.scope.values.insert(name.text.clone(), Meaning::Variable(index, body.result.clone()));
            behaviour.variables.push((name.text.clone(), body));
        }
        let mut function_effects = Vec::new();
        for (index, written) in functions.into_iter().enumerate() {
            let signature = self.model_scope().functions[index].clone();
            let outer = std::mem::replace(&mut self.context.generics, signature.generics.clone());
            let (body, effects) = self.checker().function(written, &signature);
            self.context.generics = outer;
            behaviour.functions.push((written.name.text.clone(), body));
            function_effects.push(effects);
        }
        let mut pdevs = Pdevs::default();
        for member in members {
            self.member(member, changing, &mut behaviour, &mut pdevs);
        }
        behaviour.form = if is_chart { Form::Chart(self.chart(members)) } else { Form::Pdevs(Box::new(pdevs)) };
        self.declare_event_name(&function_effects, &mut behaviour);
        self.verify_effects(function_effects, &behaviour);
        behaviour
    }

    /// It has the PDEVS form, with all its code in a library.
    fn native(&mut self, members: &Members) -> Behaviour {
        let mut behaviour = Behaviour::default();
        self.declare(members, false, &mut behaviour);
        for member in members {
            if !matches!(member.node, ModelMember::Port(_) | ModelMember::Statistic { follows: None, .. }) {
                let message = "an `extern` model holds only ports, and statistics without an expression";
                let help = "its state and its code belong in the library";
                self.context.error_with_help(Code::Misplaced, head(member.span), message, help);
            }
        }
        behaviour
    }

    fn is_chart(&mut self, members: &Members) -> bool {
        let pdevs = members.iter().find(|member| belongs_to_pdevs_form(&member.node));
        if let (Some(pdevs), Some(chart)) = (pdevs, members.iter().find(|member| belongs_to_chart_form(&member.node))) {
            let pdevs = self.context.at(head(pdevs.span));
            let chart = self.context.at(head(chart.span));
            let diagnostic =
                crate::Diagnostic::new(Code::Misplaced, chart, "a model is written in one form, and this mixes two")
                    .label(chart, "this belongs to the chart form")
                    .label(pdevs, "this belongs to the PDEVS form")
                    .help("use either `advance`, `output`, `internal` and `external`, or states, events and handlers");
            self.context.report(diagnostic);
        }
        pdevs.is_none()
    }

    /// Brings every name of the model into scope. Gives the variables and functions, whose code is still to be checked.
    #[expect(clippy::type_complexity, reason = "the tuples live for one call")]
    fn declare<'m>(
        &mut self,
        members: &'m Members,
        is_chart: bool,
        behaviour: &mut Behaviour,
    ) -> (Vec<(&'m ast::Name, Option<Type>, Option<&'m ast::Expr>)>, Vec<&'m ast::Function>) {
        let context = &mut self.context;
        let ports = &model_ports(context.db, context.item).value;
        let mut model = ModelScope { is_chart, ..ModelScope::default() };
        model.ports = ports.iter().map(|port| (port.name.clone(), port.clone())).collect();
        for (index, port) in ports.iter().enumerate().filter(|(_, port)| port.is_array) {
            self.scope.sizes.entry(port.name.clone()).or_insert(Setting::Length(index));
        }
        // Only names that code could confuse must differ, so a statistic may be called after an output.
        let parameters = signature(context.db, context.item).value.parameters.iter();
        let readable = ports.iter().filter(|port| !is_chart && port.direction == Direction::In);
        let mut values: FxHashMap<_, _> =
            parameters.map(|parameter| (parameter.name.clone(), parameter.location)).collect();
        for port in readable {
            if let Some(first) = values.insert(port.name.clone(), port.location) {
                context.report(crate::context::duplicate(&port.name, port.location, first));
            }
        }
        let mut signals = ports.iter().map(|port| (port.name.clone(), port.location)).collect();
        let mut function_names = FxHashMap::default();
        let mut variables = Vec::new();
        let mut functions = Vec::new();
        for member in members {
            match &member.node {
                ModelMember::Variable { name, ty, value } if context.declare(&mut values, name) => {
                    let declared = ty.as_ref().map(|ty| context.resolve_type(ty));
                    self.scope.values.insert(
                        name.text.clone(),
                        Meaning::Variable(variables.len(), declared.clone().unwrap_or_default()),
                    );
                    variables.push((name, declared, value.as_ref()));
                }
                ModelMember::Statistic { name, kind, .. } if context.declare(&mut values, name) => {
                    let kind = statistic_kind(context, kind);
                    self.scope.values.insert(name.text.clone(), Meaning::Statistic(behaviour.statistics.len(), kind));
                    let kind = kind.unwrap_or(StatisticKind::Level);
                    behaviour.statistics.push(Statistic { name: name.text.clone(), kind, follows: None });
                }
                ModelMember::Event { name, ty } if context.declare(&mut signals, name) => {
                    model.events.insert(name.text.clone(), context.resolve_payload(ty.as_ref()));
                }
                ModelMember::Function(function) if context.declare(&mut function_names, &function.name) => {
                    let outer = context.generics.len();
                    context.declare_generics(&function.generics);
                    model.functions.insert(function.name.text.clone(), context.function_signature(function, outer));
                    context.generics.truncate(outer);
                    functions.push(function);
                }
                _ => {}
            }
        }
        model.event_name_variable = variables.len();
        behaviour.events = model.events.clone().into_iter().collect();
        states::declare(context, members, &mut model);
        self.scope.model = Some(model);
        (variables, functions)
    }

    fn model_scope(&self) -> &ModelScope {
        self.scope.model.as_ref().expect("the model's names are declared first")
    }

    fn checker(&mut self) -> BodyChecker<'_, 'db> {
        BodyChecker::new(&mut self.context, &self.scope)
    }

    fn note(&mut self, (body, effects): (Body, Effects), purpose: Purpose) -> Body {
        self.uses.push((effects, purpose, None));
        body
    }

    fn condition(&mut self, written: &ast::Expr, ty: &Type, place: &'static str) -> Body {
        let checked = self.checker().expression(|checker| checker.check(written, ty));
        self.note(checked, Purpose::Condition(place))
    }

    /// Checks a member that is no declaration and no part of the chart.
    fn member(
        &mut self,
        member: &ast::Annotated<ModelMember>,
        starting: Purpose,
        behaviour: &mut Behaviour,
        pdevs: &mut Pdevs,
    ) {
        let (word, slot, body) = match &member.node {
            ModelMember::Statistic { name, follows: Some(follows), .. } => {
                let Some(&Meaning::Statistic(index, Some(kind))) = self.scope.values.get(&name.text) else { return };
                if kind != StatisticKind::Level {
                    return self.context.error(
                        Code::TypeMismatch,
                        follows.span,
                        "only a `level` can follow an expression",
                    );
                }
                let checked = self.checker().expression(|checker| checker.units(follows).0);
                behaviour.statistics[index].follows =
                    Some(self.note(checked, Purpose::Condition("the expression of a level")));
                return;
            }
            ModelMember::Invariant(condition) => {
                return behaviour.invariants.push(self.condition(condition, &Type::Bool, "an invariant"));
            }
            ModelMember::Transient { condition, within } => {
                let condition = self.condition(condition, &Type::Bool, "a `transient`");
                let within = within.as_ref().map(|limit| self.condition(limit, &Type::Time, "a `transient`"));
                return behaviour.transients.push(Transient { condition, within });
            }
            ModelMember::Advance(delay) => {
                ("advance", &mut pdevs.advance, self.condition(delay, &Type::Time, "`advance`"))
            }
            ModelMember::Block(kind, block) => {
                let (word, slot, purpose) = match kind {
                    BlockKind::Start => ("start", &mut behaviour.start, starting),
                    BlockKind::Output => ("output", &mut pdevs.output, Purpose::Output),
                    BlockKind::Internal => ("internal", &mut pdevs.internal, Purpose::Internal("`internal`")),
                    BlockKind::External => ("external", &mut pdevs.external, Purpose::External),
                    BlockKind::Confluent => ("confluent", &mut pdevs.confluent, Purpose::External),
                    BlockKind::Entry | BlockKind::Exit => {
                        let message = "`entry` and `exit` belong in a state";
                        let help = "what a model does first goes in `start`";
                        return self.context.error_with_help(Code::Misplaced, head(member.span), message, help);
                    }
                };
                let mut checker = self.checker();
                checker.is_confluent = *kind == BlockKind::Confluent;
                let checked = checker.block(block);
                (word, slot, self.note(checked, purpose))
            }
            _ => return,
        };
        let is_addition = |first: &Body| first.span.generation() != body.span.generation();
        if let Some(first) = slot.take_if(|first| is_addition(first) && !matches!(word, "advance" | "confluent")) {
            *slot = Some(in_turn(word, [first, body], &self.context.generics, &mut behaviour.functions));
        } else if let Some(first) = slot.replace(body) {
            self.context.report(crate::context::duplicate(
                word,
                self.context.at(head(member.span)),
                self.context.at(head(first.span)),
            ));
        }
    }

    fn verify_effects(&mut self, mut functions: Vec<Effects>, behaviour: &Behaviour) {
        let mut callers = vec![Vec::new(); functions.len()];
        for (caller, effects) in functions.iter().enumerate() {
            effects.calls.iter().for_each(|&(callee, span)| callers[callee].push((caller, span)));
        }
        let mut changed: Vec<usize> = (0..functions.len()).collect();
        while let Some(callee) = changed.pop() {
            let effects = functions[callee].clone();
            let name = &behaviour.functions[callee].0;
            changed.extend(
                callers[callee]
                    .iter()
                    .filter(|(caller, span)| functions[*caller].absorb(&effects, name, *span))
                    .map(|call| call.0),
            );
        }
        let holders = functions.iter().chain(self.uses.iter().map(|(effects, ..)| effects));
        let filters: Vec<Effects> = holders.flat_map(|effects| effects.conditions.clone()).collect();
        let filters =
            filters.into_iter().map(|effects| (effects, Purpose::Condition("the condition of `cancel`"), None));
        for (mut effects, purpose, initialised) in std::mem::take(&mut self.uses).into_iter().chain(filters) {
            for (callee, span) in effects.calls.clone() {
                effects.absorb(&functions[callee], &behaviour.functions[callee].0, span);
            }
            effects.verify(&mut self.context, purpose);
            if let Some((used, span)) =
                effects.last_variable.filter(|(used, _)| initialised.is_some_and(|own| *used >= own))
            {
                let message = format!("`{}` is used before it has its first value", behaviour.variables[used].0);
                self.context.error_with_help(
                    Code::UnknownName,
                    span,
                    message,
                    "variables start in the order written, so declare it earlier",
                );
            }
        }
    }
}

/// A base's block and then its extension's. Each becomes a function, so that a `return` leaves only its own.
fn in_turn(word: &str, blocks: [Body; 2], generics: &[Type], functions: &mut Vec<(Name, Body)>) -> Body {
    let span = blocks[1].span;
    let statements = blocks.map(|block| {
        let callee = Callee::Model(functions.len());
        functions.push((word.into(), block));
        let call = ExprKind::Call { callee, type_arguments: generics.to_vec(), arguments: Vec::new() };
        Statement::Evaluate(Expr::new(call, Type::Unit, span))
    });
    Body { result: Type::Unit, statements: statements.into(), span, ..Body::default() }
}

/// The first character of a member, since a label on a whole block is hard to read.
fn head(span: Span) -> Span {
    Span { start: span.start, end: compsim_grammar::Position { offset: span.start.offset + 1, ..span.start } }
}

fn statistic_kind(context: &mut Context, written: &ast::Name) -> Option<StatisticKind> {
    match written.text.as_str() {
        "counter" => Some(StatisticKind::Counter),
        "tally" => Some(StatisticKind::Tally),
        "level" => Some(StatisticKind::Level),
        other => {
            context.unknown(written, format!("there is no kind of statistic `{other}`"), ["counter", "tally", "level"]);
            None
        }
    }
}
