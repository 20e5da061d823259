//! The results of XSLT configurators: computed once each, or in a built simulator only looked up.

mod xsltproc;

use crate::load::LoadOptions;
use crate::lock;
use compsim_check::{Code, Configured, Db, Diagnostic, Item, Stylesheets, Transformation};
use serde::{Deserialize, Serialize};
use std::panic::AssertUnwindSafe;
use std::sync::{Mutex, MutexGuard};

#[derive(Clone, Serialize, Deserialize)]
pub struct KnownResult {
    /// The file and the name of the component.
    component: (String, String),
    /// Its parameters and sizes, in any form that tells them apart.
    values: String,
    title: String,
    text: String,
}

pub struct StylesheetResults {
    /// The options are never changed, so a panic cannot leave them half written.
    options: AssertUnwindSafe<LoadOptions>,
    known: Mutex<Vec<KnownResult>>,
    may_run: bool,
}

fn identity(db: &dyn Db, component: Item) -> (String, String) {
    (component.file(db).path(db).to_owned(), component.name(db).to_string())
}

impl KnownResult {
    fn configured(&self) -> Configured {
        Configured { title: self.title.clone(), text: self.text.clone() }
    }
}

impl StylesheetResults {
    pub fn new(options: LoadOptions, built_in: Option<Vec<KnownResult>>) -> StylesheetResults {
        StylesheetResults {
            options: AssertUnwindSafe(options),
            may_run: built_in.is_none(),
            known: Mutex::new(built_in.unwrap_or_default()),
        }
    }

    pub fn known(&self) -> MutexGuard<'_, Vec<KnownResult>> {
        lock(&self.known)
    }
}

impl Stylesheets for StylesheetResults {
    fn apply(&self, db: &dyn Db, transformation: &Transformation) -> (Option<Configured>, Vec<Diagnostic>) {
        let Transformation { component, stylesheet: (path, location), parameters, sizes } = transformation;
        let component = identity(db, *component);
        let values = format!("{parameters:?}{sizes:?}");
        if let Some(known) = self.known().iter().find(|known| known.component == component && known.values == values) {
            return (Some(known.configured()), Vec::new());
        } else if !self.may_run {
            let message = format!("this simulator has no result of `{path}` for these parameters");
            let help = "it runs no stylesheets; build another one with the same `--set`s";
            return (None, vec![Diagnostic::new(Code::Usage, *location, message).help(help)]);
        }
        let (configured, diagnostics) = compsim_xml::configure(db, &self.options.documents(), transformation, &|job| {
            xsltproc::run(job, *location, &*self.options.on_notice)
        });
        if let Some(Configured { title, text }) = configured.clone() {
            self.known().push(KnownResult { component, values, title, text });
        }
        (configured, diagnostics)
    }

    fn foreseen(&self, db: &dyn Db, component: Item) -> Vec<Configured> {
        let component = identity(db, component);
        self.known().iter().filter(|known| known.component == component).map(KnownResult::configured).collect()
    }
}
