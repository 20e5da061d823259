//! Whether a version can stand in for an older one.

use crate::outline::{Event, Outline, Port, PortForm, Typed};
use crate::shape::Shape;

fn is_within(narrow: &Typed, wide: &Typed) -> bool {
    narrow.shape.is_within(&wide.shape, false)
}

/// What a user of `old` may find broken.
pub fn breaks(old: &Outline, new: &Outline) -> Vec<String> {
    let mut found = Vec::new();
    let takes_as_much = |(old, new): (&Typed, &Typed)| match (&old.shape, &new.shape) {
        (_, Shape::Parameter(_, None)) => true,
        (Shape::Parameter(_, Some(old)), Shape::Parameter(_, Some(new))) => old.is_within(new, false),
        _ => false,
    };
    let parameters = old.type_parameters.iter().zip(&new.type_parameters);
    if old.type_parameters.len() != new.type_parameters.len() || !parameters.into_iter().all(takes_as_much) {
        found.push("it takes other type arguments".to_owned());
    }
    match (&old.values, &new.values) {
        (Some(Typed { shape: Shape::Record(old), .. }), Some(Typed { shape: Shape::Record(new), .. })) => {
            let lost = old.iter().filter(|base| !new.contains(base));
            found.extend(lost.map(|(base, _)| format!("it no longer extends `{base}`")));
        }
        // Users both make and take values of a type.
        (Some(old), Some(new)) if !(is_within(old, new) && is_within(new, old)) => {
            found.push("it has other values".to_owned())
        }
        _ => {}
    }
    if let Some(interface) = old.implements.as_ref().filter(|_| old.implements != new.implements) {
        found.push(format!("it no longer implements `{interface}`"));
    }
    found.extend(settings(old, new));
    let stricter = new.requirements.iter().filter(|condition| !old.requirements.contains(condition));
    found.extend(stricter.map(|condition| format!("it has the new requirement `{condition}`")));
    found.extend(events("", &old.events, &new.events));
    for port in &old.ports {
        match new.ports.iter().find(|it| it.name == port.name) {
            Some(now) => found.extend(ports(port, now)),
            None => found.push(format!("the port `{}` is gone", port.name)),
        }
    }
    let added = new.ports.iter().filter(|port| port.is_required() && old.ports.iter().all(|it| it.name != port.name));
    found.extend(added.map(|port| format!("the new port `{}` is required", port.name)));
    found
}

fn settings(old: &Outline, new: &Outline) -> Vec<String> {
    let is_record = old.values.is_some();
    let mut found = Vec::new();
    let noun = if is_record { "field" } else { "parameter" };
    for was in &old.settings {
        let problem = match new.settings.iter().find(|now| now.name == was.name) {
            None => "is gone".to_owned(),
            Some(now) if !is_within(&was.ty, &now.ty) || is_record && !is_within(&now.ty, &was.ty) => {
                format!("has changed from `{}` to `{}`", was.ty.written, now.ty.written)
            }
            Some(now) if was.has_default && !now.has_default => "has lost its default".to_owned(),
            Some(_) => continue,
        };
        found.push(format!("the {noun} `{}` {problem}", was.name));
    }
    let added =
        new.settings.iter().filter(|now| !now.has_default && old.settings.iter().all(|was| was.name != now.name));
    found.extend(added.map(|now| format!("the new {noun} `{}` has no default", now.name)));
    // A record's values may be given by position.
    if is_record && found.is_empty() && old.settings.iter().zip(&new.settings).any(|(was, now)| was.name != now.name) {
        found.push("its fields have moved".to_owned());
    }
    found
}

fn ports(old: &Port, new: &Port) -> Vec<String> {
    let name = &old.name;
    let number = |text: &String| if text == "*" { Some(i64::MAX) } else { text.parse().ok() };
    let is_at_most = |a: &String, b: &String| {
        a == b || a == "0" || b == "*" || number(a).zip(number(b)).is_some_and(|(a, b)| a <= b)
    };
    let (prefix, has_room) = match (&old.form, &new.form) {
        (PortForm::Role(_), PortForm::Role(_)) => (
            format!("{name}."),
            is_at_most(&new.extent[0], &old.extent[0]) && is_at_most(&old.extent[1], &new.extent[1]),
        ),
        (PortForm::Plain { is_array, .. }, PortForm::Plain { is_array: still, .. }) if is_array == still => {
            (String::new(), old.extent == new.extent)
        }
        _ => return vec![format!("`{name}` is another kind of port")],
    };
    let mut found = events(&prefix, &old.events, &new.events);
    if new.is_required() && !old.is_required() {
        found.push(format!("the port `{name}` is now required"));
    } else if !has_room {
        found.push(format!(
            "the size of `{name}` has changed from {} to {}",
            old.extent.join(".."),
            new.extent.join("..")
        ));
    }
    found
}

fn events(prefix: &str, old: &[Event], new: &[Event]) -> Vec<String> {
    let changed = old.iter().filter_map(|was| {
        let name = format!("`{prefix}{}`", was.name);
        let Some(now) = new.iter().find(|now| now.name == was.name && now.is_input == was.is_input) else {
            return Some(format!("the {} {name} is gone", if was.is_input { "input" } else { "output" }));
        };
        let change = format!("from `{}` to `{}`", was.ty.written, now.ty.written);
        match was.is_input {
            true => (!is_within(&was.ty, &now.ty)).then(|| format!("the input {name} takes less, {change}")),
            false => (!is_within(&now.ty, &was.ty)).then(|| format!("the output {name} sends more, {change}")),
        }
    });
    let added = new.iter().filter(|now| old.iter().all(|was| was.name != now.name));
    changed.chain(added.map(|now| format!("the new event `{prefix}{}` needs a partner", now.name))).collect()
}
