//! Statements and blocks.

use super::paths::Path;
use super::scope::Access;
use super::types::Type;
use super::{Generator, braced};

impl Generator {
    /// Up to `most` statements in the current scope. `depth` limits how far blocks nest in them.
    pub fn statements(&mut self, most: usize, depth: usize) -> Vec<String> {
        let first_local = self.scope.bindings.len();
        let mut lines = self.several(1, most, |this| this.statement(depth));
        // A wrong value can only be noticed if it is shown.
        let locals: Vec<&str> = self.scope.bindings[first_local..].iter().map(|local| local.name.as_str()).collect();
        if !locals.is_empty() && self.scope.repeats() <= 6 {
            lines.push(format!("log({});", locals.join(", ")));
        }
        lines
    }

    fn block(&mut self, depth: usize) -> String {
        self.scoped(|this| braced(&this.statements(2, depth)))
    }

    fn statement(&mut self, depth: usize) -> String {
        self.scope.cost += self.scope.repeats();
        loop {
            let may_loop = depth > 0 && self.scope.repeats() <= 6;
            let attempt = match self.below(32) {
                0..=2 => Some(self.declaration()),
                3 | 4 => self.copy_and_change(),
                5..=8 => self.place(|_| true).map(|place| self.assignment(&place)),
                9..=13 => self.place(|ty| ty.element().is_some()).map(|place| self.mutation(place)),
                14 | 15 if depth > 0 => Some(self.branches(depth - 1)),
                16 if depth > 0 => Some(self.selection(depth - 1)),
                17..=19 if may_loop => Some(self.repetition(depth - 1)),
                20 if self.scope.result.is_some() || !self.scope.loops.is_empty() || self.chance(30) => {
                    Some(self.jump())
                }
                21 | 22 => self.call_statement(),
                23 => self.disturbed_statement(),
                24 | 25 => self.observation(),
                26..=28 => self.sending(),
                29 => self.cancellation(),
                30 => self.hazard(),
                31 if self.scope.repeats() <= 6 => Some(self.remark()),
                _ => None,
            };
            if let Some(statement) = attempt {
                return statement;
            }
        }
    }

    fn declaration(&mut self) -> String {
        let (keyword, access) = self.pick(&[("let", Access::Fixed), ("var", Access::Local), ("var", Access::Local)]);
        format!("{keyword} {}", self.typed_name("local", access))
    }

    /// What follows `let` or `var`, with the type or the value left out where that is allowed.
    pub fn typed_name(&mut self, stem: &str, access: Access) -> String {
        let ty = self.any_type();
        let rest = match self.below(4) {
            0 if access != Access::Fixed && self.has_zero(&ty) => format!(": {ty}"),
            1 if !ty.has_range() => format!(" = {}", self.expr(&ty, 2)),
            _ => format!(": {ty} = {}", self.stored(&ty, 2)),
        };
        format!("{}{rest};", self.bind_new(stem, ty, access))
    }

    /// Changes one of two values that may share their storage.
    fn copy_and_change(&mut self) -> Option<String> {
        let source =
            self.path(|path| path.ty.element().is_some() || matches!(path.ty, Type::Record(_) | Type::String))?;
        let value = self.guarded_value(&source, source.text.clone(), &source.ty);
        let copy = self.bind_new("copy", source.ty.clone(), Access::Local);
        let changed = if source.is_changeable && self.chance(50) { &source.text } else { &copy };
        let place =
            self.path(|path| path.is_changeable && path.text.starts_with(changed)).unwrap_or_else(|| source.clone());
        let is_mutation = place.ty.element().is_some();
        let change = if is_mutation { self.mutation(place) } else { self.assignment(&place) };
        Some(format!("var {copy}: {} = {value};\n{change}", source.ty))
    }

