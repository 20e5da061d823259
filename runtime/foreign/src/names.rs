//! Names in C. Any name of Comp becomes a plain identifier, so nothing that a user wrote reaches a header as code.

use compsim_runtime::foreign::{Extern, Interface};
use rustc_hash::FxHashSet;

/// The keywords of C and C++, and the macros and types that a library is likely to see.
const RESERVED: &str = "\
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class \
    co_await co_return co_yield compl complex concept const const_cast consteval constexpr constinit continue decltype \
    default delete do double dynamic_cast else enum errno explicit export extern false float for friend goto if inline \
    int int64_t linux long mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected \
    public register reinterpret_cast requires restrict return short signed size_t sizeof static static_assert \
    static_cast stderr stdin stdout struct switch template this thread_local throw true try typedef typeid typename \
    typeof uint64_t union unix unsigned using virtual void volatile wchar_t while xor xor_eq \
    EOF FILE I INFINITY NAN NULL";

/// The functions of a model, of which only `confluent` may be missing.
pub const MODEL_FUNCTIONS: [&str; 7] = ["start", "advance", "output", "internal", "external", "confluent", "finish"];

/// Other signs become `_`, and letters outside ASCII their code points.
pub fn spelling(name: &str) -> String {
    let spell = |it: char| match it {
        _ if it.is_ascii_alphanumeric() => it.to_string(),
        _ if it.is_alphanumeric() => format!("u{:04x}", u32::from(it)),
        _ => "_".to_owned(),
    };
    name.strip_suffix('>').unwrap_or(name).chars().map(spell).collect()
}

pub fn identifier(name: &str) -> String {
    let spelt = spelling(name);
    let is_ours = spelt.to_lowercase().starts_with("compsim");
    match spelt.chars().next() {
        _ if is_ours || RESERVED.split_whitespace().any(|word| word == spelt) => spelt + "_",
        None | Some('0'..='9') => format!("_{spelt}"),
        _ => spelt,
    }
}

/// Such as `Transporter_start`.
pub fn member(owner: &str, name: &str) -> String {
    format!("{}_{}", identifier(owner), spelling(name))
}

/// The symbol that holds the version and the fingerprint.
pub fn stamp(target: &Extern) -> String {
    member(&target.name, "compsim")
}

/// All that the loader looks for.
pub fn symbols(target: &Extern) -> Vec<String> {
    let functions = match target.interface {
        Interface::Function { .. } => vec![identifier(&target.name)],
        Interface::Model(_) => MODEL_FUNCTIONS.iter().map(|name| member(&target.name, name)).collect(),
    };
    [functions, vec![stamp(target)]].concat()
}

/// The names that are taken in one scope.
#[derive(Clone, Default)]
pub struct Scope(FxHashSet<String>);

impl Scope {
    pub fn with(names: &[&str]) -> Scope {
        Scope(names.iter().map(|&name| name.to_owned()).collect())
    }

    pub fn take(&mut self, identifier: &str) -> bool {
        self.0.insert(identifier.to_owned())
    }

    /// A name that is taken gets a number.
    pub fn claim(&mut self, name: &str) -> String {
        let wanted = identifier(name);
        let mut candidates = std::iter::once(wanted.clone()).chain((2..).map(|number| format!("{wanted}_{number}")));
        candidates.find(|candidate| self.take(candidate)).unwrap_or_default()
    }
}
