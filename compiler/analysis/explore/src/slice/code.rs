//! One pass over a function, from its end to its start.

use super::{Demand, ELEMENT, Slice};
use crate::Subject;
use compsim_ir::{Expr, ExprKind, FunctionId, ModelId, Mutation, Node, Place, Projection, Query, Root, Statement};
use compsim_runtime::fault::FaultCode;
use compsim_runtime::scalar::ScalarOp;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Value;
use compsim_runtime::with_stack;

pub struct Pass<'a> {
    slice: &'a mut Slice,
    subject: &'a Subject<'a>,
    function: FunctionId,
    model: Option<ModelId>,
    /// Whether a `Return` here would skip something that counts.
    is_followed: bool,
    /// Whether the innermost loop counts.
    is_in_loop: bool,
    has_effects: bool,
}

impl<'a> Pass<'a> {
    pub fn over(slice: &'a mut Slice, subject: &'a Subject<'a>, function: FunctionId) {
        let source = &subject.program.functions[function.index()];
        let mut pass = Pass {
            slice,
            subject,
            function,
            model: source.model,
            is_followed: false,
            is_in_loop: false,
            has_effects: false,
        };
        let body = pass.block(&source.body);
        let sliced = &mut pass.slice.functions[function.index()];
        pass.slice.has_grown |= pass.has_effects && !sliced.has_effects;
        (sliced.body, sliced.has_effects) = (body, sliced.has_effects || pass.has_effects);
    }

    /// Empty if nothing in it counts.
    fn block(&mut self, statements: &[Statement]) -> Vec<Statement> {
        let was_followed = self.is_followed;
        let mut kept = Vec::new();
        for statement in statements.iter().rev() {
            kept.extend(with_stack(|| self.statement(statement)));
            self.is_followed |= !kept.is_empty();
        }
        self.is_followed = was_followed;
        kept.reverse();
        kept
    }

    fn effect(&mut self, statement: Statement) -> Option<Statement> {
        self.has_effects = true;
        Some(statement)
    }

    fn statement(&mut self, statement: &Statement) -> Option<Statement> {
        match statement {
            Statement::Assign(place, value) => match self.demand_at(place) {
                Demand::Nothing => self.effects_of(place.operands().chain([value])),
                demand => Some(Statement::Assign(self.place(place), self.operand(value, &demand))),
            },
            Statement::Evaluate(value) | Statement::Observe(_, value) | Statement::Log(value) => {
                self.effects_of([value])
            }
            // A check of a range would make every variable that has one count, so it stays only where that does anyway.
            Statement::If(condition, then, otherwise)
                if let ([], [Statement::Fault(code, message)]) = (&then[..], &otherwise[..])
                    && *code != FaultCode::AssertionFailed
                    && self.is_at_hand(condition) =>
            {
                let text = constant_text(message).unwrap_or("a value is out of range here".to_owned());
                let fault = Statement::Fault(*code, Expr { kind: ExprKind::Literal(Value::string(text)), ..*message });
                Some(Statement::If(self.operand(condition, &Demand::ITSELF), Vec::new(), vec![fault]))
            }
            Statement::If(condition, then, otherwise) => match (self.block(then), self.block(otherwise)) {
                (then, otherwise) if then.is_empty() && otherwise.is_empty() => self.effects_of([condition]),
                (then, otherwise) => Some(Statement::If(self.operand(condition, &Demand::ITSELF), then, otherwise)),
            },
            Statement::Switch(subject, cases) => {
                let cases = cases.iter().map(|(case, body)| (*case, self.block(body)));
                match cases.filter(|(_, body)| !body.is_empty()).collect::<Vec<_>>() {
                    cases if cases.is_empty() => self.effects_of([subject]),
                    cases => Some(Statement::Switch(self.operand(subject, &Demand::ITSELF), cases)),
                }
            }
            Statement::Loop(body, site) => {
                let counts = self.slice.loops.contains(&(&raw const *statement));
                let outer = (self.is_in_loop, self.is_followed);
                (self.is_in_loop, self.is_followed) = (counts, counts || self.is_followed);
                let body = self.block(body);
                (self.is_in_loop, self.is_followed) = outer;
                self.slice.has_grown |= !body.is_empty() && self.slice.loops.insert(statement);
                (!body.is_empty()).then_some(Statement::Loop(body, *site))
            }
            Statement::Break | Statement::Continue => self.is_in_loop.then(|| statement.clone()),
            Statement::Return(value) => match self.slice.functions[self.function.index()].result.clone() {
                Demand::Nothing if !self.is_followed => self.effects_of([value]),
                demand => Some(Statement::Return(self.operand(value, &demand))),
            },
            Statement::Emit { output, element, value } => {
                let Some(demand) = self.slice.outputs.get(&(self.model?, *output)).cloned() else {
                    return self.effects_of(element.iter().chain([value]));
                };
                let element = element.as_ref().map(|element| self.operand(element, &Demand::ITSELF));
                let value = self.operand(value, &demand);
                self.effect(Statement::Emit { output: *output, element, value })
            }
            Statement::Sample(..) | Statement::Stop => self.effect(statement.clone()),
            Statement::Fault(code @ FaultCode::AssertionFailed, message) => {
                let kind =
                    ExprKind::Literal(Value::string(constant_text(message).unwrap_or("assertion failed".into())));
                self.effect(Statement::Fault(*code, Expr { kind, ..*message }))
            }
            Statement::Fault(..) => None,
        }
    }

