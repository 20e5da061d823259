//! Recognises likely mistakes, and says what to write instead.

use crate::SyntaxError;
use crate::literals::nanoseconds_in;
use crate::messages::{Site, shortened};
use crate::split::is_item_keyword;
use crate::token::{Keyword, Kind, Reserved};

pub const NOT_A_STATEMENT: &str = "an expression cannot stand as a statement";
pub const USE_THE_VALUE: &str = "only a call can; assign the value, or name it with `let`";

const STATEMENT_KEYWORDS: [&str; 13] =
    ["if", "else", "while", "for", "match", "return", "assert", "let", "var", "emit", "schedule", "raise", "cancel"];

/// Words from other languages, and their counterparts.
const FOREIGN_KEYWORDS: [(&str, &str); 14] = [
    ("struct", "type"),
    ("record", "type"),
    ("class", "component"),
    ("import", "use"),
    ("func", "fn"),
    ("function", "fn"),
    ("def", "fn"),
    ("parameter", "param"),
    ("input", "in"),
    ("output", "out"),
    ("switch", "match"),
    ("send", "emit"),
    ("let", "var"),
    ("let", "const"),
];

impl Site<'_> {
    /// A mistake that has a better message than what was expected.
    pub fn known_mistake(&self) -> Option<SyntaxError> {
        self.reserved_name()
            .or_else(|| self.misspelt_statement())
            .or_else(|| self.chained_comparison())
            .or_else(|| self.expression_as_statement())
    }

    pub fn helped(&self, error: SyntaxError) -> SyntaxError {
        if let Some(help) = decimal_comma(self.text, error.range.clone()) {
            return error.with_help(help);
        }
        if let Some(help) = self.invalid_character().or_else(|| self.wrong_sign()).or_else(|| self.misplaced_word()) {
            return error.with_help(help);
        }
        let word = self.written(0);
        if self.kind(-1) == Some(Kind::Number) && nanoseconds_in(word).is_some() {
            return error.with_help(format!("write the unit without a space: `{}{word}`", shortened(self.written(-1))));
        }
        let keyword =
            closest(word, &self.failure.expected.keywords()).filter(|_| self.kind(0).is_some_and(Kind::is_name));
        match keyword {
            Some(keyword) => error.instead_of(keyword),
            None => error,
        }
    }

    /// How far back the statement or member that failed begins.
    fn distance_to_start(&self) -> isize {
        let before = self.tokens[..self.failure.index].iter().rev();
        -(before.take_while(|token| !token.kind.is_boundary()).count() as isize)
    }

    fn reserved_name(&self) -> Option<SyntaxError> {
        let expected = &self.failure.expected;
        let is_reserved = |distance| matches!(self.kind(distance), Some(Kind::Reserved(_)));
        let is_assigned = |distance| matches!(self.kind(distance), Some(Kind::Assign | Kind::CompoundAssign));
        let is_used_as_value = self.kind(1).is_none_or(|next| {
            matches!(next, Kind::Semicolon | Kind::Comma | Kind::CloseParenthesis | Kind::CloseBracket | Kind::Assign)
        });
        let is_on_same_line = self.token(0).is_some_and(|found| !found.starts_line) || expected.has("}");
        let is_meant_as_name = if expected.has_expression() { is_used_as_value } else { is_on_same_line };
        let distance = if is_reserved(0) && expected.has_name() && is_meant_as_name {
            0
        } else if is_reserved(-1) && is_assigned(0) && self.distance_to_start() == -1 {
            -1
        } else {
            return None;
        };
        let word = self.written(distance);
        let error = SyntaxError::new(self.token(distance)?.range(), format!("`{word}` is a reserved word"));
        Some(error.with_help(format!("to use it as a name, put it in back quotes: `` `{word}` ``")))
    }

    /// A misspelt keyword at the start of a statement reads as a name, so the parser fails only after it.
    fn misspelt_statement(&self) -> Option<SyntaxError> {
        let start = self.distance_to_start();
        let first = self.token(start).filter(|first| first.kind == Kind::Identifier)?;
        let starts_operand =
            |kind: Kind| kind.is_name() || matches!(kind, Kind::Number | Kind::String | Kind::Reserved(_));
        let found = self.kind(0)?;
        if !self.failure.expected.has("+=") || !(found == Kind::OpenBrace || (start == -1 && starts_operand(found))) {
            return None;
        }
        let word = self.written(start);
        let error = SyntaxError::new(first.range(), format!("expected a statement, found `{word}`"));
        Some(match word {
            "elif" | "elsif" | "elseif" => error.with_help("write `else if`"),
            "int" | "float" | "bool" | "string" | "time" => {
                error.with_help(format!("declare a variable as `var name: {word} = value;`"))
            }
            _ => error.instead_of(closest(word, &STATEMENT_KEYWORDS)?),
        })
    }

    fn chained_comparison(&self) -> Option<SyntaxError> {
        let is_comparison = matches!(
            self.kind(0)?,
            Kind::Comparison | Kind::Less | Kind::Greater | Kind::GreaterBeforeAssign | Kind::Keyword(Keyword::Is)
        );
        (is_comparison && self.failure.expected.has_operator() && !self.is_in_tested_type()).then(|| {
            SyntaxError::new(self.range(), "comparisons cannot be chained")
                .with_help("join them with `&&`, as in `a < b && b < c`, or put one in parentheses")
        })
    }

    /// Whether the failure is at the arguments or the range of a type after `is` or `as`.
    fn is_in_tested_type(&self) -> bool {
        matches!(self.kind(0), Some(Kind::Less | Kind::OpenParenthesis))
            && matches!(self.kind(-2), Some(Kind::Keyword(Keyword::Is | Keyword::As)))
    }

    fn expression_as_statement(&self) -> Option<SyntaxError> {
        use Kind::*;
        let expected = &self.failure.expected;
        let is_operator = match self.kind(0)? {
            Minus | Not if expected.has("while") => true,
            Or | And | Comparison | Less | Greater | GreaterBeforeAssign | Plus | Minus | Star | Division
            | Question => expected.has("+="),
            _ => false,
        };
        let help = match (self.written(0), self.written(1)) {
            ("==", _) => "`==` compares; to assign, write `=`",
            ("+", "+") => "to count up, write `+= 1`",
            ("-", "-") => "to count down, write `-= 1`",
            ("/" | "%", "=") => "only `+=`, `-=` and `*=` exist; write the operation out, as in `x = x / 2`",
            _ => USE_THE_VALUE,
        };
        is_operator.then(|| SyntaxError::new(self.range(), NOT_A_STATEMENT).with_help(help))
    }

    fn invalid_character(&self) -> Option<&'static str> {
        Some(match self.written(0) {
            "→" | "⇒" | "⟶" if self.failure.expected.has("=>") => "write the arrow as `=>`",
            "→" | "⇒" | "⟶" => "write the arrow as `->`",
            "↔" | "⟷" => "write the arrow as `<->`",
            "≤" => "write `<=`",
            "≥" => "write `>=`",
            "≠" => "write `!=`",
            "−" | "–" | "—" => "write a plain `-`",
            "×" | "·" => "write `*`",
            "∞" => "write `inf`",
            "…" => "write a range as `low..high`",
            "&" => "write `&&`",
            "|" if self.failure.expected.has("=>") => "separate the alternatives with commas",
            "|" => "write `||`",
            "^" => "write a power as `pow(base, exponent)`",
            "#" => "a comment starts with `//`",
            _ => return None,
        })
    }

    fn wrong_sign(&self) -> Option<&'static str> {
        let expected = &self.failure.expected;
        let construct = self.written(self.distance_to_start());
        let is_number = |distance| self.kind(distance) == Some(Kind::Number);
        let is_tight = self.token(-1).zip(self.token(0)).is_some_and(|(previous, found)| previous.end == found.start);
        Some(match (self.written(-1), self.written(0)) {
            (_, ":") if expected.has("=") && self.written(1) == ":" && self.written(2) == "=" => {
                "a rule is written `Name = …;`"
            }
            (_, "," | "[" | "{") if expected.has("this") && expected.has("String") => {
                "write a sequence as `A B`, a choice as `A | B`, an option as `A?`, and a repetition as `A*` or `A+`"
            }
            (_, "(") if expected.has("implements") && self.written(-2) == "extends" => {
                "an extension cannot fix its base's parameters; give them where it is a part"
            }
            (_, "=") if expected.has("==") => "to compare, write `==`",
            (_, "==") if expected.has("=") => "`==` compares; to give a value, write `=`",
            (_, "->") if expected.has("=>") => "write `=>`; `->` connects ports",
            (_, "=>" | "to") if expected.has("<->") => "plain ports are joined with `->`, ports with a role with `<->`",
            (_, "<") if expected.has("<->") => "a connection names the sender first: `sender.port -> receiver.port`",
            (_, "->" | "<->" | ";") if expected.has("[") && construct == "connect" && expected.has(".") => {
                "name the part and its port, as in `server.jobs` or `this.jobs`"
            }
            (_, ":") if expected.has("=") && expected.has(")") => "an argument is named with `=`, as in `Job(id = 7)`",
            (_, ":") if expected.has("(") && self.written(1) == ":" => "names are joined with `.`",
            (_, ":") if expected.has("{") && construct == "fn" => "the result type follows `->`",
            (_, "{") if !expected.has_name() && self.kind(-1)?.is_name() && matches!(self.written(2), ":" | "=") => {
                "a record is built with parentheses, as in `Job(id = 7)`"
            }
            (_, "=" | ";") if expected.has(":") && construct == "param" => {
                "a parameter needs a type, as in `param n: int = 1;`"
            }
            (",", _) if matches!(construct, "emit" | "schedule" | "raise" | "on") && expected.has_keyword(")") => {
                "an event carries one value; put several in a record"
            }
            ("}" | ";", ";") => "remove this `;`",
            ("*", "*") => "write a power as `pow(base, exponent)`",
            (_, ".") if is_number(1) && expected.has_expression() => "a number starts with a digit, as in `0.5`",
            (".", _) if is_number(-2) => "a digit must follow the point, as in `1.0`",
            ("..", ")" | "]") | ("(", "..") => "an open end of a range is written `*`",
            ("..", "=") => "a range includes both of its ends; write `low..high`",
            (_, "-") if is_tight && !expected.has_operator() && self.kind(-1)?.is_name() => {
                "a name with `-` in it needs back quotes, as in `` `job-id` ``"
            }
            _ if self.is_in_tested_type() => "put the type in parentheses, as in `x is (list<int>)`",
            _ if construct == "for" && self.written(self.distance_to_start() + 1) == "(" => {
                "write a loop as `for i in 1..n { }` or `for x in xs { }`"
            }
            _ => return None,
        })
    }

    fn misplaced_word(&self) -> Option<&'static str> {
        use Keyword::*;
        let expected = &self.failure.expected;
        let in_component = expected.has_keyword("configurator");
        let in_model = expected.has_keyword("stat");
        let in_file = expected.has_keyword("enum");
        let is_assignment = matches!(self.kind(1), Some(Kind::Assign | Kind::CompoundAssign));
        Some(match self.kind(0)? {
            Kind::Reserved(Reserved::Else) if self.kind(-1)?.is_boundary() => "`else` must follow the block of an `if`",
            Kind::Reserved(Reserved::If) if expected.has_expression() => "choose a value with `condition ? a : b`",
            Kind::Reserved(Reserved::This) if expected.has_expression() => {
                "`this` stands only in `connect`; elsewhere, write the name alone"
            }
            Kind::Keyword(For | Let) | Kind::Reserved(Reserved::If) if in_component => {
                "`for`, `if` and `let` belong in a `configurator { }`"
            }
            Kind::Keyword(Var | Stat | State | On | After | When | Event | Advance | Invariant | Fn | Block)
                if in_component && !(self.written(0) == "output" && self.kind(1)?.is_name()) =>
            {
                "behaviour belongs in a `model { }`"
            }
            Kind::Keyword(Param | Require | Part | Connect | Bind | Configurator) if in_model => {
                "this belongs in the component, outside its `model`"
            }
            Kind::Keyword(Param | Port | Part | Connect | Bind | Configurator | Model) if in_file => {
                "this belongs inside a `component Name { }`"
            }
            Kind::Keyword(Send | Cancel | For) | Kind::Reserved(_) if in_model => STATEMENT_IN_MODEL,
            Kind::Identifier if in_model && is_assignment && closest(self.written(0), &["advance"]).is_none() => {
                STATEMENT_IN_MODEL
            }
            kind if is_item_keyword(kind) && (in_component || in_model) => "this belongs at file level",
            Kind::Identifier if expected.has_operator() => match self.written(0) {
                "and" => "write `&&`",
                "or" => "write `||`",
                _ if self.written(-1) == "not" => "write `!` instead of `not`",
                _ => return None,
            },
            _ => return None,
        })
    }
}

