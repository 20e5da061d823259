//! What the users of a declaration may rely on.

use crate::shape::Shape;
use compsim_check::hir::{Body, Extent, PortKind};
use compsim_check::types::{Reference, Type};
use compsim_check::{
    Db, Direction, Item, ItemKind, Location, Span, contract, generics, named_type, port_type, record_fields,
    role_events, signature,
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Outline {
    pub type_parameters: Vec<Typed>,
    /// Of an enum, an alias or a record.
    pub values: Option<Typed>,
    /// A record's fields, or the parameters of an interface or a component.
    pub settings: Vec<Setting>,
    pub requirements: Vec<String>,
    /// Of a role.
    pub events: Vec<Event>,
    pub ports: Vec<Port>,
    pub implements: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Typed {
    pub written: String,
    pub shape: Shape,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Setting {
    pub name: String,
    pub ty: Typed,
    pub has_default: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Event {
    pub name: String,
    pub is_input: bool,
    pub ty: Typed,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Port {
    pub name: String,
    pub form: PortForm,
    /// A plain port has one, and a composite port those of its role as it stands there.
    pub events: Vec<Event>,
    /// As written: the fewest and the most positions, or the length of an array twice. No end is `*`.
    pub extent: [String; 2],
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PortForm {
    Plain { is_optional: bool, is_array: bool },
    Role(String),
}

impl Event {
    pub fn has_payload(&self) -> bool {
        self.ty.shape != Shape::Unit
    }
}

impl Port {
    pub fn is_required(&self) -> bool {
        self.extent[0] != "0" && !matches!(self.form, PortForm::Plain { is_optional: true, .. })
    }
}

fn typed(db: &dyn Db, ty: &Type) -> Typed {
    Typed { written: ty.to_string(), shape: Shape::of(db, ty) }
}

fn itself(db: &dyn Db, item: Item) -> Reference {
    Reference { item, name: item.name(db), arguments: generics(db, item).value.clone() }
}

fn events(db: &dyn Db, role: &Reference, is_mirrored: bool) -> Vec<Event> {
    let all = role_events(db, role, is_mirrored).into_iter();
    all.map(|it| Event { name: it.name.to_string(), is_input: it.direction == Direction::In, ty: typed(db, &it.ty) })
        .collect()
}

pub fn role_outline(db: &dyn Db, role: Item) -> Vec<Event> {
    events(db, &itself(db, role), false)
}

/// Def. 15: every event of both needs a partner of the other direction, whatever its name.
pub(crate) fn can_be_connected(left: &[Event], right: &[Event]) -> bool {
    let pairs = |a: &Event, b: &Event| {
        let (sent, received) = if a.is_input { (b, a) } else { (a, b) };
        a.is_input != b.is_input && sent.ty.shape.is_within(&received.ty.shape, true)
    };
    [(left, right), (right, left)].iter().all(|(own, others)| own.iter().all(|a| others.iter().any(|b| pairs(a, b))))
}

pub(crate) fn text_at(db: &dyn Db, owner: Item, span: Span) -> &str {
    Location::Item(owner, span).text(db).unwrap_or_default()
}

/// The same for code that differs only in its spaces.
fn written(db: &dyn Db, owner: Item, body: &Body) -> String {
    text_at(db, owner, body.span).split_whitespace().collect()
}

impl Outline {
    pub(crate) fn of(db: &dyn Db, item: Item) -> Outline {
        let type_parameters = generics(db, item).value.iter().map(|parameter| typed(db, parameter)).collect();
        let mut outline = Outline { type_parameters, ..Outline::default() };
        let setting =
            |name: &str, ty: &Type, has_default| Setting { name: name.to_owned(), ty: typed(db, ty), has_default };
        match item.kind(db) {
            ItemKind::Enum | ItemKind::Alias => outline.values = Some(typed(db, &named_type(db, item))),
            ItemKind::Record => {
                let fields = record_fields(db, &itself(db, item));
                outline.values = Some(typed(db, &Type::Record(itself(db, item).into())));
                outline.settings =
                    fields.iter().map(|field| setting(&field.name, &field.ty, field.has_default)).collect();
            }
            ItemKind::Role => outline.events = role_outline(db, item),
            _ => {
                let own = &signature(db, item).value;
                let interface = own.implements.as_ref().map(|interface| interface.item);
                outline.implements = interface.map(|interface| interface.full_name(db));
                outline.settings = own.parameters.iter().map(|it| setting(&it.name, &it.ty, it.has_default)).collect();
                for owner in interface.into_iter().chain([item]) {
                    let conditions = contract(db, owner).value.requirements.iter();
                    outline.requirements.extend(conditions.map(|(condition, _)| written(db, owner, condition)));
                }
                outline.ports =
                    (0..own.ports.len()).map(|index| port(db, item, interface.unwrap_or(item), index)).collect();
            }
        }
        outline
    }
}

/// `owner` declares the ports.
fn port(db: &dyn Db, item: Item, owner: Item, index: usize) -> Port {
    let declared = &signature(db, item).value.ports[index];
    let name = declared.name.to_string();
    let extent = match contract(db, owner).value.extents.get(index) {
        Some(Extent::Exactly(count)) => [count; 2].map(|count| written(db, owner, count)),
        Some(Extent::Between(fewest, most)) => {
            [written(db, owner, fewest), most.as_ref().map_or("*".to_owned(), |most| written(db, owner, most))]
        }
        _ => ["1"; 2].map(str::to_owned),
    };
    let (form, events) = match &declared.kind {
        &PortKind::Plain { direction, is_optional, is_array, .. } => {
            let is_input = direction == Direction::In;
            let ty = typed(db, &port_type(db, item, index));
            (PortForm::Plain { is_optional, is_array }, vec![Event { name: name.clone(), is_input, ty }])
        }
        PortKind::Role { role, is_mirrored } => {
            let shown = role.as_ref().map(|role| format!("{}{role}", if *is_mirrored { "~" } else { "" }));
            (
                PortForm::Role(shown.unwrap_or_default()),
                role.iter().flat_map(|role| events(db, role, *is_mirrored)).collect(),
            )
        }
    };
    Port { name, form, events, extent }
}
