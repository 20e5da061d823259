//! The code of every diagnostic.

use compsim_runtime::fault::FaultCode;

macro_rules! codes {
    ($($variant:ident $name:literal,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code {
            $($variant),+
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant),+];

            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name),+
                }
            }
        }
    };
}

codes! {
    Syntax "syntax",
    UnknownName "unknown-name",
    DuplicateName "duplicate-name",
    TypeMismatch "type-mismatch",
    Misplaced "misplaced",
    CyclicDefinition "cyclic-definition",
    MissingParameter "missing-parameter",
    ParameterOutOfRange "parameter-out-of-range",
    IncompatiblePorts "incompatible-ports",
    IncompatibleRoles "incompatible-roles",
    ConstraintViolated "constraint-violated",
    GrammarViolated "grammar-violated",
    PositionOutOfRange "position-out-of-range",
    PositionConnectedTwice "position-connected-twice",
    SelfConnection "self-connection",
    UnconnectedPort "unconnected-port",
    UnboundPort "unbound-port",
    BindingTypeMismatch "binding-type-mismatch",
    DuplicateBinding "duplicate-binding",
    HiddenRequirement "hidden-requirement",
    CyclicComposition "cyclic-composition",
    MissingImplementation "missing-implementation",
    AmbiguousImplementation "ambiguous-implementation",
    Impure "impure",
    AmbiguousMatch "ambiguous-match",
    UnknownAnnotation "unknown-annotation",
    OrderDependent "order-dependent",
    IgnoredOption "ignored-option",
    CheckCutShort "check-cut-short",
    InvalidXml "invalid-xml",
    DanglingReference "dangling-reference",
    Unsupported "unsupported",
    Approximated "approximated",
    Gap "gap",
    StylesheetFailed "stylesheet-failed",
    UnloadableLibrary "unloadable-library",
    NativeFailed "native-failed",
    Overflow "overflow",
    DivisionByZero "division-by-zero",
    OutOfRange "out-of-range",
    NegativeDelay "negative-delay",
    AssertionFailed "assertion-failed",
    ZeroTimeLoop "zero-time-loop",
    InvariantViolated "invariant-violated",
    TimeoutExceeded "timeout-exceeded",
    ValidityPointViolated "validity-point-violated",
    Deadlock "deadlock",
    NoProgress "no-progress",
    ReferenceMismatch "reference-mismatch",
    VersionConflict "version-conflict",
    Undecided "undecided",
    LimitExceeded "limit-exceeded",
    Interrupted "interrupted",
    PrecisionNotReached "precision-not-reached",
    Usage "usage",
}

impl Code {
    pub fn is_warning(self) -> bool {
        matches!(
            self,
            Code::AmbiguousMatch
                | Code::UnknownAnnotation
                | Code::IgnoredOption
                | Code::OrderDependent
                | Code::CheckCutShort
                | Code::Approximated
                | Code::Gap
                | Code::Interrupted
                | Code::PrecisionNotReached
                | Code::Undecided
        )
    }

    /// `None` for code that stopped at an error which has been reported already.
    pub fn of_fault(fault: FaultCode) -> Option<Code> {
        Some(match fault {
            FaultCode::Overflow => Code::Overflow,
            FaultCode::DivisionByZero => Code::DivisionByZero,
            FaultCode::OutOfRange => Code::OutOfRange,
            FaultCode::ParameterOutOfRange => Code::ParameterOutOfRange,
            FaultCode::NegativeDelay => Code::NegativeDelay,
            FaultCode::AssertionFailed => Code::AssertionFailed,
            FaultCode::ZeroTimeLoop => Code::ZeroTimeLoop,
            FaultCode::InvariantViolated => Code::InvariantViolated,
            FaultCode::TimeoutExceeded => Code::TimeoutExceeded,
            FaultCode::ValidityPointViolated => Code::ValidityPointViolated,
            FaultCode::LimitExceeded => Code::LimitExceeded,
            FaultCode::CyclicDefinition => Code::CyclicDefinition,
            FaultCode::NativeFailed => Code::NativeFailed,
            FaultCode::Impure => Code::Impure,
            FaultCode::Interrupted => Code::Interrupted,
            FaultCode::Unchecked => return None,
        })
    }
}
