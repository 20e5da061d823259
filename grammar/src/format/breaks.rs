//! Where lines end.

use super::layout::Line;
use super::{Document, Gap, WIDTH, spacing};
use crate::{Class, Lexeme};

/// The line breaks that the author wrote before each lexeme.
fn written_breaks(text: &str, lexemes: &[Lexeme]) -> Vec<Gap> {
    let ends = std::iter::once(0).chain(lexemes.iter().map(|lexeme| lexeme.range().end));
    let gap = |(end, lexeme): (usize, &Lexeme)| {
        let between = &text[end..lexeme.start];
        match between.matches('\n').count().max(between.matches('\r').count()) {
            0 => Gap::None,
            1 => Gap::Line,
            _ => Gap::BlankLine,
        }
    };
    ends.zip(lexemes).map(gap).collect()
}

impl<'a> Document<'a> {
    pub(super) fn new(text: &str, lexemes: &'a [Lexeme<'a>]) -> Self {
        let mut partners = vec![0; lexemes.len()];
        let mut open = Vec::new();
        for (index, lexeme) in lexemes.iter().enumerate() {
            match lexeme.class {
                Class::Open => open.push(index),
                Class::Close if let Some(opener) = open.pop() => (partners[opener], partners[index]) = (index, opener),
                _ => {}
            }
        }
        let mut document = Document { lexemes, gaps: spacing::spaces(lexemes), partners };
        for (index, written) in written_breaks(text, lexemes).into_iter().enumerate().skip(1) {
            document.gaps[index] = document.gaps[index].max(document.tidied(index, written));
        }
        document.separate_members(0..lexemes.len());
        document.open_tall_blocks();
        document
    }

    /// What is left of a line break that the author wrote.
    fn tidied(&self, index: usize, written: Gap) -> Gap {
        let before = &self.lexemes[index - 1];
        let lexeme = &self.lexemes[index];
        match (before.text, lexeme.text) {
            _ if before.class == Class::Comment && lexeme.class != Class::Close => written,
            _ if before.class == Class::Comment => written.min(Gap::Line),
            (_, "{" | ";" | ",") | ("{", "}") | ("else", "if") => Gap::None,
            _ if before.class == Class::Open || lexeme.class == Class::Close || lexeme.text == "else" => {
                written.min(Gap::Line)
            }
            _ => written,
        }
    }

    /// Gives each block that is not on one line a line for each member. Inner blocks come first, as they decide that.
    fn open_tall_blocks(&mut self) {
        let mut last_break = 0;
        for index in 0..self.lexemes.len() {
            let is_tall_comment =
                self.lexemes[index].class == Class::Comment && self.lexemes[index].text.contains(['\n', '\r']);
            if self.gaps[index] >= Gap::Line || is_tall_comment {
                last_break = index;
            }
            if self.lexemes[index].text == "}" && self.partners[index] < last_break {
                self.open(self.partners[index]);
            }
        }
    }

    /// Starts a line at the lexeme, or after the comments that end the line before it.
    fn break_before(&mut self, mut index: usize) {
        while index < self.lexemes.len() && self.lexemes[index].class == Class::Comment && self.gaps[index] < Gap::Line
        {
            index += 1;
        }
        if let Some(gap) = self.gaps.get_mut(index) {
            *gap = Gap::Line.max(*gap);
        }
    }

    /// The lexemes directly in a range: a bracket stands for all that it encloses, by its closing half.
    fn outermost(&self, range: std::ops::Range<usize>) -> Vec<usize> {
        let whole = |index: usize| {
            (index < range.end)
                .then(|| if self.lexemes[index].class == Class::Open { self.partners[index] } else { index })
        };
        std::iter::successors(whole(range.start), |&index| whole(index + 1)).collect()
    }

    fn separate_members(&mut self, range: std::ops::Range<usize>) {
        for index in self.outermost(range) {
            let next =
                self.lexemes[index + 1..].iter().find(|next| next.class != Class::Comment).map_or("", |next| next.text);
            if matches!(self.lexemes[index].text, ";" | "}") && !matches!(next, ";" | "," | "else") {
                self.break_before(index + 1);
            }
        }
    }

    /// Puts what a bracket encloses on lines of its own.
    fn open(&mut self, opener: usize) {
        let closer = self.partners[opener];
        self.break_before(opener + 1);
        self.break_before(closer);
        self.separate_members(opener + 1..closer);
        if self.lexemes.get(closer + 1).is_some_and(|next| next.text == "else") {
            self.gaps[closer + 1] = Gap::Space;
        }
    }

    /// Breaks each line that is too long at its outermost place. Gives whether there was any.
    pub(super) fn break_long_lines(&mut self, lines: &[Line]) -> bool {
        let before = self.gaps.clone();
        for line in lines.iter().filter(|line| line.code_width > WIDTH) {
            self.break_line(line);
        }
        self.open_tall_blocks();
        self.gaps != before
    }

    fn break_line(&mut self, line: &Line) {
        let mut openers = Vec::new();
        let mut commas = Vec::new();
        let mut operators = Vec::new();
        let mut index = line.lexemes.start;
        while index < line.lexemes.end {
            match (self.lexemes[index].class, self.lexemes[index].text) {
                (Class::Open, _) if self.partners[index] < line.lexemes.end => {
                    openers.extend((self.partners[index] > index + 1).then_some(index));
                    index = self.partners[index];
                }
                (_, ",") if index + 1 < line.lexemes.end => commas.push(index + 1),
                (_, "&&" | "||" | "?" | "|") if index > line.lexemes.start && self.gaps[index] == Gap::Space => {
                    operators.push(index)
                }
                _ => {}
            }
            index += 1;
        }
        let is_block = |opener: &usize| self.lexemes[*opener].text == "{";
        let widest = openers
            .iter()
            .copied()
            .filter(|&opener| self.lexemes[opener].text != "<")
            .max_by_key(|&opener| self.partners[opener] - opener);
        match widest {
            _ if openers.iter().any(is_block) => openers
                .into_iter()
                .filter(is_block)
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|opener| self.open(opener)),
            _ if !commas.is_empty() => self.fill(line, &commas),
            _ if !operators.is_empty() => self.fill(line, &operators),
            Some(opener) => self.open(opener),
            None => {}
        }
    }

    /// Breaks at as few of the places as keep each piece within the width.
    fn fill(&mut self, line: &Line, places: &[usize]) {
        let column = |index: usize| line.columns.get(index - line.lexemes.start).copied().unwrap_or(line.code_width);
        // A continuation may be indented further than the line that it continues.
        let room = WIDTH.saturating_sub(line.columns[0] + 2 * super::INDENT);
        let mut start = line.columns[0];
        for (number, &place) in places.iter().enumerate() {
            if column(places.get(number + 1).copied().unwrap_or(line.lexemes.end)) - start > room {
                self.break_before(place);
                start = column(place);
            }
        }
    }
}
