//! The composites that enclose an instance, and whether one contains itself without end (Def. 20).

use crate::elaborator::Elaborator;
use crate::kind::{Kind, Values};
use crate::walk::{Frame, Instance};
use compsim_check::types::Type;
use compsim_check::{Code, Diagnostic, Item};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How often a component may contain itself.
const MAX_RECURSION: usize = 100_000;

/// The composites from the top down to the current one.
#[derive(Default)]
pub(crate) struct Ancestors<'db> {
    pub frames: Vec<Frame<'db>>,
    depths: FxHashMap<(*const Kind<'db>, Values), usize>,
    counts: FxHashMap<Item, usize>,
}

impl<'db> Ancestors<'db> {
    pub fn pop(&mut self) -> Option<Frame<'db>> {
        let mut frame = self.frames.pop()?;
        self.counts.entry(frame.instance.kind.reference.item).and_modify(|count| *count -= 1);
        let key = (Rc::as_ptr(&frame.instance.kind), std::mem::take(&mut frame.instance.values));
        self.depths.remove(&key);
        frame.instance.values = key.1;
        Some(frame)
    }
}

impl<'db> Elaborator<'db> {
    /// Notes a composite among the ancestors, unless it contains itself without end.
    pub fn enter(&mut self, instance: &Instance<'db>, ancestors: &mut Ancestors<'db>) -> Option<()> {
        let reference = &instance.kind.reference;
        let depth = ancestors.frames.len();
        let count = ancestors.counts.entry(reference.item).or_default();
        *count += 1;
        // An override that is still to apply further down may end the recursion.
        let repeated = ancestors.depths.insert((Rc::as_ptr(&instance.kind), instance.values.clone()), depth);
        let repeated = repeated.filter(|&start| ancestors.frames[start].instance.overrides.is_empty());
        if repeated.is_none() && *count <= MAX_RECURSION + 1 && !reference.arguments.iter().any(Type::is_too_large) {
            return Some(());
        }
        self.notes.is_too_deep = repeated.is_none();
        let start = repeated.or_else(|| {
            ancestors.frames.iter().rposition(|frame| frame.instance.kind.reference.item == reference.item)
        });
        let mut ring: Vec<&Instance> = ancestors.frames[start.map_or(depth, |start| start + 1)..]
            .iter()
            .map(|frame| &frame.instance)
            .chain([instance])
            .collect();
        // The same ring is met from each of its components, and must give the same diagnostic.
        let first =
            (0..ring.len()).min_by_key(|&index| ring[index].kind.reference.item.full_name(self.db)).unwrap_or(0);
        ring.rotate_left(first);
        let name = &ring[0].kind.reference.name;
        let (message, help) = match repeated {
            Some(_) => (
                format!("`{name}` contains itself without end"),
                "let a parameter shrink at each level, and stop with an `if` in a configurator",
            ),
            None if reference.arguments.iter().any(Type::is_too_large) => (
                format!("`{name}` contains itself with ever larger type arguments"),
                "pass the type parameters on as they are, or end the recursion sooner",
            ),
            None => (
                format!("`{name}` contains itself, and that does not end within {MAX_RECURSION} levels"),
                "check the condition that should end the recursion",
            ),
        };
        self.complain(ring[0].subject(), Code::CyclicComposition, ring[0].origin, |error| {
            let label = |error: Diagnostic, inner: &&Instance| {
                error.label(inner.origin, format!("adds an instance of `{}`", inner.kind.reference.name))
            };
            ring.iter().take(8).fold(Diagnostic { message, ..error }, label).help(help)
        });
        self.is_abandoned = true;
        None
    }
}
