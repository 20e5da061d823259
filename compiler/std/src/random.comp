// Distributions as values, so that a parameter can hold one.

package std.random;

/// A distribution of numbers, such as `Exponential(6)` or `Uniform(low = 1min, high = 5min)`. `draw` takes a number
/// from it.
abstract type Distribution { }

/// Always `value`.
type Constant extends Distribution { value: float }

/// Evenly spread from `low` to `high`.
type Uniform extends Distribution { low: float, high: float }

/// From `low` to `high`, with its peak at `mode`.
type Triangular extends Distribution { low: float, mode: float, high: float }

/// The gaps of a Poisson process. The argument is the mean, not the rate.
type Exponential extends Distribution { mean: float(0..*) }

/// The sum of `k` exponential phases. `mean` is that of the sum.
type Erlang extends Distribution { k: int(1..*), mean: float(0..*) }

/// The bell curve. It can give negative numbers, so a duration needs `TruncatedNormal`.
type Normal extends Distribution { mean: float, sd: float(0..*) }

/// `Normal(mean, sd)`, drawn again while it is negative. Its own mean is therefore higher than `mean`.
type TruncatedNormal extends Distribution { mean: float(0..*), sd: float(0..*) }

/// A number whose logarithm is `Normal(mu, sigma)`.
type LogNormal extends Distribution { mu: float, sigma: float(0..*) }

/// Its mean is `shape * scale`.
type Gamma extends Distribution { shape: float(0..*), scale: float(0..*) }

/// A lifetime whose risk grows with age if `shape` is above 1, and falls if it is below.
type Weibull extends Distribution { shape: float(0..*), scale: float(0..*) }

/// From `scale` up, with a tail that is the heavier the smaller `shape` is.
type Pareto extends Distribution { shape: float(0..*), scale: float(0..*) }

/// From 0 to 1, with the mean `a / (a + b)`.
type Beta extends Distribution { a: float(0..*), b: float(0..*) }

/// Each whole number from `low` to `high`, both included, equally often.
type UniformInt extends Distribution { low: int, high: int }

/// 1 with probability `p`, and otherwise 0.
type Bernoulli extends Distribution { p: float(0..1) }

/// The successes in `n` trials, each with probability `p`.
type Binomial extends Distribution { n: int(0..*), p: float(0..1) }

/// The failures before the first success, where each trial succeeds with probability `p`.
type Geometric extends Distribution { p: float(0..1) }

/// The events of a Poisson process in a span that holds `mean` of them on average.
type Poisson extends Distribution { mean: float(0..*) }

/// One of the `values`, each as often as its weight says. Without weights, all are equally likely.
type Discrete extends Distribution { values: list<float>, weights: list<float> = [] }

/// Evenly spread within each bin between two neighbouring `edges`, and in each bin as often as its weight says.
/// Without weights all bins are equally likely, which makes sorted observations a continuous distribution.
type Histogram extends Distribution { edges: list<float>, weights: list<float> = [] }

/// A number from the distribution, out of the random stream of the model that calls it.
@draws
fn draw(distribution: Distribution) -> float {
  if distribution is Exponential { return exponential((distribution as Exponential).mean); }
  if distribution is Constant { return (distribution as Constant).value; }
  return _draw_rarer(distribution);
}

// Apart from `draw`, which so stays small enough to be inlined.
@draws
fn _draw_rarer(distribution: Distribution) -> float {
  if distribution is Uniform { let d = distribution as Uniform; return uniform(d.low, d.high); }
  if distribution is Triangular { let d = distribution as Triangular; return triangular(d.low, d.mode, d.high); }
  if distribution is Erlang { let d = distribution as Erlang; return erlang(d.k, d.mean); }
  if distribution is Normal { let d = distribution as Normal; return normal(d.mean, d.sd); }
  if distribution is TruncatedNormal {
    let d = distribution as TruncatedNormal;
    var number = -1.0;
    while number < 0 { number = normal(d.mean, d.sd); }
    return number;
  }
  if distribution is LogNormal { let d = distribution as LogNormal; return lognormal(d.mu, d.sigma); }
  if distribution is Gamma { let d = distribution as Gamma; return gamma(d.shape, d.scale); }
  if distribution is Weibull { let d = distribution as Weibull; return weibull(d.shape, d.scale); }
  if distribution is Pareto { let d = distribution as Pareto; return pareto(d.shape, d.scale); }
  if distribution is Beta { let d = distribution as Beta; return beta(d.a, d.b); }
  if distribution is UniformInt { let d = distribution as UniformInt; return uniform_int(d.low, d.high); }
  if distribution is Bernoulli { return bernoulli((distribution as Bernoulli).p) ? 1 : 0; }
  if distribution is Binomial { let d = distribution as Binomial; return binomial(d.n, d.p); }
  if distribution is Geometric { return geometric((distribution as Geometric).p); }
  if distribution is Poisson { return poisson((distribution as Poisson).mean); }
  if distribution is Discrete {
    let d = distribution as Discrete;
    return d.values[d.weights.len() == 0 ? uniform_int(1, d.values.len()) : pick(d.weights)];
  }
  let d = distribution as Histogram;
  let bin = d.weights.len() == 0 ? uniform_int(1, d.edges.len() - 1) : pick(d.weights);
  return uniform(d.edges[bin], d.edges[bin + 1]);
}