/// What to say if a mistake at these bytes may come from a number such as `1,5`. In a list or an index, that is two.
pub fn decimal_comma(text: &str, mistake: std::ops::Range<usize>) -> Option<String> {
    let bytes = text.as_bytes();
    let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    let is_listed = |at: usize| bytes[..at].iter().rev().take(200).find(|byte| b"[(;{".contains(byte)) == Some(&b'[');
    let mut near = (mistake.start.saturating_sub(1).max(1)..=mistake.end).take(200);
    let comma =
        near.find(|&at| is_digit(at - 1) && bytes.get(at) == Some(&b',') && is_digit(at + 1) && !is_listed(at))?;
    let whole = text[..comma].rsplit(|c: char| !c.is_ascii_digit()).next()?;
    let fraction = text[comma + 1..].split(|c: char| !c.is_ascii_digit()).next()?;
    Some(format!("a decimal number has a point, as in `{}.{}`", shortened(whole), shortened(fraction)))
}

const STATEMENT_IN_MODEL: &str = "statements belong in a block such as `start { }` or `on event { }`";

/// The keyword that `word` was most likely meant to be.
fn closest(word: &str, keywords: &[&'static str]) -> Option<&'static str> {
    let foreign = FOREIGN_KEYWORDS.iter().find(|(foreign, ours)| *foreign == word && keywords.contains(ours));
    if let Some((_, ours)) = foreign {
        return Some(ours);
    }
    let tolerance = match word.len() {
        0..=1 | 20.. => return None,
        2..=5 => 1,
        _ => 2,
    };
    let word = word.to_lowercase();
    let distances = keywords.iter().map(|keyword| (strsim::osa_distance(&word, keyword), *keyword));
    // A letter is more often left out than mistyped, so `stae` is `state` rather than `stat`.
    let best = distances.min_by_key(|(distance, keyword)| (*distance, std::cmp::Reverse(keyword.len())));
    best.filter(|(distance, _)| *distance <= tolerance).map(|(_, keyword)| keyword)
}
