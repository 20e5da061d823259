//! Puts the parser's list of acceptable tokens into words.

use crate::token::{Keyword, Kind, WORDS};

/// The terminals of the grammar that would have fitted.
pub struct Expected(Vec<String>);

/// Terminals that continue an expression.
const OPERATORS: [&str; 16] = ["?", "||", "&&", "==", "<", ">", ">=", "is", "+", "-", "*", "/", "as", ".", "(", "["];

/// A longer list of alternatives helps no one.
const MAX_ALTERNATIVES: usize = 4;

impl Expected {
    pub fn new(terminals: Vec<String>) -> Self {
        Expected(terminals.into_iter().map(|terminal| terminal.trim_matches('"').to_owned()).collect())
    }

    pub fn has(&self, terminal: &str) -> bool {
        self.0.iter().any(|expected| expected == terminal)
    }

    pub fn has_name(&self) -> bool {
        self.has("Identifier")
    }

    pub fn has_expression(&self) -> bool {
        self.has("Number")
    }

    pub fn has_operator(&self) -> bool {
        self.has("&&")
    }

    /// Whether `terminal` would have fitted as a keyword, rather than as one name among all.
    pub fn has_keyword(&self, terminal: &str) -> bool {
        !self.has_name() && self.has(terminal)
    }

    /// The words that would have fitted as keywords.
    pub fn keywords(&self) -> Vec<&'static str> {
        let kinds: Vec<Kind> =
            self.0.iter().filter(|terminal| self.has_keyword(terminal)).map(|word| Kind::of_word(word)).collect();
        WORDS.iter().filter(|(_, kind)| kinds.contains(kind)).map(|entry| entry.0).collect()
    }

    /// `previous` is the token before the failure, which tells a type from other names.
    pub fn in_words(&self, previous: Option<Kind>) -> String {
        let words = if self.has("while") {
            "a statement"
        } else if self.has_expression() {
            "an expression"
        } else if self.has_name() {
            self.kind_of_name(previous)
        } else if self.has("String") && previous == Some(Kind::Keyword(Keyword::Extern)) {
            "the name of a library in quotes"
        } else if self.has("enum") {
            "a declaration such as `component` or `type`"
        } else if self.has("configurator") {
            "a member of a component such as `part` or `connect`"
        } else if self.has("stat") {
            "a member of a model such as `var`, `state` or `on`"
        } else if self.has("part") {
            "a step of a configurator such as `part`, `connect` or `for`"
        } else if self.has("optional") {
            "an event of a role, which starts with `in` or `out`"
        } else if self.has("+=") {
            "an assignment or a call"
        } else {
            return self.alternatives();
        };
        words.to_owned()
    }

    fn kind_of_name(&self, previous: Option<Kind>) -> &'static str {
        use Keyword::*;
        match previous {
            _ if self.has("this") && self.has("String") => "a rule, a concept or a connector",
            _ if self.has("this") => "a port such as `part.port` or `this.port`",
            _ if self.has("~") || previous == Some(Kind::Tilde) => "a role",
            _ if self.has("+=") || self.has("=>") => "a name",
            Some(Kind::Keyword(Is | As)) if self.has("(") => "a type",
            Some(Kind::Colon | Kind::Arrow | Kind::Less | Kind::Assign | Kind::Keyword(Extends)) => "a type",
            Some(Kind::Comma) if self.has(">") => "a type",
            Some(Kind::Keyword(Implements)) => "an interface",
            Some(Kind::Keyword(Using)) => "a component",
            Some(Kind::FatArrow) => "the name of a state",
            _ => "a name",
        }
    }

    fn alternatives(&self) -> String {
        let mut terminals: Vec<&str> = self.0.iter().map(String::as_str).filter(|&sign| sign != ">=").collect();
        if self.has_operator() {
            terminals.retain(|terminal| !OPERATORS.contains(terminal));
        }
        // The grammar takes `;` between fields only to say that it is wrong.
        if self.has(",") && self.has("}") {
            terminals.retain(|&terminal| terminal != ";");
        }
        // What would only make the last name or type longer is least likely to be meant.
        let extends_name = |terminal: &str| matches!(terminal, "." | "<" | "(" | "[");
        if terminals.len() > MAX_ALTERNATIVES || (self.has(".") && self.has("<")) {
            terminals.retain(|terminal| !extends_name(terminal));
        }
        let mut words: Vec<String> = terminals.iter().map(|terminal| format!("`{terminal}`")).collect();
        if self.has_operator() {
            words.push("an operator".to_owned());
        }
        match words.split_last() {
            None => "nothing more".to_owned(),
            Some((only, [])) => only.clone(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
        }
    }
}
