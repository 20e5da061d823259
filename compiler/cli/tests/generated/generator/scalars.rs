//! Literals, operators and draws on scalars.
//!
//! Integers and times are folded into a small range, so that they never overflow. Floats may be anything, NaN included,
//! and pass through `tame` on their way to an integer, a time or a statistic.

use super::Generator;
use super::scope::Power;
use super::types::Type;

impl Generator {
    pub fn scalar_literal(&mut self, ty: &Type) -> String {
        match ty {
            Type::Bool => self.text(&["true", "false"]),
            Type::Int => self.text(&["0", "1", "1", "2", "3", "4", "7", "12", "(-1)", "(-5)", "255"]),
            Type::Float => self.text(&["0.0", "(-0.0)", "0.1", "0.5", "1.0", "2.5", "(-1.5)", "3.75", "1e-3", "1e18"]),
            Type::Time => self.text(&["0s", "1s", "2s", "500ms", "250ms", "1.5s", "100us", "1min"]),
            Type::String => {
                self.text(&["\"\"", "\"a\"", "\"b\"", "\"ab\"", "\"größe\"", "\"a \\\"b\\\" of some length\""])
            }
            Type::Ranged(low, high) => (low + self.between(0, (high - low) as usize) as i64).to_string(),
            Type::Share => self.text(&["0.0", "0.25", "0.9", "1.0"]),
            _ => format!("{ty}.{}", self.pick(ty.labels())),
        }
    }

    pub fn scalar_operation(&mut self, ty: &Type, depth: usize) -> String {
        if self.scope.power == Power::Acting
            && self.chance(15)
            && let Some(drawn) = self.draw(ty, depth)
        {
            return drawn;
        }
        match ty {
            Type::Bool => self.condition(depth),
            Type::Int => self.int_operation(depth),
            Type::Float => self.float_operation(depth),
            Type::Time => self.time_operation(depth),
            Type::String => self.string_operation(depth),
            Type::Ranged(low, high) => format!("({} % {} + {low})", self.int(depth), high - low + 1),
            Type::Share => format!("abs(sin({}))", self.tame_float(depth)),
            Type::Wide if self.chance(50) => format!("({} as Wide)", self.expr(&Type::Basic, depth)),
            Type::Basic if let Some(wide) = self.path(|path| path.ty == Type::Wide) => {
                let test = format!("{} is Basic", wide.text);
                let narrowed = format!("({} as Basic)", wide.text);
                self.guarded_value(&wide.requiring(test), narrowed, ty)
            }
            _ => self.scalar_literal(ty),
        }
    }

    pub fn int(&mut self, depth: usize) -> String {
        self.expr(&Type::Int, depth)
    }

    fn float(&mut self, depth: usize) -> String {
        self.expr(&Type::Float, depth)
    }

    fn time(&mut self, depth: usize) -> String {
        self.expr(&Type::Time, depth)
    }

    fn number(&mut self, depth: usize) -> String {
        if self.chance(50) { self.int(depth) } else { self.float(depth) }
    }

    pub fn tame_float(&mut self, depth: usize) -> String {
        if self.takes_a_risk() { self.float(depth) } else { format!("tame({})", self.float(depth)) }
    }

    pub fn number_for_time(&mut self, depth: usize) -> String {
        if self.chance(50) { self.int(depth) } else { self.tame_float(depth) }
    }

    /// What a heap takes as a priority, and a tally as an observation.
    pub fn measure(&mut self, depth: usize) -> String {
        if self.chance(30) { self.time(depth) } else { self.number_for_time(depth) }
    }

