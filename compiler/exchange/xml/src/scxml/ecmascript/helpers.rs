//! Functions that a model gets where ECMAScript's arithmetic differs from Comp's.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Helper {
    IsTruthy,
    Remainder,
    Power,
    RoundDown,
    RoundHalfUp,
    Truncate,
    Sign,
    Text,
}

impl Helper {
    pub fn name(self) -> &'static str {
        let source = self.source();
        source.split_once("fn ").and_then(|(_, rest)| rest.split_once('(')).map_or(source, |(name, _)| name)
    }

    pub fn needs(self) -> Option<Helper> {
        matches!(self, Helper::RoundHalfUp | Helper::Truncate).then_some(Helper::RoundDown)
    }

    pub fn source(self) -> &'static str {
        match self {
            Helper::IsTruthy => {
                "/// Neither 0 nor NaN.
                fn is_truthy(x: float) -> bool { return abs(x) > 0; }"
            }
            Helper::Remainder => {
                "/// ECMAScript's `%`, which has the sign of `a`.
                fn remainder(a: float, b: float) -> float { return (a < 0 || 1 / a < 0 ? -1 : 1) * (abs(a) % abs(b)); }"
            }
            Helper::Power => {
                "/// `Math.pow`
                fn power(a: float, b: float) -> float { return abs(a) != 1 || abs(b) < inf ? pow(a, b) : 0 / 0; }"
            }
            Helper::RoundDown => {
                "/// `Math.floor`, which takes any float.
                fn round_down(x: float) -> float { return x != 0 && abs(x) < 1e16 ? float(floor(x)) : x; }"
            }
            Helper::RoundHalfUp => {
                "/// `Math.round`
                fn round_half_up(x: float) -> float {
                    return x - round_down(x) >= 0.5 ? -round_down(-x) : round_down(x);
                }"
            }
            Helper::Truncate => {
                "/// `Math.trunc`
                fn truncate(x: float) -> float { return x < 0 ? -round_down(-x) : round_down(x); }"
            }
            Helper::Sign => {
                "/// `Math.sign`
                fn sign(x: float) -> float { return x < 0 ? -1 : x > 0 ? 1 : x; }"
            }
            Helper::Text => {
                r#"/// A number as ECMAScript writes it.
                fn text(x: float) -> string {
                    if x <= 0 { return x == 0 ? "0" : "-" + text(-x); }
                    if x == inf { return "Infinity"; }
                    if !(x >= 1e21 || x >= 1e-7 && x < 1e-6) { return str(x); }
                    // Only the exponent differs here. Comparisons find the signs of `str(x)` one by one.
                    var read = x < 1 ? "0.000000" : "";
                    var written = "";
                    while read != str(x) {
                        var next = ".";
                        for digit in 0..9 { if read + str(digit) <= str(x) { next = str(digit); } }
                        if read + "e" <= str(x) { next = "e"; }
                        read += next;
                        written += next == "e" ? "e+" : x < 1 && written.len() == 1 ? "." + next : next;
                    }
                    return x < 1 ? written + "e-7" : written;
                }"#
            }
        }
    }
}
