//! Records that would have to contain themselves.

use crate::declarations::{declared_fields, record_fields};
use crate::types::{Reference, Type};
use crate::{Db, File, Item, ItemKind, file_items};
use rustc_hash::{FxHashMap, FxHashSet};

/// Generic records can give each other ever new arguments, so a search ends after this many.
const MOST_RECORDS: usize = 10_000;

/// Whether every value of the record would have to hold another one, so that none can be built.
#[salsa::tracked(returns(copy))]
pub(crate) fn contains_itself(db: &dyn Db, item: Item) -> bool {
    let holds_records = declared_fields(db, item).value.iter().any(|field| matches!(field.ty, Type::Record(_)));
    if !holds_records || !suspects(db, item.file(db)).contains(&item) {
        return false;
    }
    let mut seen = FxHashSet::default();
    let mut pending = declared_fields(db, item).value.clone();
    while let Some(field) = pending.pop() {
        match field.ty {
            Type::Record(inner) if inner.item == item => return true,
            Type::Record(inner) if seen.len() < MOST_RECORDS && seen.insert(inner.clone()) => {
                pending.extend(record_fields(db, &inner));
            }
            _ => {}
        }
    }
    false
}

/// The records of a file that may lead to a ring. One search clears the rest, where one for each would be quadratic.
#[salsa::tracked]
fn suspects(db: &dyn Db, file: File) -> FxHashSet<Item> {
    let records = file_items(db, file).iter().copied().filter(|item| item.kind(db) == ItemKind::Record);
    let mut is_clear = FxHashMap::<Reference, bool>::default();
    let mut open = FxHashSet::default();
    let mut generic_records = 0;
    let is_suspect = |&item: &Item| {
        let root = Reference { item, name: item.name(db), arguments: Vec::new() };
        let mut path = vec![(root.clone(), record_fields(db, &root))];
        open.insert(item);
        while let Some((record, fields)) = path.last_mut() {
            match fields.pop().map(|field| field.ty) {
                Some(Type::Record(inner)) if is_clear.get(&inner) != Some(&true) => {
                    generic_records += usize::from(!inner.arguments.is_empty());
                    let is_too_far = !inner.arguments.is_empty() && generic_records > MOST_RECORDS;
                    if is_too_far || is_clear.contains_key(&inner) || !open.insert(inner.item) {
                        is_clear.extend(path.into_iter().map(|(record, _)| (record, false)));
                        open = FxHashSet::default();
                        return true;
                    }
                    path.push((Reference::clone(&inner), record_fields(db, &inner)));
                }
                Some(_) => {}
                None => {
                    open.remove(&record.item);
                    is_clear.extend(path.pop().map(|(record, _)| (record, true)));
                }
            }
        }
        false
    };
    records.filter(is_suspect).collect()
}
