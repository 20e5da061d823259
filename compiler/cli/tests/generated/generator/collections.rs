//! Building and changing lists, maps and heaps.

use super::Generator;
use super::paths::Path;
use super::scope::{Access, Power};
use super::types::Type;

/// A function of the model that changes one of its list variables, and gives 1.
#[derive(Clone)]
pub struct Disturber {
    function: String,
    list: Path,
    /// Whether the list keeps its first element.
    keeps_length: bool,
}

impl Generator {
    pub fn built_collection(&mut self, ty: &Type, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match ty {
            Type::Map(key, value) => format!("map_of({}, {})", self.expr(key, inner), self.expr(value, inner)),
            Type::Heap(element) => format!("heap_of({})", self.expr(&Type::List(element.clone()), inner)),
            Type::List(_) if depth > 0 && self.chance(15) => format!("reversed({})", self.expr(ty, inner)),
            _ => {
                let element = ty.element().expect("the type is a collection");
                if let Some(map) = self.path(|path| matches!(&path.ty, Type::Map(key, _) if **key == *element))
                    && depth > 0
                    && self.chance(50)
                {
                    return self.guarded_value(&map, format!("{}.keys()", map.text), ty);
                }
                let longest = if depth == 0 || self.weight(element) > 5 { 1 } else { 3 };
                format!("[{}]", self.several(1, longest, |this| this.expr(element, inner)).join(", "))
            }
        }
    }

    /// An expression that takes an element out of a list or a heap.
    pub fn removal_giving(&mut self, ty: &Type) -> Option<String> {
        let place =
            self.place(|found| matches!(found, Type::List(element) | Type::Heap(element) if **element == *ty))?;
        let removal = self.removal_from(&place);
        Some(self.guarded_value(&place.when_not_empty(), removal, ty))
    }

    fn removal_from(&mut self, place: &Path) -> String {
        let text = &place.text;
        match (&place.ty, self.below(3)) {
            (Type::List(_), 0) => format!("{text}.pop_front()"),
            (Type::List(_), 1) => format!("{text}.remove_at({} % {text}.len() + 1)", self.purely(|this| this.int(0))),
            _ => format!("{text}.pop()"),
        }
    }

    /// A statement that adds to a collection or takes from it.
    pub fn mutation(&mut self, place: Path) -> String {
        let text = place.text.clone();
        match (&place.ty, self.below(16)) {
            (_, 0) => self.guarded_statement(&place, format!("{text}.clear();")),
            (Type::Map(key, _), 1..=3) => {
                let key = self.operand_for(&place, |this| this.stored(key, 1));
                self.guarded_statement(&place, format!("{text}.remove({key});"))
            }
            (Type::Map(..), 4) => {
                self.guarded_statement(&place.when_not_empty(), format!("{text}.remove({text}.keys()[1]);"))
            }
            (_, 1..=4) => {
                let removal = self.removal_from(&place);
                self.guarded_statement(&place.when_not_empty(), format!("{removal};"))
            }
            (_, 5 | 6) if self.scope.loops.is_empty() && self.weight(&place.ty) <= 10 => self.churn(&place),
            _ => {
                let addition = self.addition_to(&place);
                self.guarded_statement(&place, format!("if {text}.len() < 6 {{ {addition} }}"))
            }
        }
    }

    fn addition_to(&mut self, place: &Path) -> String {
        let text = &place.text;
        self.operand_for(place, |this| match &place.ty {
            Type::Map(key, value) => format!("{text}[{}] = {};", this.stored(key, 1), this.stored(value, 1)),
            Type::Heap(element) => format!("{text}.push({}, {});", this.measure(1), this.stored(element, 1)),
            ty => {
                let element = ty.element().expect("the place holds a collection");
                format!("{text}.{}({});", this.text(&["push", "push", "push_front"]), this.stored(element, 1))
            }
        })
    }

    /// Grows a copy well past its first capacity and shrinks it again, so that buffers wrap, grow and rehash.
    fn churn(&mut self, source: &Path) -> String {
        let copy = Path { text: self.name("grown"), guards: Vec::new(), ..source.clone() };
        let name = &copy.text;
        let ty = &copy.ty;
        let count = self.between(9, 40);
        let (turn, addition) = self.scoped(|this| {
            this.scope.loops.push(count);
            (this.bind_new("turn", Type::Int, Access::Fixed), this.addition_to(&copy))
        });
        self.scope.cost += 2 * count;
        let removal = match ty {
            Type::Map(..) => format!("{name}.remove({name}.keys()[{turn} % {name}.len() + 1])"),
            _ => self.removal_from(&copy),
        };
        let lines = [
            format!("var {name}: {ty} = {};", self.guarded_value(source, source.text.clone(), ty)),
            format!("for {turn} in 1..{count} {{\n{addition}\nif {turn} % 3 == 0 {{ {removal}; }}\n}}"),
            format!("log({name});"),
        ];
        lines.join("\n")
    }

    /// Declares a [`Disturber`], if the model has a list.
    pub fn declare_disturber(&mut self) -> Option<String> {
        self.in_body(Power::Acting, |this| {
            let list =
                this.path(|path| path.is_changeable && path.guards.is_empty() && matches!(path.ty, Type::List(_)))?;
            let function = this.name("disturb");
            let text = &list.text;
            let element = list.ty.element()?;
            let keeps_length = this.chance(60);
            let value = this.purely(|this| this.stored(element, 1));
            let change = if keeps_length {
                format!("{text}.push_front({value});\nif {text}.len() > 6 {{ {text}.pop(); }}")
            } else {
                format!("{text} = [{value}];\n{text}.{}();", this.text(&["clear", "pop", "len"]))
            };
            let declaration = format!("fn {function}() -> int {{\n{change}\nreturn 1;\n}}");
            this.model_mut().disturbers.push(Disturber { function, list, keeps_length });
            Some(declaration)
        })
    }

    fn disturber(&mut self, is_wanted: impl Fn(&Disturber) -> bool) -> Option<Disturber> {
        let model = self.model.as_ref().filter(|_| self.scope.power == Power::Acting)?;
        self.pick_any(model.disturbers.iter().filter(|disturber| is_wanted(disturber)).cloned().collect())
    }

    /// Reads a list, and changes it before the operation that it was read for is done.
    pub fn disturbed_read(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let is_wanted = |list: &Type| list == ty || list.element() == Some(ty) || *ty == Type::Bool;
        let Disturber { function, list, .. } = self.disturber(|disturber| is_wanted(&disturber.list.ty))?;
        let text = list.text.clone();
        let later = format!("({function}() > 0 ? {text} : {text})");
        Some(match ty {
            Type::Bool => format!("({text} == {later})"),
            _ if list.ty == *ty => format!("[{text}, {later}][{} % 2 + 1]", self.int(depth)),
            _ => self.guarded_value(&list.when_not_empty(), format!("{text}[{function}()]"), ty),
        })
    }

    /// Uses a list in a statement whose operands change it.
    pub fn disturbed_statement(&mut self) -> Option<String> {
        let Disturber { function, list, keeps_length } = self.disturber(|_| true)?;
        let text = &list.text;
        let element = list.ty.element()?;
        let value = self.purely(|this| this.stored(element, 1));
        Some(match self.below(4) {
            0 if keeps_length => format!("{text}[{function}()] = {value};"),
            1 if keeps_length => format!("{text}[1] = {function}() > 0 ? {value} : {text}[1];"),
            2 => format!("if {text}.len() > 0 {{ log({text}[{function}()], {text}); }}"),
            _ => format!("for each in {text} {{ log({function}(), each); }}"),
        })
    }
}