    fn assignment(&mut self, place: &Path) -> String {
        let change = self.operand_for(place, |this| match (&place.ty, this.below(5)) {
            (Type::Int, 0 | 1) => format!("{} {} % 7", this.text(&["+=", "-="]), this.int(2)),
            (Type::Int, 2) => format!("*= {} % 3 - 1", this.int(1)),
            (Type::Float, 0..=2) => format!("{} {}", this.text(&["+=", "-=", "*="]), this.stored(&Type::Float, 2)),
            (Type::Time, 0 | 1) => format!("{} {} % 2", this.text(&["+=", "-="]), this.expr(&Type::Time, 1)),
            (ty, _) => format!("= {}", this.stored(ty, 2)),
        });
        let text = &place.text;
        if place.ty == Type::String && self.chance(40) {
            let suffix = self.operand_for(place, |this| this.expr(&Type::String, 1));
            return self.guarded_statement(place, format!("if {text}.len() < 30 {{ {text} += {suffix}; }}"));
        }
        self.guarded_statement(place, format!("{text} {change};"))
    }

    fn branches(&mut self, depth: usize) -> String {
        let mut arms = self.several(1, 2, |this| format!("if {} {}", this.built(&Type::Bool, 2), this.block(depth)));
        if self.chance(40) {
            arms.push(self.block(depth));
        }
        arms.join(" else ")
    }

    fn selection(&mut self, depth: usize) -> String {
        let ty = self.pick(&[Type::Basic, Type::Wide, Type::Wide]);
        let mut labels: Vec<String> = ty.labels().iter().map(|label| format!("{ty}.{label}")).collect();
        let subject = self.expr(&ty, 1);
        let mut arms = Vec::new();
        while !labels.is_empty() {
            let count = self.between(1, labels.len().min(2));
            let patterns: Vec<String> = (0..count).map(|_| labels.swap_remove(self.below(labels.len()))).collect();
            if !arms.is_empty() && self.chance(50) {
                arms.push(format!("_ => {}", self.block(depth)));
                break;
            }
            arms.push(format!("{} => {}", patterns.join(", "), self.block(depth)));
        }
        format!("match {subject} {}", braced(&arms))
    }

    fn repetition(&mut self, depth: usize) -> String {
        self.scoped(|this| {
            let collection =
                this.path(|path| matches!(path.ty, Type::List(_) | Type::Map(..))).filter(|_| this.chance(60));
            let (header, first_line) = match collection {
                Some(path) => (this.loop_over(&path), None),
                None if this.chance(60) => {
                    let bounds = format!("{}..{} % 4", this.text(&["1", "0", "-1"]), this.int(1));
                    (format!("for {} in {bounds}", this.bind_new("turn", Type::Int, Access::Fixed)), None)
                }
                None => {
                    let turn = this.bind_new("turn", Type::Int, Access::Fixed);
                    let condition = format!("{turn} < 4 && ({turn} < 1 || {})", this.built(&Type::Bool, 1));
                    (format!("var {turn} = 0;\nwhile {condition}"), Some(format!("{turn} += 1;")))
                }
            };
            this.scope.loops.push(5);
            let mut lines: Vec<String> = first_line.into_iter().chain(this.statements(3, depth)).collect();
            if this.chance(40) {
                lines.extend([this.jump(), this.statement(0)]);
            }
            format!("{header} {}", braced(&lines))
        })
    }

    fn loop_over(&mut self, collection: &Path) -> String {
        let value = self.guarded_value(collection, collection.text.clone(), &collection.ty);
        let (element, suffix) = match &collection.ty {
            Type::Map(key, _) => (&**key, ".keys()"),
            list => (list.element().expect("the path leads to a collection"), ""),
        };
        format!("for {} in {value}{suffix}", self.bind_new("each", element.clone(), Access::Fixed))
    }

    fn jump(&mut self) -> String {
        let jump = match self.scope.result.clone() {
            _ if !self.scope.loops.is_empty() && self.chance(75) => self.text(&["break", "continue"]),
            Some(result) => format!("return {}", self.stored(&result, 1)),
            None => "return".to_owned(),
        };
        format!("if {} {{ {jump}; }}", self.built(&Type::Bool, 1))
    }

    /// A `log`, or an assertion that holds.
    fn remark(&mut self) -> String {
        if self.chance(25) {
            return format!("assert {} % 3 < 3, {};", self.int(1), self.expr(&Type::String, 1));
        }
        let values = self.several(1, 2, |this| {
            let ty = this.any_type();
            this.expr(&ty, 3)
        });
        format!("log({});", values.join(", "))
    }
}