    fn divisor(&mut self, depth: usize) -> String {
        match self.below(4) {
            _ if self.takes_a_risk() => format!("({} % 3)", self.int(depth)),
            0 => format!("({} % 5 + 1)", self.int(depth)),
            1 => format!("(-1 - abs({}))", self.int(depth)),
            _ => self.text(&["1", "2", "3", "8", "(-1)", "(-4)", "(-7)"]),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        let sign = self.text(&["<", "<=", ">", ">=", "==", "!="]);
        let truth = |this: &mut Self| this.expr(&Type::Bool, depth);
        match self.below(14) {
            0 => format!("({} && {})", truth(self), truth(self)),
            1 => format!("({} || {})", truth(self), truth(self)),
            2 => format!("(!{})", truth(self)),
            3 => format!("({} {sign} {})", self.number(depth), self.number(depth)),
            4 => format!("({} {sign} {})", self.time(depth), self.measure(depth)),
            5 => format!("({} {sign} {})", self.expr(&Type::String, depth), self.expr(&Type::String, depth)),
            6..=8 => self.structured_test(depth),
            9 | 10 if let Some(state) = self.any_state() => format!("active({state})"),
            9..=11 => format!("({} % 2 == 0)", self.int(depth)),
            _ => format!("({} {sign} {})", self.int(depth), self.int(depth)),
        }
    }

    fn int_operation(&mut self, depth: usize) -> String {
        let sign = self.text(&["+", "-", "*"]);
        let modulus = self.text(&["7", "16", "101", "1024", "(-13)"]);
        match self.below(16) {
            0..=2 => format!("(({} {sign} {}) % {modulus})", self.int(depth), self.int(depth)),
            3 => format!("(({} * 4294967311 {sign} {}) % {modulus})", self.scalar_literal(&Type::Int), self.int(depth)),
            4 => format!("({} {} 1)", self.int(depth), self.text(&["+", "-"])),
            5 => format!("div({}, {})", self.number_for_time(depth), self.divisor(depth)),
            6 => format!("({} % {})", self.int(depth), self.divisor(depth)),
            7 => format!("{}({}, {})", self.text(&["min", "max"]), self.int(depth), self.int(depth)),
            8 => format!("({}({}))", self.text(&["abs", "-"]), self.int(depth)),
            9 => format!("{}({})", self.text(&["floor", "ceil", "round"]), self.tame_float(depth)),
            10 => format!("(div({}, 750ms) % {modulus})", self.time(depth)),
            11 => format!("{}.len()", self.expr(&Type::String, depth)),
            12 if let Some(signal) = self.any_deferred_signal() => format!("deferred({signal})"),
            13 if self.model.is_some() && self.chance(30) => {
                format!("id_of({})", self.expr(&Type::record("Frame"), depth))
            }
            _ => match self.path(|path| path.ty.element().is_some()) {
                Some(path) => self.guarded_value(&path, format!("{}.len()", path.text), &Type::Int),
                None => self.int(depth),
            },
        }
    }

    fn float_operation(&mut self, depth: usize) -> String {
        let sign = self.text(&["+", "-", "*", "/", "%"]);
        match self.below(11) {
            0..=2 => format!("({} {sign} {})", self.float(depth), self.number(depth)),
            3 => format!("({} {sign} {})", self.int(depth), self.float(depth)),
            4 => format!("({} / {})", self.int(depth), self.int(depth)),
            5 => format!("{}({})", self.text(&["sqrt", "exp", "ln", "sin", "cos"]), self.number(depth)),
            6 => format!("{}({}, {})", self.text(&["pow", "min", "max"]), self.float(depth), self.number(depth)),
            7 => format!("({}({}))", self.text(&["abs", "-"]), self.float(depth)),
            8 => format!("({} / (abs({}) + 1))", self.time(depth), self.time(depth)),
            _ => format!("float({})", self.measure(depth)),
        }
    }

    fn time_operation(&mut self, depth: usize) -> String {
        let sign = self.text(&["+", "-"]);
        match self.below(9) {
            0 | 1 => format!("(({} {sign} {}) % 16)", self.time(depth), self.measure(depth)),
            2 => format!("(({} {sign} {}) % 2500ms)", self.number_for_time(depth), self.time(depth)),
            3 => format!("({} * {} % 16)", self.time(depth), self.number_for_time(depth)),
            4 => format!("({} * {} % 7.5)", self.number_for_time(depth), self.time(depth)),
            5 => format!(
                "({} / {})",
                self.time(depth),
                if self.chance(50) { self.divisor(depth) } else { "2.5".to_owned() }
            ),
            6 => format!("{}({}, {})", self.text(&["min", "max"]), self.time(depth), self.measure(depth)),
            7 => format!("min({} + inf, {})", self.time(depth), self.time(depth)),
            _ => format!("({}({}))", self.text(&["abs", "-"]), self.time(depth)),
        }
    }

    fn string_operation(&mut self, depth: usize) -> String {
        if self.chance(50) {
            return format!("clip({})", self.several(2, 3, |this| this.expr(&Type::String, depth)).join(" + "));
        }
        let ty = self.any_type();
        format!("clip(str({}))", self.expr(&ty, depth))
    }

    fn draw(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let positive = |this: &mut Self| match this.below(3) {
            _ if this.takes_a_risk() => this.int(depth),
            0 => format!("{} % 4 + 1", this.int(depth)),
            _ => this.text(&["0.5", "1", "2", "3.5"]),
        };
        let share = |this: &mut Self| this.expr(&Type::Share, depth);
        Some(match (ty, self.below(8)) {
            (Type::Bool, _) => format!("bernoulli({})", share(self)),
            (Type::Int, 0) => format!("poisson({})", positive(self)),
            (Type::Int, 1) => format!("binomial({} % 20, {})", self.int(depth), share(self)),
            (Type::Int, 2) => "geometric(0.3)".to_owned(),
            (Type::Int, _) => format!("uniform_int(-2, {} % 9)", self.int(depth)),
            (Type::Float, 0) => format!("exponential({})", positive(self)),
            (Type::Float, 1) => format!("triangular(-1, 0.25, {})", positive(self)),
            (Type::Float, 2) => format!("erlang({} % 3 + 1, {})", self.int(depth), positive(self)),
            (Type::Float, 3) => format!("uniform(-1.5, {})", positive(self)),
            (Type::Float, _) => {
                let name = self.text(&["normal", "lognormal", "gamma", "beta", "weibull", "pareto"]);
                format!("{name}({}, {})", positive(self), positive(self))
            }
            (Type::Time, _) => {
                format!("(0s + {})", self.text(&["exponential(2s)", "uniform(1s, 3s)", "normal(1s, 500ms)"]))
            }
            _ => return None,
        })
    }

    /// A delay of a quarter of a unit or more. Most lie on a grid, so that events tie.
    pub fn positive_delay(&mut self) -> String {
        match self.below(12) {
            _ if self.takes_a_risk() => format!("(6 - now + {} % 2)", self.int(1)),
            0 => format!("({} % 3 + 0.5)", self.int(1)),
            1 => format!("({} % 2 + 250ms)", self.time(1)),
            2 => self.text(&["(0.25 + exponential(1))", "uniform(0.25, 2)", "uniform_int(1, 3)", "pareto(0.05, 0.5)"]),
            _ => self.text(&["1", "1", "1s", "0.5", "500ms", "1.5", "2", "3", "(0.1 + 0.2 + 0.2)"]),
        }
    }
}
