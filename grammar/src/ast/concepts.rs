//! Concepts and domains.

use super::{Annotated, Name, Path};

/// `concept Name extends A, B related C, D;`
#[derive(Clone, Debug, PartialEq)]
pub struct Concept {
    pub name: Name,
    pub parents: Vec<Path>,
    pub related: Vec<Path>,
}

/// `domain Name { … }`
#[derive(Clone, Debug, PartialEq)]
pub struct Domain {
    pub name: Name,
    pub lines: Vec<Annotated<DomainLine>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum DomainLine {
    /// `perfect Interface = Component;`
    Perfect { interface: Path, component: Path },
    /// `grammar Name;`
    Grammar(Path),
}
