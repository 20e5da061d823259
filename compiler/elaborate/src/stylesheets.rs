//! Instances whose configurator is a stylesheet.

use crate::elaborator::Elaborator;
use crate::kind::Kind;
use crate::walk::Instance;
use compsim_check::hir::PortKind;
use compsim_check::types::Reference;
use compsim_check::{StylesheetValue, Transformation, Workspace, configured_item, file_diagnostics};
use compsim_limits::Limit;
use compsim_runtime::value::Value;
use std::rc::Rc;

impl<'db> Elaborator<'db> {
    /// Makes it an instance of what its stylesheet gives. If that is not known, its structure stays incomplete.
    #[inline]
    pub fn apply_stylesheet(&mut self, mut instance: Instance<'db>) -> Instance<'db> {
        if instance.kind.structure.is_some_and(|structure| structure.stylesheet.is_some()) {
            let key = (Rc::as_ptr(&instance.kind), instance.values.clone());
            let known = self.configured.get(&key).cloned();
            let kind = known.unwrap_or_else(|| self.transform(&instance));
            self.configured.insert(key, kind.clone());
            instance.kind = kind.unwrap_or(instance.kind);
        }
        instance
    }

    #[cold]
    fn transform(&mut self, instance: &Instance<'db>) -> Option<Rc<Kind<'db>>> {
        let db = self.db;
        let Instance { kind, values, .. } = instance;
        let (path, span) = kind.structure?.stylesheet.as_ref()?;
        let stylesheets = Workspace::get(db).stylesheets(db);
        let parameters = kind.signature.parameters.iter().zip(&values.parameters);
        let parameters = parameters.map(|(declared, value)| Some((declared.name.clone(), self.xpath(value.as_ref()?))));
        let ports = kind.signature.ports.iter().zip(&values.sizes);
        let sized = ports.filter(|(port, _)| !matches!(port.kind, PortKind::Plain { is_array: false, .. }));
        let transformation = Transformation {
            component: kind.reference.item,
            stylesheet: (path, kind.at(*span)),
            parameters: parameters.collect::<Option<_>>()?,
            sizes: sized.map(|(port, size)| Some((port.name.clone(), (*size)?))).collect::<Option<_>>()?,
        };
        let stylesheets = stylesheets.as_ref().filter(|_| self.spend(Limit::Stylesheets, 1, kind.at(*span)))?;
        let (configured, mut diagnostics) = stylesheets.apply(db, &transformation);
        // A stylesheet that fails may take its whole time limit to do so, and would for each further instance.
        self.is_abandoned |= configured.is_none();
        let item = configured.and_then(|configured| configured_item(db, kind.reference.item, configured));
        diagnostics.extend(item.iter().flat_map(|item| file_diagnostics(db, item.file(db))));
        diagnostics.iter().for_each(|diagnostic| self.confirm(instance.subject(), diagnostic));
        Some(self.kind(Reference { item: item?, ..kind.reference.clone() }))
    }

    fn xpath(&self, value: &Value) -> StylesheetValue {
        let text = self.evaluation.notation().plain(value);
        match value {
            Value::Bool(truth) => StylesheetValue::Truth(*truth),
            Value::Int(_) | Value::Float(_) | Value::Time(_) => StylesheetValue::Number(text),
            _ => StylesheetValue::Text(text),
        }
    }

    /// What the stylesheet of a component is known to make of it.
    pub fn foreseen_results(&self, Reference { item, name, arguments }: &Reference) -> Vec<Reference> {
        let stylesheets = Workspace::get(self.db).stylesheets(self.db).iter();
        let results = stylesheets.flat_map(|stylesheets| stylesheets.foreseen(self.db, *item));
        let items = results.filter_map(|configured| configured_item(self.db, *item, configured));
        items.map(|item| Reference { item, name: name.clone(), arguments: arguments.clone() }).collect()
    }
}
