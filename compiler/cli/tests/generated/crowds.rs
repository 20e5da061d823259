//! Networks too large to be fused, with delays that take the event queue through all its cases: ties, times far
//! apart, a pace that changes, and timeouts that are cancelled.

use crate::generator::Case;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const DELAYS: [&str; 8] = [
    "exponential(1)",
    "0.1 + exponential(0.9)",
    "uniform_int(0, 2)",
    "uniform_int(1, 400) / 200.0",
    "uniform_int(1, 3) == 1 ? 0.0 : exponential(2)",
    "uniform_int(1, 50) == 1 ? exponential(1000) : exponential(0.3)",
    "now > 5 && now < 5.02 ? exponential(0.001) : uniform(0.9, 1.1)",
    "now < 2 ? exponential(0.2) : exponential(5)",
];

const BEHAVIOURS: [&str; 5] = [
    "start { emit leave[1](0) after delay(); }
     on arrive(hops) { count(hops); emit leave[uniform_int(1, 2)](hops + 1) after delay(); }",
    "on arrive(hops) { count(hops); emit leave[uniform_int(1, 2)](hops + 1); }",
    "state Waiting {
       on arrive(hops) => Waiting { count(hops); }
       after delay() => Waiting { emit leave[uniform_int(1, 2)](1); }
     }",
    "state Watching {
       on arrive(hops) => Watching { count(hops); emit leave[2](hops + 1) after delay(); }
       after 7 => Watching { emit leave[1](0); }
     }",
    "var left: time = delay();
     advance = left;
     output { emit leave[1](1); }
     internal { left = delay(); }
     external { for hops in arrive { count(hops); } left = arrive.len() == 1 ? left - elapsed : inf; }",
];

pub fn generate(seed: u64) -> Case {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let most_hops = if random.random_bool(0.3) { random.random_range(4..15) } else { 1_000_000 };
    let mut source = String::new();
    for (name, behaviours) in [("First", &BEHAVIOURS[..1]), ("Second", &BEHAVIOURS[..])] {
        let [delay, behaviour] = [&DELAYS[..], behaviours].map(|choices| choices.choose(&mut random).unwrap());
        source += &format!(
            "component {name} {{
  optional in arrive: int;
  optional out leave[2]: int;
  model {{
     stat seen: tally;
     fn delay() -> time {{ return {delay}; }}
     fn count(hops: int) {{ seen.record(hops); assert(hops < {most_hops}); }}
     {behaviour}
  }}
}}\n"
        );
    }
    // Only in a network that outgrows the cache does the kernel look ahead.
    let (counts, until) = if seed.is_multiple_of(10) { (4000..5000, 2) } else { (65..300, 20) };
    let count = random.random_range(counts);
    let stride = random.random_range(2..60);
    let share = random.random_range(1..5);
    source += &format!(
        "component Crowd {{
  configurator {{
    for i in 1..{count} {{
      if i % {share} == 0 {{ part first[i]: First; }} else {{ part second[i]: Second; }}
      for k in 1..2 {{
        let j = (i + k * {stride} - 1) % {count} + 1;
        if j != i {{
          if i % {share} == 0 && j % {share} == 0 {{ connect first[i].leave[k] -> first[j].arrive; }}
          else if i % {share} == 0 {{ connect first[i].leave[k] -> second[j].arrive; }}
          else if j % {share} == 0 {{ connect second[i].leave[k] -> first[j].arrive; }}
          else {{ connect second[i].leave[k] -> second[j].arrive; }}
        }}
      }}
    }}
  }}
}}\n"
    );
    let [resolution, max_steps] =
        [["1000", "1e9", "1e9"], ["3", "200", "200"]].map(|all| *all.choose(&mut random).unwrap());
    let flags = format!("--until {until} --seed {seed} --max-steps {max_steps} --resolution {resolution}");
    Case { source, flags: flags.split(' ').map(str::to_owned).collect() }
}