    fn effects_of<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Option<Statement> {
        let mut kept: Vec<_> = exprs.into_iter().filter_map(|expr| self.expr(expr, &Demand::Nothing)).collect();
        let last = kept.pop()?;
        let ty = last.ty;
        let site = last.site;
        let others = kept.into_iter().map(Statement::Evaluate).collect();
        Some(Statement::Evaluate(Expr { kind: ExprKind::Block(others, Box::new(last)), ty, site }))
    }

    fn root(&mut self, root: Root) -> &mut Demand {
        match (root, self.model) {
            (Root::Variable(variable), Some(model)) => &mut self.slice.variables[model.index()][variable.index()],
            (Root::Local(local), _) => &mut self.slice.functions[self.function.index()].locals[local.index()],
            (Root::Variable(_), None) => unreachable!("only a model's functions have variables"),
        }
    }

    fn demand_at(&mut self, place: &Place) -> Demand {
        place.path.iter().fold(&*self.root(place.root), |demand, projection| demand.part(part_of(projection))).clone()
    }

    /// One that is changed.
    fn place(&mut self, place: &Place) -> Place {
        self.has_effects |= matches!(place.root, Root::Variable(_));
        let path = place.path.iter().map(|projection| match projection {
            Projection::Field(field) => Projection::Field(*field),
            Projection::Index(index) => Projection::Index(self.operand(index, &Demand::ITSELF)),
            Projection::Key(key) => Projection::Key(self.operand(key, &Demand::Everything)),
        });
        Place { root: place.root, path: path.collect() }
    }

    fn operand(&mut self, expr: &Expr, demand: &Demand) -> Expr {
        self.expr(expr, demand).unwrap_or(Expr { kind: ExprKind::Literal(Value::Unit), ..*expr })
    }

