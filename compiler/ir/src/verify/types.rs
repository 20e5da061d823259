//! The invariants of the table of types, and the questions that the other checks ask of it.

use super::{Checked, VerifyError, blame, ensure};
use compsim_runtime::types::{LabelId, RecordType, Type, TypeId, Types};

/// Types that are known to be well formed.
pub(super) struct TypeTable<'a> {
    pub all: &'a Types,
    has_subtype: Vec<bool>,
    label_count: usize,
}

impl<'a> TypeTable<'a> {
    pub fn checked(all: &'a Types) -> Result<TypeTable<'a>, VerifyError> {
        // No program can spell this label, so it gets the first id that is not in use.
        let label_count = all.clone().label("`").index();
        let mut table = TypeTable { all, has_subtype: vec![false; all.iter().len()], label_count };
        let subject = |id: TypeId| all.record(id).map_or_else(|| id.to_string(), |record| record.name.clone());
        for (id, ty) in all.iter() {
            table.definition(id, ty).map_err(|problem| blame("type", &subject(id))(problem))?;
        }
        let refuse_cycle = |problem: &str, edges: fn(&RecordType) -> Vec<TypeId>| match find_cycle(all, edges) {
            Some(id) => Err(blame("type", &subject(id))(problem.to_owned())),
            None => Ok(()),
        };
        refuse_cycle("it extends itself", |record| record.base.into_iter().collect())?;
        refuse_cycle("it contains itself directly", |record| record.fields.iter().map(|field| field.1).collect())?;
        Ok(table)
    }

    fn definition(&mut self, id: TypeId, ty: &Type) -> Checked {
        let last_part = match *ty {
            Type::List(element) | Type::Heap(element) => element,
            Type::Map(key, value) => key.max(value),
            Type::Record(ref record) => return self.record_definition(record),
            _ => return Ok(()),
        };
        ensure!(last_part < id, "it holds type {}, which does not come before it", last_part.index());
        Ok(())
    }

    fn record_definition(&mut self, record: &RecordType) -> Checked {
        record.fields.iter().try_for_each(|&(_, ty)| self.exists(ty))?;
        if let Some(id) = record.base {
            self.exists(id)?;
            let base = self.all.record(id).ok_or("its base is not a record")?;
            ensure!(record.fields.starts_with(&base.fields), "the fields of its base `{}` must come first", base.name);
            self.has_subtype[id.index()] = true;
        }
        Ok(())
    }

    pub fn exists(&self, ty: TypeId) -> Checked {
        ensure!(ty.index() < self.has_subtype.len(), "type {} does not exist", ty.index());
        Ok(())
    }

    pub fn label_exists(&self, label: LabelId) -> Checked {
        ensure!(label.index() < self.label_count, "label {} does not exist", label.index());
        Ok(())
    }

    pub fn record(&self, ty: TypeId) -> Checked<&'a RecordType> {
        self.all.record(ty).ok_or_else(|| format!("`{}` is not a record", self.all.name(ty)))
    }

    /// The fields of a record type without base and subtypes.
    pub fn fields_of_lone_record(&self, ty: TypeId) -> Option<&'a [(String, TypeId)]> {
        let record = self.all.record(ty)?;
        (record.base.is_none() && !self.has_subtype[ty.index()]).then_some(&record.fields)
    }

    pub fn expect(&self, found: TypeId, wanted: TypeId, what: impl std::fmt::Display) -> Checked {
        ensure!(found == wanted, "{what} is `{}`, but must be `{}`", self.all.name(found), self.all.name(wanted));
        Ok(())
    }

    pub fn names(&self, types: &[TypeId]) -> String {
        types.iter().map(|&ty| self.all.name(ty)).collect::<Vec<_>>().join(", ")
    }
}

/// A record on a cycle of `edges`, by a depth-first search without recursion.
fn find_cycle(types: &Types, edges: fn(&RecordType) -> Vec<TypeId>) -> Option<TypeId> {
    #[derive(Clone, Copy)]
    enum Mark {
        Unseen,
        OnPath,
        Finished,
    }
    let mut marks = vec![Mark::Unseen; types.iter().len()];
    let mut path: Vec<(Option<TypeId>, Vec<TypeId>)> = vec![(None, types.iter().map(|(id, _)| id).collect())];
    while let Some((current, rest)) = path.last_mut() {
        let Some(next) = rest.pop() else {
            if let Some(current) = current {
                marks[current.index()] = Mark::Finished;
            }
            path.pop();
            continue;
        };
        match marks[next.index()] {
            Mark::Unseen => {
                marks[next.index()] = Mark::OnPath;
                path.push((Some(next), types.record(next).map(edges).unwrap_or_default()));
            }
            Mark::OnPath => return Some(next),
            Mark::Finished => {}
        }
    }
    None
}
