// What every Comp program can use without an import.
// This file is for reading: the declarations have no bodies, and `number` stands for `int`, `float` or `time`.

/// `true` or `false`.
type bool;
/// A 64-bit integer. `int(0..9)` and `int(1..*)` are ranges of it.
type int;
/// A 64-bit float. `float(0..1)` is a range of it.
type float;
/// Text that never changes. `+` joins two strings.
type string;
/// A whole number of ticks, or `inf`. A number becomes a time wherever one is expected.
type time;
/// A sequence whose first index is 1. Both its ends change in constant time.
type list<T>;
/// Values by key, in the order of insertion.
type map<K, V>;
/// A priority queue: lowest priority first, and equal ones first in, first out.
type heap<T>;

/// The current time.
const now: time;
/// The time since the model's last transition; 0 in `confluent`.
const elapsed: time;
/// Infinity, as a float or as a time.
const inf: float;

/// The least of two or more values.
fn min(a: number, b: number) -> number;
/// The greatest of two or more values.
fn max(a: number, b: number) -> number;
/// The distance from zero.
fn abs(x: number) -> number;
/// The quotient, rounded toward minus infinity.
fn div(a: number, b: number) -> int;
/// Rounds down.
fn floor(x: number) -> int;
/// Rounds up.
fn ceil(x: number) -> int;
/// Rounds to the nearest integer, and halves away from zero.
fn round(x: number) -> int;
/// The square root.
fn sqrt(x: float) -> float;
/// e to the power of x.
fn exp(x: float) -> float;
/// The natural logarithm.
fn ln(x: float) -> float;
/// The base to the power of the exponent.
fn pow(base: float, exponent: float) -> float;
/// The sine of an angle in radians.
fn sin(x: float) -> float;
/// The cosine of an angle in radians.
fn cos(x: float) -> float;
/// An integer as a float, or a time as its number of units.
fn float(x: number) -> float;
/// Any value as text.
fn str(value: T) -> string;

/// The highest position of a port that is connected from outside, or its minimum; or an array's length.
fn size(port) -> int;
/// How many events of an input are waiting after a `defer`.
fn deferred(port) -> int;
/// Whether a state of the chart is active.
fn active(state) -> bool;
/// The name of the input or event that was last offered to the chart, or `""` before the first.
fn event_name() -> string;
/// Prints the values to standard error, with the time and the instance.
fn log(values);
/// Ends the run after the current step.
fn stop();
/// Marks a step that this model must take again and again in an endless run. Only `validate` looks at it.
fn progress();

/// A draw that is equally likely anywhere between the bounds.
fn uniform(low: number, high: number) -> number;
/// A draw of a whole number; both bounds are included.
fn uniform_int(low: int, high: int) -> int;
/// A draw from the exponential distribution. It takes the mean, not the rate.
fn exponential(mean: number) -> number;
/// A draw from the normal distribution.
fn normal(mean: number, sd: number) -> number;
/// A draw that is true with probability p.
fn bernoulli(p: float) -> bool;
/// A draw whose logarithm is normal with mean mu and standard deviation sigma.
fn lognormal(mu: float, sigma: float) -> float;
/// A draw from the triangular distribution.
fn triangular(low: number, mode: number, high: number) -> number;
/// A draw from the gamma distribution, whose mean is shape times scale.
fn gamma(shape: float, scale: number) -> number;
/// A draw of the sum of k exponential phases, which has this mean in all.
fn erlang(k: int, mean: number) -> number;
/// A draw from the beta distribution.
fn beta(a: float, b: float) -> float;
/// A draw from the Weibull distribution.
fn weibull(shape: float, scale: number) -> number;
/// A draw from the Pareto distribution, whose least value is the scale.
fn pareto(shape: float, scale: number) -> number;
/// A draw from the Poisson distribution.
fn poisson(mean: float) -> int;
/// A draw of the number of successes in n trials.
fn binomial(n: int, p: float) -> int;
/// A draw of the number of failures before the first success.
fn geometric(p: float) -> int;

/// The number of characters.
fn string.len() -> int;

/// The number of elements.
fn list.len() -> int;
/// Adds an element at the end.
fn list.push(element: T);
/// Adds an element at the front.
fn list.push_front(element: T);
/// Removes and gives the last element. Faults if there is none.
fn list.pop() -> T;
/// Removes and gives the first element. Faults if there is none.
fn list.pop_front() -> T;
/// Removes and gives the element at an index.
fn list.remove_at(index: int) -> T;
/// Removes all elements.
fn list.clear();

/// The number of keys.
fn map.len() -> int;
/// Whether the key is there.
fn map.contains(key: K) -> bool;
/// The keys, in the order of insertion.
fn map.keys() -> list<K>;
/// Removes the key, if it is there.
fn map.remove(key: K);
/// Removes all keys.
fn map.clear();

/// The number of elements.
fn heap.len() -> int;
/// Adds an element.
fn heap.push(priority: number, element: T);
/// Removes and gives the element of the lowest priority. Faults if there is none.
fn heap.pop() -> T;
/// The element that `pop` would give.
fn heap.peek() -> T;
/// Removes all elements.
fn heap.clear();

/// Adds to the count.
fn counter.add(amount: int);
/// Records one observation.
fn tally.record(value: number);
/// Changes the level, which is weighted by how long it holds.
fn level.set(value: number);
