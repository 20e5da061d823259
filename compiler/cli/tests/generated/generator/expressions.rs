//! Expressions of a wanted type. Each is a primary expression, so that it can stand beside any operator.

use super::Generator;
use super::types::Type;

impl Generator {
    /// An expression whose own type is `ty`, apart from ranges, whatever the context.
    pub fn expr(&mut self, ty: &Type, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        let attempt = match self.below(if depth == 0 { 12 } else { 26 }) {
            0..=8 => self.read(ty),
            12 => Some(format!(
                "({} ? {} : {})",
                self.expr(&Type::Bool, inner),
                self.expr(ty, inner),
                self.expr(ty, inner)
            )),
            13..=15 => self.call_giving(ty, inner),
            16 | 17 => self.removal_giving(ty),
            18 => self.disturbed_read(ty, inner),
            19 if self.chance(30) => Some(format!(
                "either({}, {}, {})",
                self.expr(&Type::Bool, inner),
                self.expr(ty, inner),
                self.expr(ty, 0)
            )),
            _ => None,
        };
        attempt.unwrap_or_else(|| self.built(ty, depth))
    }

    /// An expression for a place of type `ty`, which may rely on the conversions that storing brings.
    pub fn stored(&mut self, ty: &Type, depth: usize) -> String {
        let value = match ty {
            Type::List(_) if self.chance(if depth == 0 { 40 } else { 8 }) => return "[]".to_owned(),
            Type::List(element) if depth > 0 && self.chance(20) => {
                format!("[{}]", self.several(1, 3, |this| this.stored(element, depth - 1)).join(", "))
            }
            Type::Time if self.chance(25) => self.number_for_time(depth.saturating_sub(1)),
            Type::Ranged(..) if self.takes_a_risk() => format!("({} + 1)", self.expr(&Type::Int, depth)),
            _ => {
                let own_type = self.narrower_type(ty).filter(|_| self.chance(30));
                self.expr(own_type.as_ref().unwrap_or(ty), depth)
            }
        };
        match ty.to_string().as_str() {
            "Tree" => format!("pruned({value})"),
            "list<Tree>" => format!("thinned({value})"),
            "Shape" => format!("shallow({value})"),
            _ => value,
        }
    }

    fn read(&mut self, ty: &Type) -> Option<String> {
        let path = self.path(|path| match (&path.ty, ty) {
            (Type::Ranged(..), Type::Int) | (Type::Share, Type::Float) => true,
            (found, wanted) => found == wanted,
        })?;
        Some(self.guarded_value(&path, path.text.clone(), ty))
    }

    /// A literal, or an operation that gives this type in particular.
    pub fn built(&mut self, ty: &Type, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match ty {
            Type::Parameter => "spare".to_owned(),
            Type::Record(name) => self.built_record(name, depth),
            Type::List(_) | Type::Map(..) | Type::Heap(_) => self.built_collection(ty, depth),
            _ if depth == 0 => self.scalar_literal(ty),
            _ => self.scalar_operation(ty, inner),
        }
    }

    fn built_record(&mut self, name: &str, depth: usize) -> String {
        let record = self.record(name).clone();
        let ty = Type::record(name);
        if let Some(subtype) = self.narrower_type(&ty).filter(|_| record.is_abstract || self.chance(20)) {
            return format!("({} as {name})", self.built(&subtype, depth));
        }
        let inner = depth.saturating_sub(1);
        if name.starts_with("Pair") {
            let half = &record.fields[0].ty;
            return format!("Pair(first = {}, second = {})", self.expr(half, inner), self.expr(half, inner));
        }
        let omitted_percentage = if record.fields.len() > 5 || depth == 0 { 70 } else { 25 };
        let mut given = Vec::new();
        for field in &record.fields {
            if !((field.has_default || self.has_zero(&field.ty)) && self.chance(omitted_percentage)) {
                // Fields are evaluated in the order written, which need not be the order declared.
                let position = self.between(0, given.len());
                given.insert(position, format!("{} = {}", field.name, self.stored(&field.ty, inner)));
            }
        }
        format!("{name}({})", given.join(", "))
    }

    /// A test on a record or a collection.
    pub fn structured_test(&mut self, depth: usize) -> String {
        let ty = self.any_type();
        let narrower = self.narrower_type(&ty);
        match (&ty, narrower, self.below(3)) {
            (Type::Record(_) | Type::Wide | Type::Int, Some(narrower), 0 | 1) => {
                format!("({} is ({narrower}))", self.expr(&ty, depth))
            }
            (Type::Map(key, _), _, 0) => format!("{}.contains({})", self.expr(&ty, depth), self.stored(key, depth)),
            (_, narrower, _) => {
                let right_type = narrower.filter(|_| self.chance(30));
                let left = self.expr(&ty, depth);
                let sign = self.text(&["==", "!="]);
                // Two unrelated values are hardly ever equal.
                let right =
                    if self.chance(20) { left.clone() } else { self.expr(right_type.as_ref().unwrap_or(&ty), depth) };
                format!("({left} {sign} {right})")
            }
        }
    }
}
