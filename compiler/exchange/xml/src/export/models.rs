//! Models in the PDEVS form, and the declarations that charts have too.

use super::charts::ChartWriter;
use super::element::Element;
use super::writer::{Writer, standard_name};
use compsim_check::hir::Form;
use compsim_check::{Item, bases, behaviour};
use compsim_grammar::ast::{Annotated, BlockKind, Model, ModelMember};

pub(super) type Member = Annotated<ModelMember>;

impl Writer<'_> {
    /// The document of a component's model, with or without its own ports.
    pub fn model(&self, item: Item, model: &Model, has_ports: bool) -> Element {
        let is_wanted =
            |member: &&Member| has_ports || !matches!(member.node, ModelMember::Port(_) | ModelMember::RolePort(_));
        let members: Vec<&Member> = model.members.iter().filter(is_wanted).collect();
        let name = item.name(self.db);
        let component = self.contents.link(self.db, item);
        if let Form::Chart(chart) = &behaviour(self.db, item.model_owner(self.db)).value.form {
            return ChartWriter::new(self, chart, bases(self.db, item)).document(&name, component, &members);
        }
        let declared = members.iter().filter_map(|member| {
            let element = self.declaration(&member.node)?;
            Some(self.notes_of(member).on(element))
        });
        let root = Element::new("pdevs").with("name", name).maybe("library", standard_name(&model.library));
        root.link("component", component).children(declared)
    }

    /// `None` for states and what they hold.
    pub fn declaration(&self, member: &ModelMember) -> Option<Element> {
        let named = |element, name: &compsim_grammar::ast::Name| Element::new(element).with("name", &name.text);
        Some(match member {
            ModelMember::Port(port) => self.plain_port(port),
            ModelMember::RolePort(port) => self.role_port(port),
            ModelMember::Variable { name, ty, value } => {
                self.typed(named("variable", name), "type", ty).maybe("expr", self.optional(value))
            }
            ModelMember::Statistic { name, kind, follows } => {
                named("statistic", name).with("kind", &kind.text).maybe("expr", self.optional(follows))
            }
            ModelMember::Function(function) => self.function(function),
            ModelMember::Event { name, ty } => self.typed(named("event", name), "type", ty),
            ModelMember::Invariant(condition) => {
                Element::new("invariant").with("condition", self.expression(condition))
            }
            ModelMember::Transient { condition, within } => Element::new("transient")
                .with("condition", self.expression(condition))
                .maybe("within", self.optional(within)),
            ModelMember::Advance(delay) => Element::new("timeAdvance").with("expr", self.expression(delay)),
            ModelMember::Block(kind, block) => {
                let name = match kind {
                    BlockKind::Start => "start",
                    BlockKind::Output => "outputFunction",
                    BlockKind::Internal => "internalTransition",
                    BlockKind::External => "externalTransition",
                    BlockKind::Confluent => "confluentTransition",
                    BlockKind::Entry | BlockKind::Exit => return None,
                };
                Element::new(name).child(self.code(block))
            }
            ModelMember::State(_)
            | ModelMember::History { .. }
            | ModelMember::Initial(_)
            | ModelMember::Transition { .. }
            | ModelMember::Defer(_) => return None,
        })
    }
}