/// An index of `weights`, each as often as its share of their sum. It takes time in proportion to their number.
@draws
fn pick(weights: list<float>) -> int {
  let total = _total(weights);
  assert total > 0, "`pick` needs " + _SOUND_WEIGHTS;
  var rest = uniform(0, total);
  var index = 0;
  // Rounding may leave a rest, which must not go to an index without weight.
  for i in 1..weights.len() {
    if weights[i] > 0 { index = i; }
    rest -= weights[i];
    if rest < 0 { break; }
  }
  return index;
}

/// A bound that no draw falls below. `require lowest(d) >= 0;` makes sure that `d` can serve as a duration.
fn lowest(distribution: Distribution) -> float {
  if distribution is Constant { return (distribution as Constant).value; }
  if distribution is Uniform { return (distribution as Uniform).low; }
  if distribution is Triangular { return (distribution as Triangular).low; }
  if distribution is Normal { let d = distribution as Normal; return d.sd == 0 ? d.mean : -inf; }
  if distribution is Pareto { return (distribution as Pareto).scale; }
  if distribution is UniformInt { return (distribution as UniformInt).low; }
  if distribution is Histogram { return (distribution as Histogram).edges[1]; }
  if !(distribution is Discrete) { return 0; }
  var least = inf;
  for value in (distribution as Discrete).values { least = min(least, value); }
  return least;
}

const _SOUND_WEIGHTS: string = "weights that are finite, not negative and not all 0";

// 0 unless the weights are sound.
fn _total(weights: list<float>) -> float {
  var total = 0.0;
  for weight in weights {
    if weight < 0 { return 0; }
    total += weight;
  }
  return total < inf ? total : 0;
}

// What is wrong with the arguments, beyond the ranges of their types, or "". The compiler calls this wherever a
// distribution is built, and reports the answer there.
fn _flaw(distribution: Distribution) -> string {
  if distribution is Discrete {
    let d = distribution as Discrete;
    if d.values.len() == 0 { return "`Discrete` needs at least one value"; }
    for value in d.values {
      if value != value { return "`Discrete` needs values that are numbers"; }
    }
    return _flaw_in_weights("`Discrete`", d.weights, d.values.len(), "value");
  }
  if distribution is Histogram {
    let d = distribution as Histogram;
    if d.edges.len() < 2 { return "`Histogram` needs at least two edges"; }
    for i in 2..d.edges.len() {
      if !_is_span(d.edges[i - 1], d.edges[i]) {
        return "`Histogram` needs finite edges in ascending order, but " + str(d.edges[i]) + " follows " +
            str(d.edges[i - 1]);
      }
    }
    return _flaw_in_weights("`Histogram`", d.weights, d.edges.len() - 1, "bin");
  }
  let need = _need(distribution);
  return need == "" ? "" : "`" + str(distribution) + "` needs " + need;
}

fn _flaw_in_weights(name: string, weights: list<float>, wanted: int, each: string) -> string {
  if weights.len() == 0 { return ""; }
  if weights.len() != wanted {
    return name + " needs a weight for each " + each + ", which makes " + str(wanted) + ", but has " +
        str(weights.len());
  }
  return _total(weights) > 0 ? "" : name + " needs " + _SOUND_WEIGHTS;
}

fn _need(distribution: Distribution) -> string {
  if distribution is Constant { let d = distribution as Constant; return d.value == d.value ? "" : "a number"; }
  if distribution is Uniform {
    let d = distribution as Uniform;
    return _is_span(d.low, d.high) ? "" : "finite bounds with low <= high";
  }
  if distribution is Triangular {
    let d = distribution as Triangular;
    return _is_span(d.low, d.high) && d.low <= d.mode && d.mode <= d.high ? "" : "finite low <= mode <= high";
  }
  if distribution is Erlang { return _need_positive((distribution as Erlang).mean, 1); }
  if distribution is Normal { let d = distribution as Normal; return _need_finite(d.mean, d.sd); }
  if distribution is TruncatedNormal { let d = distribution as TruncatedNormal; return _need_finite(d.mean, d.sd); }
  if distribution is LogNormal { let d = distribution as LogNormal; return _need_finite(d.mu, d.sigma); }
  if distribution is Gamma { let d = distribution as Gamma; return _need_positive(d.shape, d.scale); }
  if distribution is Weibull { let d = distribution as Weibull; return _need_positive(d.shape, d.scale); }
  if distribution is Pareto { let d = distribution as Pareto; return _need_positive(d.shape, d.scale); }
  if distribution is Beta { let d = distribution as Beta; return _need_positive(d.a, d.b); }
  if distribution is UniformInt { let d = distribution as UniformInt; return d.low <= d.high ? "" : "low <= high"; }
  if distribution is Binomial { return (distribution as Binomial).n <= 9007199254740992 ? "" : "n of at most 2^53"; }
  if distribution is Geometric { return (distribution as Geometric).p > 0 ? "" : "p above 0"; }
  if distribution is Poisson { return (distribution as Poisson).mean <= 1e18 ? "" : "a mean of at most 1e18"; }
  return "";
}

fn _is_span(low: float, high: float) -> bool { return low <= high && high - low < inf; }

fn _need_finite(a: float, b: float) -> string { return abs(a) < inf && abs(b) < inf ? "" : "finite arguments"; }

fn _need_positive(a: float, b: float) -> string {
  return min(a, b) > 0 && max(a, b) < inf ? "" : "finite arguments above 0";
}
