//! Paths from a name into its value, such as `jobs[1].tags`.

use super::Generator;
use super::types::Type;

#[derive(Clone)]
pub struct Path {
    pub text: String,
    pub ty: Type,
    /// The conditions under which it can be followed without a fault, outermost first.
    pub guards: Vec<String>,
    pub is_changeable: bool,
}

impl Path {
    pub fn requiring(mut self, guard: String) -> Path {
        self.guards.push(guard);
        self
    }

    pub fn when_not_empty(self) -> Path {
        let guard = format!("{}.len() > 0", self.text);
        self.requiring(guard)
    }

    fn step(&self, text: String, ty: &Type) -> Path {
        Path { text, ty: ty.clone(), ..self.clone() }
    }
}

impl Generator {
    /// One of the wanted paths among those met on a random walk into each visible name.
    pub fn path(&mut self, is_wanted: impl Fn(&Path) -> bool) -> Option<Path> {
        let mut found = Vec::new();
        for binding in self.scope.bindings.clone() {
            let is_changeable = self.scope.may_change(binding.access);
            let mut next = Some(Path { text: binding.name, ty: binding.ty, guards: Vec::new(), is_changeable });
            for _ in 0..4 {
                let Some(path) = next else { break };
                next = self.deeper(&path);
                found.extend(is_wanted(&path).then_some(path));
            }
        }
        self.pick_any(found)
    }

    pub fn place(&mut self, is_wanted: impl Fn(&Type) -> bool) -> Option<Path> {
        self.path(|path| path.is_changeable && is_wanted(&path.ty))
    }

    fn deeper(&mut self, path: &Path) -> Option<Path> {
        let text = &path.text;
        Some(match &path.ty {
            Type::Record(name) => {
                if let Some(subtype) = self.narrower_type(&path.ty).filter(|_| self.chance(40)) {
                    let narrowed = path.step(format!("({text} as {subtype})"), &subtype);
                    return Some(Path { is_changeable: false, ..narrowed.requiring(format!("{text} is {subtype}")) });
                }
                let field = self.pick_any(self.record(name).fields.clone())?;
                path.step(format!("{text}.{}", field.name), &field.ty)
            }
            Type::List(element) => {
                let index = match self.below(3) {
                    0 => format!("{text}.len()"),
                    1 => format!("{} % {text}.len() + 1", self.plain_value(&Type::Int)),
                    _ => "1".to_owned(),
                };
                path.clone().when_not_empty().step(format!("{text}[{index}]"), element)
            }
            Type::Map(key, value)
                if key.element().is_none() && !matches!(**key, Type::Record(_)) && self.chance(50) =>
            {
                let key = self.plain_value(key);
                path.step(format!("{text}[{key}]"), value).requiring(format!("{text}.contains({key})"))
            }
            Type::Map(_, value) => path.clone().when_not_empty().step(format!("{text}[{text}.keys()[1]]"), value),
            Type::Heap(element) => {
                Path { is_changeable: false, ..path.clone().when_not_empty().step(format!("{text}.peek()"), element) }
            }
            _ => return None,
        })
    }

    /// A name or a literal of a scalar type, which is cheap to repeat.
    fn plain_value(&mut self, ty: &Type) -> String {
        let names = self.scope.bindings.iter().filter(|binding| binding.ty == *ty).map(|binding| binding.name.clone());
        self.pick_any(names.collect()).filter(|_| self.chance(70)).unwrap_or_else(|| self.scalar_literal(ty))
    }

    /// `value`, which follows the path, or another value of type `ty` when that cannot be done.
    pub fn guarded_value(&mut self, path: &Path, value: String, ty: &Type) -> String {
        if path.guards.is_empty() || self.takes_a_risk() {
            return value;
        }
        // With no names in sight the other value needs no guards of its own, which would nest on and on.
        let bindings = std::mem::take(&mut self.scope.bindings);
        let otherwise = self.built(ty, 0);
        self.scope.bindings = bindings;
        format!("({} ? {value} : {otherwise})", path.guards.join(" && "))
    }

    pub fn guarded_statement(&mut self, path: &Path, statement: String) -> String {
        if path.guards.is_empty() || self.takes_a_risk() {
            return statement;
        }
        format!("if {} {{\n{statement}\n}}", path.guards.join(" && "))
    }

    /// An operand that is evaluated between a path's guards and its use. An effect there may undo the guards.
    pub fn operand_for(&mut self, path: &Path, make: impl FnOnce(&mut Self) -> String) -> String {
        if path.guards.is_empty() || self.chance(30) { make(self) } else { self.purely(make) }
    }
}
