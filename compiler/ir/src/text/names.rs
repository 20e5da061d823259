//! What the text form shows of a program, and a distinct name for each thing in it.

use crate::{ExprKind, FunctionId, Node, Program, Slot};
use compsim_runtime::types::{Type, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

/// The names of one table's entries. A name that is taken gets a number, as in `count'2`.
#[derive(Default)]
pub(super) struct NameTable(Vec<Option<String>>);

impl NameTable {
    pub fn new<'a>(names: impl IntoIterator<Item = &'a String>) -> NameTable {
        NameTable::with_gaps(names.into_iter().map(Some))
    }

    pub fn of_slots(slots: &[Slot]) -> NameTable {
        NameTable::new(slots.iter().map(|slot| &slot.name))
    }

    fn with_gaps<'a>(names: impl Iterator<Item = Option<&'a String>>) -> NameTable {
        let mut taken = FxHashSet::default();
        let mut last_numbers = FxHashMap::<&str, usize>::default();
        let mut distinct = |name: &'a String| {
            let stem = if name.is_empty() { "_" } else { name };
            let mut candidate = stem.to_owned();
            while !taken.insert(candidate.clone()) {
                let number = last_numbers.entry(stem).or_insert(1);
                *number += 1;
                candidate = format!("{stem}'{number}");
            }
            candidate
        };
        NameTable(names.map(|name| name.map(&mut distinct)).collect())
    }

    /// An id out of range shows as `?`, so that a program that the verifier refuses can still be read.
    pub fn get(&self, index: usize) -> &str {
        self.find(index).unwrap_or("?")
    }

    pub fn find(&self, index: usize) -> Option<&str> {
        self.0.get(index)?.as_deref()
    }
}

#[derive(Default)]
pub(super) struct ModelNames {
    pub variables: NameTable,
    pub outputs: NameTable,
    pub statistics: NameTable,
}

pub(super) struct Names {
    pub types: NameTable,
    pub constants: NameTable,
    /// Only the functions that are shown have a name, so that the others cannot change the text.
    pub functions: NameTable,
    pub models: NameTable,
    pub in_models: Vec<ModelNames>,
}

impl Names {
    pub fn new(program: &Program) -> Names {
        let functions = program.functions.iter().zip(functions_in_use(program));
        let in_models = program.models.iter().map(|model| ModelNames {
            variables: NameTable::of_slots(&model.variables),
            outputs: NameTable::new(model.outputs.iter().map(|output| &output.name)),
            statistics: NameTable::new(model.statistics.iter().map(|statistic| &statistic.name)),
        });
        Names {
            types: type_names(program),
            constants: NameTable::new(program.constants.iter().map(|constant| &constant.name)),
            functions: NameTable::with_gaps(functions.map(|(function, is_used)| is_used.then_some(&function.name))),
            models: NameTable::new(program.models.iter().map(|model| &model.name)),
            in_models: in_models.collect(),
        }
    }

    pub fn ty(&self, ty: TypeId) -> &str {
        self.types.get(ty.index())
    }

    pub fn function(&self, function: FunctionId) -> &str {
        self.functions.get(function.index())
    }
}

/// One pass is enough, because a collection type comes after the types of its elements.
fn type_names(program: &Program) -> NameTable {
    let types = &program.types;
    let mut names = NameTable::with_gaps(types.iter().map(|(id, _)| types.record(id).map(|record| &record.name)));
    for (id, ty) in types.iter() {
        names.0[id.index()] = Some(match ty {
            Type::Record(_) => continue,
            Type::List(element) => format!("list<{}>", names.get(element.index())),
            Type::Heap(element) => format!("heap<{}>", names.get(element.index())),
            Type::Map(key, value) => format!("map<{}, {}>", names.get(key.index()), names.get(value.index())),
            _ => types.name(id),
        });
    }
    names
}

/// For each function, whether a model, a constant or an adapter can reach it.
fn functions_in_use(program: &Program) -> Vec<bool> {
    let entry_points = program.models.iter().flat_map(|model| model.entry_points().map(|(_, function)| function));
    let constants = program.constants.iter().map(|constant| constant.value);
    let mut pending: Vec<FunctionId> = entry_points.chain(constants).chain(program.adapters.iter().copied()).collect();
    let mut is_used = vec![false; program.functions.len()];
    while let Some(function) = pending.pop() {
        if is_used.get(function.index()) != Some(&false) {
            continue;
        }
        is_used[function.index()] = true;
        for node in Node::all_in(&program.functions[function.index()].body) {
            if let Node::Expr(expr) = node
                && let ExprKind::Call(callee, _) = expr.kind
            {
                pending.push(callee);
            }
        }
    }
    is_used
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_distinct_even_when_one_looks_numbered() {
        let table = NameTable::new(&["x", "x'2", "x", "", "", "x'3"].map(str::to_owned));
        let names: Vec<&str> = (0..7).map(|index| table.get(index)).collect();
        assert_eq!(names, ["x", "x'2", "x'3", "_", "_'2", "x'3'2", "?"]);
    }
}
