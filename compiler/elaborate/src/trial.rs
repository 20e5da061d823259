//! Elaborating a model only to learn whether it is correct with some values, as the prover does.

use crate::Request;
use crate::elaborator::Elaborator;
use crate::report::Report;
use compsim_check::{Code, Db, Diagnostic, Location};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Within the limits of an editor.
    Quick,
    Full,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finding {
    /// The top's own types, requirements or ports rule the values out.
    NotAllowed,
    Sound,
    /// It passes the time given, a limit of the elaborator or one of 64-bit integers, and nothing else is wrong.
    TooLarge,
    /// A recursion has not ended within the limit on depth.
    TooDeep,
    Wrong,
}

pub struct Trial {
    pub finding: Finding,
    pub diagnostics: Vec<Diagnostic>,
    /// The errors in the options themselves.
    pub complaints: Vec<Diagnostic>,
    /// Those of the top's ports.
    pub sizes: Vec<i64>,
}

/// What a trial asks of an elaboration, and learns from it beside the diagnostics.
#[derive(Default)]
pub(crate) struct Notes {
    /// Ports of the top, each with how many positions beyond its minimum are connected from outside.
    pub added_positions: Vec<(usize, i64)>,
    pub sizes: Vec<i64>,
    pub is_allowed: bool,
    pub is_too_deep: bool,
    pub deadline: Option<Instant>,
}

/// A part for which no implementation is chosen counts by its interface alone.
pub fn trial(
    db: &dyn Db,
    request: &Request,
    added_positions: &[(usize, i64)],
    effort: Effort,
    time: Duration,
) -> Trial {
    let mut elaborator = Elaborator::for_run(db, request);
    elaborator.is_interactive = effort == Effort::Quick;
    elaborator.notes.added_positions = added_positions.to_vec();
    elaborator.notes.deadline = Some(Instant::now() + time);
    elaborator.walk();
    let mut unused = Report::default();
    elaborator.overrides.report_unused(&mut unused);
    let Notes { sizes, is_allowed, is_too_deep, .. } = std::mem::take(&mut elaborator.notes);
    let mut diagnostics = elaborator.into_diagnostics();
    diagnostics.retain(|it| !matches!(it.code, Code::MissingImplementation | Code::AmbiguousImplementation));
    // What is reported after a limit may only be due to the work that was left undone.
    let limit = diagnostics.iter().position(|it| matches!(it.code, Code::LimitExceeded | Code::CheckCutShort));
    diagnostics.truncate(limit.unwrap_or(usize::MAX));
    let finding = match diagnostics.iter().filter(|it| it.is_error() && it.code != Code::Overflow).count() {
        _ if !is_allowed => Finding::NotAllowed,
        1 if is_too_deep => Finding::TooDeep,
        1.. => Finding::Wrong,
        0 if limit.is_some() || diagnostics.iter().any(Diagnostic::is_error) => Finding::TooLarge,
        0 => Finding::Sound,
    };
    let of_options = diagnostics.iter().filter(|it| it.is_error() && it.location == Location::CommandLine);
    let unused = unused.into_diagnostics().into_iter().filter(|_| finding == Finding::Sound);
    let complaints = of_options.cloned().chain(unused).collect();
    Trial { finding, diagnostics, complaints, sizes }
}
