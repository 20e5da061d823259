//! A model's structure as a list, as a production string and as a picture.

use crate::design::Instantiation;
use crate::diagnostic::{Diagnosed, Diagnostic, Error, Result};
use crate::load::Model;
use crate::model::{Checked, ONLY_FOR_A_RUN, top_component};
use compsim_check::{Code, file_items, signature};
use compsim_elaborate::{ProductionString, Socket, elaborate, merge, production_string};
use compsim_project::Refusal;
use compsim_runtime::network::{InstanceId, port_name};

pub struct Flattened {
    /// The path and the component of each atomic model, in instance order.
    pub models: Vec<(String, String)>,
    pub couplings: Vec<Coupling>,
}

/// Each end is an index into the models, and a port such as `lane[2]`.
pub struct Coupling {
    pub from: (usize, String),
    pub to: (usize, String),
}

impl Model {
    pub fn flatten(&self, wanted: &Instantiation) -> Result<Diagnosed<Flattened>> {
        self.with(|loaded| {
            let checked = loaded.check(wanted, false)?;
            let db = loaded.db();
            let Diagnosed { value: simulation, diagnostics } = checked.accept(db, elaborate(db, &checked.request()))?;
            let models = simulation.network.instances.iter().enumerate().map(|(index, instance)| {
                let component = &simulation.program().models[instance.model.index()].name;
                (simulation.hierarchy.path(InstanceId::new(index)), component.clone())
            });
            let end = |socket: Socket| (socket.model, port_name(socket.port, socket.element));
            let couplings = simulation.couplings().into_iter();
            let couplings = couplings.map(|(from, delivery)| Coupling { from: end(from), to: end(delivery.to) });
            Ok(Diagnosed { value: Flattened { models: models.collect(), couplings: couplings.collect() }, diagnostics })
        })
    }

    /// A composition that only breaks its grammar still has its string, and then the diagnostics have that error.
    pub fn production_string(&self, wanted: &Instantiation) -> Result<Diagnosed<ProductionString>> {
        self.with(|loaded| {
            loaded.find_names(wanted);
            let db = loaded.db();
            let target = top_component(&loaded.sources, wanted.top.as_deref());
            let request = target.map(|target| Checked::new(db, target, wanted, false, Vec::new()).request());
            let found = loaded.sources.check(request.as_ref().ok().map(|request| request.top));
            if found.iter().any(|it| it.is_error() && it.code != Code::GrammarViolated) {
                return Err(Error::of(db, found));
            }
            let request = request?;
            let (string, more) = production_string(db, &request);
            let diagnostics = Diagnostic::all(db, merge(db, found, more));
            match string {
                Some(value) => Ok(Diagnosed { value, diagnostics }),
                None if diagnostics.iter().any(Diagnostic::is_error) => Err(Error { diagnostics }),
                None => {
                    let help = match signature(db, request.top).value.has_model {
                        true => "it is atomic; choose a composite with `--top`",
                        false => "give its parameters values with `--set`",
                    };
                    Err(Refusal::new(format!("`{}` has no production string", request.top.name(db))).help(help).into())
                }
            }
        })
    }

    /// As SVG. A model with errors is drawn too, with the errors in the picture and among the diagnostics.
    pub fn diagram(&self, wanted: &Instantiation) -> Result<Diagnosed<String>> {
        self.with(|loaded| {
            loaded.find_names(wanted);
            let db = loaded.db();
            let mut found = loaded.sources.check(None);
            let is_sound = !found.iter().any(compsim_check::Diagnostic::is_error);
            let target = match top_component(&loaded.sources, wanted.top.as_deref()) {
                Ok(target) => target,
                Err(refusal) if is_sound => return Err(refusal.into()),
                // A syntax error may have cost the file the very component that was meant.
                Err(_) => {
                    *file_items(db, loaded.sources.files[0]).last().ok_or_else(|| Error::of(db, found.clone()))?
                }
            };
            let request = Checked::new(db, target, wanted, false, Vec::new()).request();
            if is_sound {
                let more = elaborate(db, &request).1.into_iter();
                found = merge(db, found, more.filter(|diagnostic| !ONLY_FOR_A_RUN.contains(&diagnostic.code)));
            }
            let diagnostics = Diagnostic::all(db, found.iter().cloned());
            // With a slip in the options, the picture would not be the one that was asked for.
            if diagnostics.iter().any(Diagnostic::is_usage_error) {
                return Err(Error { diagnostics });
            }
            Ok(Diagnosed { value: compsim_diagram::draw(db, &request, &found), diagnostics })
        })
    }
}
