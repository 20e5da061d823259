//! The same system in Promela: a process for each automaton, with a label for each of its states.

use crate::automaton::{Cause, Ending, Move, UNSTARTED};
use crate::cycles::Goal;
use crate::system::System;
use compsim_runtime::network::InstanceId;
use std::fmt::Write;
use std::time::Instant;

/// Spin has 255 processes and channels at most.
const MOST_PROCESSES: usize = 252;
const MOST_MOVES: usize = 100_000;

const HEADING: &str = "\
/* Written by compsim. Each process is a model without time, and each channel a coupling.
 *
 * Deadlocks, invariants and assertions:  spin -run FILE
 * Fair cycles without progress:          spin -DCYCLES -run -a FILE
 * What keeps a verdict from being sure:  spin -DGAPS -run FILE
 */

#ifdef GAPS
#define GAP assert(false)
#else
#define GAP skip
#endif
";

/// `turn` goes round the actors, and passes one when it acts or is idle. So it goes round for ever just on a fair path.
const CYCLES: &str = "
#ifdef CYCLES
short goal, turn;
bit met = 1;
#define STEP(serves, meets) met = (meets) || !unmet[goal]; \\
  turn = ((serves) || !BUSY -> (turn + 1) % (ACTORS + 1) : turn)
#define END met = 1
never {
  do :: true :: !met -> break od;
round:
  do :: !met && turn != ACTORS :: !met && turn == ACTORS -> break od;
accept:
  !met -> goto round
}
#else
#define STEP(serves, meets) skip
#define END skip
#endif
";

/// A user's text must not end the comment.
fn comment(text: &str) -> String {
    format!("/* {} */", text.replace("*/", "* /").replace(['\n', '\r', '\\'], " "))
}

