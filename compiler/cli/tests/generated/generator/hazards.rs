//! The faults of reckless programs.

use super::Generator;
use super::scope::Power;
use super::types::Type;

impl Generator {
    /// Whether to leave out a guard. Code that is evaluated before the run never does, as it would fail the check.
    pub fn takes_a_risk(&mut self) -> bool {
        self.is_reckless && self.scope.is_in_body && self.chance(1)
    }

    /// A statement that ends the run, once the run has been going for a while.
    pub fn hazard(&mut self) -> Option<String> {
        if self.scope.power == Power::Computing {
            return None;
        }
        let moment = self.between(3, 16);
        if !self.is_reckless {
            let may_stop = self.scope.power == Power::Acting && self.chance(10);
            return may_stop.then(|| format!("if now > {} {{ stop(); }}", moment + 6));
        }
        // The compiler cannot know this to be zero.
        let zero = "min(0, floor(now))";
        let statement = match self.below(14) {
            0 => format!("log(9223372036854775807 + abs({}));", self.int(1)),
            1 => format!("log(4611686018427387904 * {}, -({zero} - 9223372036854775807 - 1));", self.int(1)),
            2 => format!("log(round(pow(10, 18 + {} % 3)));", self.int(1)),
            3 => format!("log(div({}, {zero}));", self.int(1)),
            4 => format!("log({} % ({} % 2));", self.int(1), self.int(1)),
            5 => format!("log(now / {zero});"),
            6 => format!("log([\"a\", str(now)][{} % 4]);", self.int(1)),
            7 => format!("log(map_of(str(now), 1)[str({})]);", self.int(1)),
            8 => format!("log((Dot(id = {}) as Shape) as Frame);", self.int(1)),
            9 => format!("log(floor(sqrt({zero} - 1)));"),
            10 if self.chance(30) => format!("log(endless({zero}));"),
            10 | 11 if self.scope.power == Power::Acting => self.negative_delay(),
            _ => format!("assert {} % 2 == 2, \"at \" + str(now);", self.int(1)),
        };
        Some(format!("if now > {moment} {{ {statement} }}"))
    }

    fn negative_delay(&mut self) -> String {
        if self.model_mut().is_chart { "schedule beat after 1 - now;" } else { "left = 1 - now;" }.to_owned()
    }

    /// An `invariant` or a `transient`, which holds unless the program is reckless.
    pub fn promise(&mut self) -> String {
        let condition = self.purely(|this| this.built(&Type::Bool, 2));
        let limit = if self.is_reckless && self.chance(40) { self.between(4, 12) } else { 1000 };
        if self.chance(60) {
            format!("invariant {condition} || now < {limit};")
        } else {
            format!("transient {condition} within {limit};")
        }
    }
}
