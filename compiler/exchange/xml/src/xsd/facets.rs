//! The facets that narrow a range of numbers. Nearly all others are lost.

use super::declarations::{Spaces, Type};
use super::literals::{integer, real};
use super::losses::{Cause, Loss};
use super::syntax::{count, tag, token};
use crate::reading::{Documents, Node};
use compsim_check::Code;

const INTS: std::ops::RangeInclusive<i128> = i64::MIN as i128..=i64::MAX as i128;

fn text<'a>(facet: Node<'a>) -> &'a str {
    token(facet, "value").unwrap_or_default()
}

pub(super) fn real_bounds(ty: &Type) -> Option<(f64, f64)> {
    let widen = |bound: i128| match bound {
        i128::MIN => f64::NEG_INFINITY,
        i128::MAX => f64::INFINITY,
        _ => bound as f64,
    };
    match *ty {
        Type::Int(low, high) => Some((widen(low), widen(high))),
        Type::Float(low, high) => Some((low, high)),
        _ => None,
    }
}

/// Applies all facets but enumerations to a type that is no alias.
pub(super) fn narrow<'a>(documents: &Documents<'a>, ty: Type, facets: &[Node<'a>], losses: &mut Vec<Loss<'a>>) -> Type {
    let is_whole = facets.iter().any(|&facet| tag(facet) == "fractionDigits" && count(text(facet)) == Some(0));
    let mut ty = match ty {
        Type::Float(low, high) if is_whole && low.ceil() <= high.floor() => {
            losses.retain(|loss| loss.cause != Cause::Decimal);
            Type::Int(low.ceil() as i128, high.floor() as i128)
        }
        other => other,
    };
    for &facet in facets {
        let narrowed = match (tag(facet), &ty) {
            ("whiteSpace", Type::Text(_)) if text(facet) == "collapse" => Some(Type::Text(Spaces::Collapsed)),
            ("whiteSpace", Type::Text(_)) if text(facet) == "replace" => Some(Type::Text(Spaces::Replaced)),
            ("whiteSpace", _) | ("fractionDigits", Type::Int(..)) => continue,
            ("minLength", _) if count(text(facet)) == Some(0) => continue,
            ("totalDigits", &Type::Int(low, high)) => count(text(facet)).map(|digits| {
                let most = 10_i128.checked_pow(digits.min(99) as u32).map_or(i128::MAX, |limit| limit - 1);
                Type::Int(low.max(-most), high.min(most))
            }),
            ("minInclusive" | "minExclusive" | "maxInclusive" | "maxExclusive", Type::Int(..) | Type::Float(..)) => {
                number(documents, facet).and_then(|number| bounded(&ty, facet, number, losses))
            }
            _ => None,
        };
        match narrowed.filter(|narrowed| !is_empty(narrowed)) {
            Some(narrowed) => ty = narrowed,
            None => losses.push(Loss::of_facet(facet)),
        }
    }
    ty
}

/// Comp has no empty range, and no bound that is infinite on the wrong side.
fn is_empty(ty: &Type) -> bool {
    match *ty {
        Type::Int(low, high) => low > high,
        Type::Float(low, high) => low > high || low == f64::INFINITY || high == f64::NEG_INFINITY,
        _ => false,
    }
}

/// `None` for NaN, or else after an error.
fn number<'a>(documents: &Documents<'a>, facet: Node<'a>) -> Option<f64> {
    let number = real(text(facet));
    if number.is_none() {
        let message = format!("`{}` is no number, but it restricts a type of numbers", text(facet));
        documents.error(Code::InvalidXml, documents.at_value(facet, "value"), message, "write one such as `-1.5`");
    }
    number.filter(|number| !number.is_nan())
}

fn bounded<'a>(ty: &Type, facet: Node<'a>, number: f64, losses: &mut Vec<Loss<'a>>) -> Option<Type> {
    let is_lower = tag(facet).starts_with("min");
    let is_exclusive = tag(facet).ends_with("Exclusive");
    match *ty {
        Type::Int(low, high) => {
            let exact = integer(text(facet));
            let step = i128::from(is_exclusive && exact.is_some());
            Some(match is_lower {
                true => Type::Int(low.max(exact.unwrap_or(number.ceil() as i128).saturating_add(step)), high),
                false => Type::Int(low, high.min(exact.unwrap_or(number.floor() as i128).saturating_sub(step))),
            })
        }
        Type::Float(low, high) => {
            if is_exclusive {
                losses.push(Loss { cause: Cause::ExclusiveBound, ..Loss::of_facet(facet) });
            }
            Some(if is_lower { Type::Float(low.max(number), high) } else { Type::Float(low, high.min(number)) })
        }
        _ => None,
    }
}

/// Numbers stay numbers, in the least range that holds those that are listed.
pub(super) fn enumerate<'a>(
    documents: &Documents<'a>,
    ty: Type,
    facets: &[Node<'a>],
    losses: &mut Vec<Loss<'a>>,
) -> Type {
    let integers: Option<Vec<i128>> = facets.iter().map(|&facet| integer(text(facet))).collect();
    let (hull, is_exact) = match (&ty, integers) {
        (Type::Int(..), Some(mut integers)) => {
            integers.sort_unstable();
            let has_no_gap = integers.windows(2).all(|pair| pair[1].abs_diff(pair[0]) <= 1);
            (integers.first().zip(integers.last()).map(|(&low, &high)| Type::Int(low, high)), has_no_gap)
        }
        (Type::Int(..) | Type::Float(..), _) => {
            let numbers: Option<Vec<f64>> = facets.iter().map(|&facet| number(documents, facet)).collect();
            let extreme = |pick: fn(f64, f64) -> f64| numbers.iter().flatten().copied().reduce(pick);
            let hull = extreme(f64::min).zip(extreme(f64::max)).map(|(low, high)| Type::Float(low, high));
            let hull = hull.filter(|hull| !is_empty(hull));
            (hull.clone(), hull.is_some() && facets.len() == 1)
        }
        _ => (None, false),
    };
    if let Some(&first) = facets.first().filter(|_| !is_exact) {
        let values: Vec<&str> = facets.iter().map(|&facet| text(facet)).collect();
        losses.push(Loss::new(Cause::Enumeration, first, format!("one of {}", values.join(", "))));
    }
    hull.unwrap_or(ty)
}

/// Notes whether a range is cut off. One that has no `int` at all becomes a range of `float`.
pub(super) fn within_64_bits<'a>(node: Node<'a>, ty: Type, losses: &mut Vec<Loss<'a>>) -> Type {
    let Type::Int(low, high) = ty else { return ty };
    let was_noted = losses.iter().any(|loss| loss.cause == Cause::LargeInteger);
    if INTS.contains(&low) && INTS.contains(&high) {
        losses.retain(|loss| loss.cause != Cause::LargeInteger);
    } else if low > *INTS.end() || high < *INTS.start() {
        losses.retain(|loss| loss.cause != Cause::LargeInteger);
        losses.push(Loss::new(Cause::Decimal, node, "whole numbers beyond 64 bits"));
        let (low, high) = real_bounds(&ty).unwrap_or_default();
        return Type::Float(low.min(i128::MAX as f64), high.max(i128::MIN as f64));
    } else if !was_noted {
        losses.push(Loss::new(Cause::LargeInteger, node, "beyond 64 bits"));
    }
    ty
}
