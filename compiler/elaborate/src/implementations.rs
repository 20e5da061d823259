//! Choosing the component behind an interface.

use crate::configurator::Entry;
use crate::elaborator::Elaborator;
use crate::kind::Kind;
use crate::overrides::{Active, Change};
use crate::walk::Frame;
use compsim_check::hir::Verdict;
use compsim_check::{Code, Diagnostic, listing};
use std::rc::Rc;

impl<'db> Elaborator<'db> {
    /// The component for a part: by `using`, else by `--use`, else the interface's only one, else its default.
    pub fn implementation(
        &mut self,
        frame: &Frame<'db>,
        index: usize,
        declared: &Rc<Kind<'db>>,
        overrides: &Active,
    ) -> Option<Rc<Kind<'db>>> {
        let statement = frame.wiring.statement(index);
        let mut chosen = None;
        let mut choices = self.overrides.here(overrides);
        choices.retain(|&wish| matches!(self.overrides.0[wish].change, Change::Use(_)));
        self.overrides.note_rivals(&choices);
        for wish in choices {
            let wish = &mut self.overrides.0[wish];
            let Change::Use(component) = wish.change else { continue };
            wish.is_used = true;
            let is_itself = component == declared.reference.item;
            chosen = if is_itself {
                Some(declared.reference.clone())
            } else {
                declared.reference.implemented_by(self.db, component)
            };
            let (code, problem) = match (&chosen, &statement.using) {
                (None, _) if declared.structure.is_some() => (
                    Code::TypeMismatch,
                    format!("the part names the component `{}`, not an interface", declared.reference),
                ),
                (None, _) => (
                    Code::TypeMismatch,
                    format!("`{}` does not implement `{}`", component.name(self.db), declared.reference),
                ),
                (_, Some(_)) => (Code::IgnoredOption, "the part's `using` comes first".to_owned()),
                _ => continue,
            };
            self.report.add(wish.origin.error(code, problem));
            chosen.as_ref()?;
        }
        match (&statement.using, chosen) {
            (Some(Verdict::Sound(using)), _) => {
                Some(self.kind(using.substitute(&frame.instance.kind.reference.arguments)))
            }
            (Some(_), _) => None,
            (None, Some(chosen)) => Some(self.kind(chosen)),
            (None, None) if declared.structure.is_some() => Some(declared.clone()),
            (None, None) => self.usual_implementation(frame, index, declared),
        }
    }

    fn usual_implementation(
        &mut self,
        frame: &Frame<'db>,
        index: usize,
        declared: &Kind<'db>,
    ) -> Option<Rc<Kind<'db>>> {
        let db = self.db;
        let interface = &declared.reference;
        let candidates =
            declared.implementations.get_or_init(|| interface.usual_implementations(db, self.scope.file(db)));
        if let [only] = candidates.as_slice() {
            return Some(self.kind(only.clone()));
        } else if !self.is_for_run {
            return None;
        }
        let code = if candidates.is_empty() { Code::MissingImplementation } else { Code::AmbiguousImplementation };
        let path = self.hierarchy.short_node_path(frame.wiring.members[index].node);
        self.complain_of(
            frame.instance.subject(),
            Entry::Part(index),
            code,
            frame.wiring.statement(index).span,
            |error| match candidates.first() {
                None => Diagnostic {
                    message: format!("`{path}` cannot run, as no component implements `{interface}`"),
                    ..error
                }
                .help(format!("write one: `component … implements {interface} {{ … }}`")),
                Some(first) => {
                    Diagnostic { message: format!("`{path}` could be {}", listing(candidates, "or")), ..error }.help(
                        format!(
                            "choose with `using {0}` or `--use {path}={0}`, or mark exactly one as `default component`",
                            first.name
                        ),
                    )
                }
            },
        );
        None
    }
}