    fn operands<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, demand: impl Fn(u32) -> Demand) -> Vec<Expr> {
        exprs.into_iter().zip(0..).map(|(expr, index)| self.operand(expr, &demand(index))).collect()
    }

    /// `None` if neither its value nor anything that it does counts.
    fn expr(&mut self, expr: &Expr, demand: &Demand) -> Option<Expr> {
        Some(Expr { kind: with_stack(|| self.kind(expr, demand))?, ..*expr })
    }

    fn only_effects<'e>(&mut self, whole: &Expr, operands: impl IntoIterator<Item = &'e Expr>) -> Option<ExprKind> {
        let nothing = Expr { kind: ExprKind::Literal(Value::Unit), ..*whole };
        Some(ExprKind::Block(vec![self.effects_of(operands)?], Box::new(nothing)))
    }

    fn kind(&mut self, expr: &Expr, demand: &Demand) -> Option<ExprKind> {
        let mut inner = |operand: &Expr, demand: Demand| self.expr(operand, &demand).map(Box::new);
        match &expr.kind {
            ExprKind::Call(function, arguments) => {
                let callee = &mut self.slice.functions[function.index()];
                self.slice.has_grown |= callee.result.add(demand);
                self.has_effects |= callee.has_effects;
                if demand.is_nothing() && !callee.has_effects {
                    return self.only_effects(expr, arguments);
                }
                let parameters = callee.locals[..arguments.len()].to_vec();
                Some(ExprKind::Call(*function, self.operands(arguments, |index| parameters[index as usize].clone())))
            }
            ExprKind::Block(statements, value) => {
                let value = self.expr(value, demand);
                let statements = self.block(statements);
                (value.is_some() || !statements.is_empty()).then(|| {
                    let value = value.unwrap_or(Expr { kind: ExprKind::Literal(Value::Unit), ..*expr });
                    ExprKind::Block(statements, Box::new(value))
                })
            }
            ExprKind::If(operands) => match [1, 2].map(|branch| self.expr(&operands[branch], demand)) {
                [None, None] => self.only_effects(expr, [&operands[0]]),
                branches => {
                    let nothing = || Expr { kind: ExprKind::Literal(Value::Unit), ..*expr };
                    let [then, otherwise] = branches.map(|branch| branch.unwrap_or_else(nothing));
                    Some(ExprKind::If(Box::new([self.operand(&operands[0], &Demand::ITSELF), then, otherwise])))
                }
            },
            ExprKind::Mutate(mutation, place, operands) => self.mutation(expr, *mutation, place, operands, demand),
            ExprKind::Foreign(..) => unreachable!("a subject has no native code"),
            ExprKind::Upcast(record) => inner(record, demand.clone()).map(ExprKind::Upcast),
            ExprKind::Downcast(record) => inner(record, demand.clone()).map(ExprKind::Downcast),
            ExprKind::Deadline(operand) | ExprKind::Field(operand, _) | ExprKind::Is(operand, _)
                if demand.is_nothing() =>
            {
                self.only_effects(expr, [&**operand])
            }
            ExprKind::Compare(_, operands) if demand.is_nothing() => self.only_effects(expr, &**operands),
            ExprKind::Scalar(_, operands)
            | ExprKind::Draw(_, operands)
            | ExprKind::List(operands)
            | ExprKind::Record(operands)
            | ExprKind::Query(_, operands)
                if demand.is_nothing() =>
            {
                self.only_effects(expr, operands)
            }
            _ if demand.is_nothing() => None,
            ExprKind::Deadline(delay) => inner(delay, Demand::Finiteness).map(ExprKind::Deadline),
            ExprKind::Field(record, field) => Some(ExprKind::Field(inner(record, demand.within(*field))?, *field)),
            ExprKind::Is(record, ty) => Some(ExprKind::Is(inner(record, Demand::ITSELF)?, *ty)),
            ExprKind::Read(root) => {
                self.slice.has_grown |= self.root(*root).add(demand);
                Some(ExprKind::Read(*root))
            }
            ExprKind::Compare(comparison, operands) => {
                let operands = [0, 1].map(|side| self.operand(&operands[side], &Demand::Everything));
                Some(ExprKind::Compare(*comparison, Box::new(operands)))
            }
            // `elapsed` is any number that is not negative, which is all that a search knows of the steps that are
            // left.
            ExprKind::Scalar(ScalarOp::SubtractTime | ScalarOp::SubtractDelay, operands)
                if self.is_last_transition(&operands[1]) =>
            {
                Some(ExprKind::StepsLeft)
            }
            ExprKind::Scalar(op, operands) => {
                // A quotient is infinite if its divisor is 0.
                let of =
                    |index| if (*op, index) == (ScalarOp::DivideFloat, 1) { Demand::ITSELF } else { demand.clone() };
                Some(ExprKind::Scalar(*op, self.operands(operands, of)))
            }
            ExprKind::Draw(distribution, arguments) => {
                Some(ExprKind::Draw(*distribution, self.operands(arguments, |_| demand.clone())))
            }
            ExprKind::List(elements) => Some(ExprKind::List(self.operands(elements, |_| demand.part(ELEMENT).clone()))),
            ExprKind::Record(fields) => {
                Some(ExprKind::Record(self.operands(fields, |field| demand.part(field).clone())))
            }
            ExprKind::Query(query, operands) => {
                let of = |index| match (query, index) {
                    (Query::Index | Query::Lookup | Query::Peek, 0) => demand.within(ELEMENT),
                    (Query::Text, _) | (_, 1) => Demand::Everything,
                    _ => Demand::ITSELF,
                };
                Some(ExprKind::Query(*query, self.operands(operands, of)))
            }
            kind @ (ExprKind::Literal(_)
            | ExprKind::Empty
            | ExprKind::Constant(_)
            | ExprKind::Now
            | ExprKind::StepsLeft) => Some(kind.clone()),
        }
    }

    /// Whether it only compares something that counts with what is there anyway.
    fn is_at_hand(&mut self, condition: &Expr) -> bool {
        let settings = self.model.map_or(&[][..], |model| &self.subject.program.models[model.index()].settings);
        let mut counts = false;
        let is_plain = Node::Expr(condition).descendants().all(|node| match node {
            Node::Expr(Expr { kind: ExprKind::Read(Root::Variable(variable)), .. }) if settings.contains(variable) => {
                true
            }
            Node::Expr(Expr { kind: ExprKind::Read(root), .. }) => {
                counts = true;
                matches!(self.root(*root), Demand::Parts(_) | Demand::Everything)
            }
            Node::Expr(expr) => matches!(expr.kind, ExprKind::Literal(_) | ExprKind::Compare(..) | ExprKind::If(_)),
            Node::Statement(_) => false,
        });
        is_plain && counts
    }

    fn is_last_transition(&self, expr: &Expr) -> bool {
        let variable = self.model.and_then(|model| self.subject.untimed_models[model.index()].last_transition);
        expr.ty == TypeId::TIME && matches!(expr.kind, ExprKind::Read(Root::Variable(read)) if Some(read) == variable)
    }

    fn mutation(
        &mut self,
        whole: &Expr,
        mutation: Mutation,
        place: &Place,
        operands: &[Expr],
        demand: &Demand,
    ) -> Option<ExprKind> {
        if whole.ty != TypeId::UNIT {
            let on_root = place.path.iter().rfold(demand.within(ELEMENT), |inner, step| inner.within(part_of(step)));
            self.slice.has_grown |= self.root(place.root).add(&on_root);
        }
        let collection = self.demand_at(place);
        // A bag never has two events to sort.
        if collection.is_nothing() || mutation == Mutation::SortByFirstField {
            return self.only_effects(whole, place.operands().chain(operands));
        }
        let element = collection.part(ELEMENT);
        let of = |index| match (mutation, index) {
            (Mutation::Insert | Mutation::Remove | Mutation::RemoveAt, 0) => Demand::Everything,
            (Mutation::PushByPriority, 0) => element.then(Demand::ITSELF),
            (Mutation::PushRanked, 0 | 1) => Demand::Nothing,
            _ => element.clone(),
        };
        Some(ExprKind::Mutate(mutation, self.place(place), self.operands(operands, of)))
    }
}

fn part_of(projection: &Projection) -> u32 {
    if let Projection::Field(field) = projection { *field } else { ELEMENT }
}

fn constant_text(expr: &Expr) -> Option<String> {
    match &expr.kind {
        ExprKind::Literal(Value::String(text)) => Some(text.to_string()),
        ExprKind::Block(_, inner) => constant_text(inner),
        ExprKind::Query(Query::Concatenate, parts) => parts.iter().map(constant_text).collect(),
        _ => None,
    }
}
