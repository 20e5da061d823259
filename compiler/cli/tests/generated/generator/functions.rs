//! Constants, functions and calls.

use super::scope::{Access, Power};
use super::types::Type;
use super::{Generator, braced};

/// The most statements that one call, with the loops around it, may be expected to execute.
const COST_LIMIT: usize = 200;

#[derive(Clone)]
pub struct Function {
    name: String,
    power: Power,
    /// Whether it takes, before the other parameters, the number of levels that it may still recurse.
    is_recursive: bool,
    /// Whether it has a `T` of its own, which is the type of its first parameter.
    is_generic: bool,
    parameters: Vec<Type>,
    result: Option<Type>,
    cost: usize,
}

impl Generator {
    pub fn declare_constants(&mut self) {
        for _ in 0..self.between(1, 3) {
            let ty = self.any_type();
            let value = self.stored(&ty, 2);
            let name = self.bind_new("FIXED", ty.clone(), Access::Fixed);
            self.items.push(format!("const {name}: {ty} = {value};"));
        }
    }

    pub fn declare_file_function(&mut self) {
        let is_generic = self.chance(30);
        let declaration = self.function(Power::Computing, is_generic);
        self.items.push(declaration);
    }

    /// Declares a function for a connection's `via`, and gives its name.
    pub fn declare_adapter(&mut self, from: &Type, to: &Type) -> String {
        let name = self.name("adapt");
        let declaration = self.in_body(Power::Computing, |this| {
            let parameter = this.bind_new("given", from.clone(), Access::Fixed);
            let remark = if this.chance(30) { format!("log({parameter}); ") } else { String::new() };
            format!("fn {name}({parameter}: {from}) -> {to} {{ {remark}return {}; }}", this.stored(to, 2))
        });
        self.items.push(declaration);
        name
    }

    /// Gives the text of a function, which later code can call.
    pub fn function(&mut self, power: Power, is_generic: bool) -> String {
        let (function, declaration) = self.in_body(power, |this| {
            this.scope.has_type_parameter |= is_generic;
            this.scope.cost = 1;
            let (mut function, header) = this.header(power, is_generic);
            this.scope.result = function.result.clone();
            let mut lines = Vec::new();
            if function.is_recursive {
                lines.push(format!("if levels <= 0 {{ {} }}", this.last_statement(0)));
                lines.extend(this.statements(1, 0));
                let call = this.call_of(&function, "levels - 1".to_owned(), &Type::Parameter, 1);
                lines.push(this.kept_result(call, function.result.clone()));
            }
            lines.extend(this.statements(3, 2));
            lines.push(this.last_statement(2));
            function.cost = this.scope.cost * if function.is_recursive { 4 } else { 1 };
            (function, format!("{header} {}", braced(&lines)))
        });
        self.functions.push(function);
        declaration
    }

    /// Chooses a signature, and binds its parameters.
    fn header(&mut self, power: Power, is_generic: bool) -> (Function, String) {
        let name = self.name("work");
        let is_recursive = self.chance(30);
        let mut parameters = self.several(0, 3, |this| (this.name("given"), this.any_type()));
        if is_generic {
            parameters.insert(0, ("spare".to_owned(), Type::Parameter));
        }
        let has_result = matches!(power, Power::Computing | Power::Reading) || self.chance(60);
        let result = has_result.then(|| self.any_type());
        let mut written = Vec::new();
        for (name, ty) in is_recursive.then(|| ("levels".to_owned(), Type::Int)).iter().chain(&parameters) {
            self.bind(name, ty.clone(), Access::Fixed);
            written.push(format!("{name}: {ty}"));
        }
        let arrow = result.as_ref().map(|ty| format!(" -> {ty}")).unwrap_or_default();
        let header = format!("fn {name}{}({}){arrow}", if is_generic { "<T>" } else { "" }, written.join(", "));
        let parameters = parameters.into_iter().map(|(_, ty)| ty).collect();
        (Function { name, power, is_recursive, is_generic, parameters, result, cost: 0 }, header)
    }

    fn last_statement(&mut self, depth: usize) -> String {
        match self.scope.result.clone() {
            Some(result) => format!("return {};", self.stored(&result, depth)),
            None => "return;".to_owned(),
        }
    }

    fn kept_result(&mut self, call: String, result: Option<Type>) -> String {
        match result.filter(|_| self.chance(85)) {
            Some(ty) => format!("var {}: {ty} = {call};", self.bind_new("result", ty.clone(), Access::Local)),
            None => format!("{call};"),
        }
    }

    pub fn call_statement(&mut self) -> Option<String> {
        let argument = self.type_argument();
        let function = self.callable(|_| true)?;
        let call = self.outer_call_of(&function, &argument, 2);
        Some(self.kept_result(call, function.result_for(&argument)))
    }

    pub fn call_giving(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let arguments = [self.type_argument(), ty.clone(), ty.element().unwrap_or(ty).clone()];
        let fitting_argument = |function: &Function| {
            arguments
                .iter()
                .find(|argument| !argument.has_range() && function.result_for(argument).as_ref() == Some(ty))
        };
        let function = self.callable(|function| fitting_argument(function).is_some())?;
        Some(self.outer_call_of(&function, fitting_argument(&function)?, depth))
    }

    fn callable(&mut self, is_wanted: impl Fn(&Function) -> bool) -> Option<Function> {
        let is_affordable = |function: &Function| function.cost * self.scope.repeats() <= COST_LIMIT;
        let allowed =
            self.functions.iter().filter(|function| self.scope.allows(function.power) && is_affordable(function));
        self.pick_any(allowed.filter(|function| is_wanted(function)).cloned().collect())
    }

    /// A call from outside the function.
    fn outer_call_of(&mut self, function: &Function, type_argument: &Type, depth: usize) -> String {
        self.scope.cost += function.cost * self.scope.repeats();
        let levels = format!("{} % 4", self.int(0));
        self.call_of(function, levels, type_argument, depth)
    }

    fn call_of(&mut self, function: &Function, levels: String, type_argument: &Type, depth: usize) -> String {
        let mut arguments = Vec::from_iter(function.is_recursive.then_some(levels));
        for ty in &function.parameters {
            // An argument from which `T` is inferred must have the very type.
            let is_open = function.is_generic && ty.is_generic();
            arguments.push(if is_open {
                self.expr(&ty.substituted(type_argument), depth)
            } else {
                self.stored(ty, depth)
            });
        }
        format!("{}({})", function.name, arguments.join(", "))
    }
}

impl Function {
    fn result_for(&self, type_argument: &Type) -> Option<Type> {
        let result = self.result.as_ref()?;
        Some(if self.is_generic { result.substituted(type_argument) } else { result.clone() })
    }
}