impl System<'_> {
    /// For each automaton and state, its moves for any message that a channel may carry.
    fn close(&mut self, deadline: Instant) -> Option<Vec<Vec<Vec<u32>>>> {
        loop {
            let known = self.moves.len();
            let mut table = Vec::new();
            for instance in 0..self.automata.len() {
                let inbound = (0..self.channels.len()).filter(|&it| self.channels[it].route.target.index() == instance);
                let inbound = inbound.collect::<Vec<_>>();
                let mut rows = Vec::new();
                while rows.len() < self.automata[instance].states.len() {
                    let state = rows.len() as u32;
                    let mut row = Vec::from_iter(self.own_moves(instance, state));
                    for &channel in inbound.iter().filter(|_| state != UNSTARTED) {
                        for message in 0..self.channels[channel].messages.len() as u32 {
                            row.extend(self.reactions(channel as u32, state, message));
                        }
                    }
                    rows.push(row);
                    if self.moves.len() > MOST_MOVES || Instant::now() > deadline {
                        return None;
                    }
                }
                table.push(rows);
            }
            if self.moves.len() == known {
                return Some(table);
            }
        }
    }

    /// The error says what is too large.
    pub fn promela(&mut self, path: &dyn Fn(InstanceId) -> String, deadline: Instant) -> Result<String, String> {
        let count = self.automata.len();
        let goals = self.goals();
        let actors = self.actors;
        if count.max(self.channels.len()) > MOST_PROCESSES {
            return Err(format!("it has more than {MOST_PROCESSES} models or channels"));
        }
        let table = self
            .close(deadline)
            .ok_or(format!("its automata have more than {MOST_MOVES} transitions, or take too long to work out"))?;
        let mut out = format!("{HEADING}\n");
        for (channel, number) in self.channels.iter().zip(0..) {
            let [sent, received] = self.message(number, 0);
            let ends = format!("{}.{} -> {}.{}", path(received.peer), sent.port, path(sent.peer), received.port);
            let ty = if channel.messages.len() <= 256 { "byte" } else { "int" };
            _ = writeln!(out, "chan c{number} = [{}] of {{ {ty} }}; {}", self.rules.bound, comment(&ends));
        }
        let filled: String = (0..self.channels.len()).map(|it| format!(" || turn == {it} && len(c{it}) > 0")).collect();
        _ = writeln!(
            out,
            "\nbyte started; /* One more than the models that have started; 254 and 255 end the run. */\n\
             bit waits[{}]; /* A deferred event waits, or a transient holds. */\n\
             #define RUNS (started == {})\n#define ACTORS {actors}\n#define BUSY (pending[turn]{filled})\n\
             bit pending[ACTORS + 1], unmet[{}];\n{CYCLES}",
            count.max(1),
            count + 1,
            goals.len().max(1)
        );
        for (instance, rows) in table.iter().enumerate() {
            _ = writeln!(out, "active proctype model{instance}() {{ {}", comment(&path(InstanceId::new(instance))));
            for (row, state) in rows.iter().zip(0..) {
                _ = writeln!(out, "end{state}: {}\n  if", comment(&self.configuration(instance, state)));
                let moves = row.iter().map(|&way| &self.moves[way as usize]);
                let last = moves.clone().filter(|found| self.may_stop && matches!(found.cause, Cause::Message { .. }));
                let all = moves.map(|found| (found, false)).chain(last.map(|found| (found, true)));
                let options: Vec<_> =
                    all.filter_map(|(found, is_ending)| self.option(found, state, &goals, is_ending)).collect();
                _ = writeln!(
                    out,
                    "{}  fi;",
                    if options.is_empty() { "  :: false\n".to_owned() } else { options.concat() }
                );
            }
            out += "}\n\n";
        }
        let choices: String = (0..goals.len().max(1)).map(|goal| format!(" :: goal = {goal}")).collect();
        let any =
            |terms: Vec<String>| terms.into_iter().fold("false".to_owned(), |all, term| format!("{all} || {term}"));
        let filled = (0..self.channels.len()).map(|channel| format!("len(c{channel}) > 0"));
        let is_stuck =
            any(filled.chain((self.channels.len()..actors).map(|actor| format!("pending[{actor}]"))).collect());
        let waits = any((0..count).map(|instance| format!("waits[{instance}]")).collect());
        _ = writeln!(
            out,
            "\
active proctype watch() {{
#ifdef CYCLES
  if{choices} fi;
#endif
  started = 1;
end:
  atomic {{
    timeout -> END;
    if
    :: started >= 254
    :: started < 254 && (!RUNS || {is_stuck}) -> GAP
    :: else -> assert(!({waits}))
    fi
  }}
}}"
        );
        Ok(out)
    }

    /// `None` for a move that never has room.
    fn option(&self, found: &Move, state: u32, goals: &[Goal], is_ending: bool) -> Option<String> {
        let instance = found.instance;
        let automaton = &self.automata[found.instance];
        let mut guards = vec![if is_ending { "started == 254" } else { "RUNS" }.to_owned()];
        let mut effects = Vec::new();
        match found.cause {
            Cause::Start => {
                (guards, effects) = (vec![format!("started == {}", instance + 1)], vec!["started++".to_owned()])
            }
            Cause::Message { channel, message, .. } => {
                guards.push(format!("c{channel}?[{message}]"));
                effects.push(format!("c{channel}?{message}"));
            }
            Cause::Action(_) => {}
        }
        let next = match found.ending {
            Ending::Rests(next) => next,
            Ending::Overfills => return None,
            ref last => {
                let verdict = match last {
                    Ending::Faults(..) => "assert(false)",
                    Ending::Stops => "skip",
                    _ => "GAP",
                };
                return Some(format!(
                    "  :: d_step {{ {} -> {verdict}; END; started = 255 }}; goto end{state}\n",
                    guards.join(" && ")
                ));
            }
        };
        for sends in found.sends.chunk_by(|a, b| a.0 == b.0).filter(|_| !is_ending) {
            let is_read = matches!(found.cause, Cause::Message { channel, .. } if channel == sends[0].0);
            guards.push(format!("len(c{}) <= {}", sends[0].0, self.rules.bound + usize::from(is_read) - sends.len()));
            effects.extend(sends.iter().map(|(channel, message)| format!("c{channel}!{message}")));
        }
        effects.extend((automaton.stopped == Some(next)).then(|| "started = 254".to_owned()));
        let mut update = |name: String, value: &dyn Fn(u32) -> bool| {
            if state == UNSTARTED && value(next) || value(state) != value(next) {
                effects.push(format!("{name} = {}", u8::from(value(next))));
            }
        };
        update(format!("waits[{instance}]"), &|local| automaton.waits(local).next().is_some());
        for action in 0..automaton.untimed.actions.len() {
            update(format!("pending[{}]", self.actor(instance, Cause::Action(action))?), &|local| {
                automaton.is_pending(local, action)
            });
        }
        let own_goals = goals.iter().zip(0..).filter(|(goal, _)| goal.instance == instance);
        own_goals
            .clone()
            .for_each(|(&goal, number)| update(format!("unmet[{number}]"), &|local| self.is_open(goal, local)));
        let met = own_goals.filter(|(goal, _)| found.marks.contains(&goal.mark));
        let meets: String = met.map(|(_, number)| format!(" || goal == {number}")).collect();
        let serves: String = self.served(found).map(|actor| format!(" || turn == {actor}")).collect();
        effects.push(if state == UNSTARTED { "END".to_owned() } else { format!("STEP(false{serves}, false{meets})") });
        Some(format!("  :: d_step {{ {} -> {} }}; goto end{next}\n", guards.join(" && "), effects.join("; ")))
    }
}
