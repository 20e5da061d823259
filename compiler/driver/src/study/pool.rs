//! Threads that run replications as they come free.

use super::replicator::Replicator;
use crate::diagnostic::Result;
use crate::watch::pause;
use compsim_project::Refusal;
use compsim_runtime::run::Control;
use compsim_study::{Replication, Task};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, mpsc};
use std::time::Duration;

/// A run takes a new stack if its thread has too little for the deepest calls, and with this much it seldom has to.
const STACK_BYTES: usize = 64 << 20;
const NAP: Duration = Duration::from_millis(2);
const MOST_IN_RESERVE: usize = 1 << 16;

/// Where tasks come from, and where their results go.
pub trait Foreman {
    /// Whether messages from other processes must be looked for.
    fn is_in_cluster(&self) -> bool;
    /// Does what is due. `false` once nothing more is wanted of the pool.
    fn attend(&mut self) -> Result<bool>;
    fn next_task(&mut self) -> Option<Task>;
    fn accept(&mut self, replication: Replication) -> Result<()>;
}

/// Has a thread for each control. Returns when the foreman wants nothing more, on an error, or after Ctrl-C.
pub fn work(replicator: &Replicator, controls: &[Control], foreman: &mut dyn Foreman) -> Result<()> {
    let (tasks, waiting) = mpsc::channel();
    let (finish, finished) = mpsc::channel();
    let waiting = &Mutex::new(waiting);
    // Tasks in reserve keep the threads busy while a result is stored, but in a cluster another rank may be free first.
    let is_in_cluster = foreman.is_in_cluster();
    let (mut reserve, patience) = if is_in_cluster { (controls.len(), 1) } else { (4 * controls.len(), 200) };
    std::thread::scope(|scope| {
        for control in controls {
            let finish = finish.clone();
            let next = move || waiting.lock().ok()?.recv().ok().filter(|_| !control.pause.load(Relaxed));
            let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                let mut last_point = None;
                while let Some(task) = next() {
                    _ = finish.send(catch_unwind(AssertUnwindSafe(|| replicator.run(task, &mut last_point, control))));
                }
            });
            if let Err(error) = worker {
                drop(tasks);
                return Err(Refusal::new(format!("cannot start a thread: {error}")).help("lower `--jobs`").into());
            }
        }
        drop(finish);
        let accept = |foreman: &mut dyn Foreman, result: std::thread::Result<Result<_>>| {
            let finished = result.inspect_err(|_| pause(controls)).unwrap_or_else(|panic| resume_unwind(panic))?;
            Option::map_or(finished, Ok(()), |finished| foreman.accept(finished))
        };
        let mut supervise = || {
            let mut under_way = 0;
            while !controls[0].pause.load(Relaxed) && foreman.attend()? {
                while under_way < reserve
                    && let Some(task) = foreman.next_task()
                {
                    under_way += usize::from(tasks.send(task).is_ok());
                }
                let Ok(first) = finished.recv_timeout(Duration::from_millis(patience)) else { continue };
                // Waking up for each of many short replications would take a good part of a core.
                if !is_in_cluster {
                    std::thread::sleep(NAP);
                }
                let results: Vec<_> = std::iter::once(first).chain(finished.try_iter()).collect();
                under_way -= results.len();
                if !is_in_cluster {
                    reserve = reserve.max(4 * results.len()).min(MOST_IN_RESERVE);
                }
                results.into_iter().try_for_each(|result| accept(foreman, result))?;
            }
            Result::<()>::Ok(())
        };
        let supervised = supervise();
        pause(controls);
        drop(tasks);
        supervised.and_then(|()| finished.iter().try_for_each(|result| accept(foreman, result)))
    })
}
