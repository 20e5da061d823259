//! A record can hold itself only through a list.

use super::declarations::{Declarations, Field, Id, Occurs, Record, Shape};
use super::graph;
use super::losses::{Cause, Loss};

/// Turns each field into a list through which a record would always contain itself.
pub(super) fn break_cycles(declarations: &mut Declarations) {
    let held = |field: &Field| declarations.record_of(&field.ty).filter(|_| field.occurs == Occurs::ONCE);
    let records = || (0..declarations.0.len()).map(|id| declarations.record(id));
    let by_field: Vec<Vec<Option<Id>>> =
        records().map(|record| record.iter().flat_map(|record| &record.fields).map(held).collect()).collect();
    let with_base = |(held, record): (&Vec<Option<Id>>, Option<&Record>)| {
        held.iter().flatten().copied().chain(record.and_then(|record| record.base)).collect()
    };
    let edges: Vec<Vec<Id>> = by_field.iter().zip(records()).map(with_base).collect();
    let mut rings = vec![0; edges.len()];
    for (ring, members) in graph::components(&edges).into_iter().enumerate() {
        members.into_iter().for_each(|id| rings[id] = ring);
    }
    for (id, held) in by_field.into_iter().enumerate() {
        let Shape::Record(record) = &mut declarations[id].shape else { continue };
        for (field, held) in record.fields.iter_mut().zip(held) {
            if held.is_some_and(|held| rings[held] == rings[id]) {
                field.occurs = Occurs::ANY;
                field.losses.push(Loss::new(Cause::Recursion, field.node, "exactly one"));
            }
        }
    }
}
