//! Watching long work from another thread: its progress, its log, and the request to stop.

use crate::lock;
use compsim_runtime::run::Control;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(250);

/// What there is to tell while work goes on.
pub enum Notice<'a> {
    /// A line of a model's log, with its time and its instance.
    Log(&'a str),
    /// Something about the work that is no diagnostic.
    Remark(&'a str),
    /// It comes a few times a second, with the time since this stage of the work began.
    Progress(Progress, Duration),
    /// The stage whose progress was told has ended.
    Done,
}

#[derive(Clone, Copy, Debug)]
pub enum Progress {
    /// The times are in units.
    Run { time: f64, until: Option<f64>, transitions: u64 },
    /// At least `missing` more are to come.
    Replications { done: u64, missing: u64 },
}

/// Goes with a call that may take long. The default tells nobody anything.
pub struct Watch {
    on_notice: Box<dyn Fn(Notice) + Send + Sync>,
    /// One for each thread of the stage that is running.
    controls: Mutex<Weak<[Control]>>,
    is_interrupted: AtomicBool,
}

impl Default for Watch {
    fn default() -> Watch {
        Watch::new(|_| {})
    }
}

impl Watch {
    /// `on_notice` is called from any thread.
    pub fn new(on_notice: impl Fn(Notice) + Send + Sync + 'static) -> Watch {
        Watch {
            on_notice: Box::new(on_notice),
            controls: Mutex::new(Weak::<[Control; 0]>::new()),
            is_interrupted: AtomicBool::new(false),
        }
    }

    /// Ends the work that is watched, now or later, which then gives its results so far. Gives `false` if no model is
    /// running that has yet to notice.
    pub fn interrupt(&self) -> bool {
        let controls = lock(&self.controls);
        self.is_interrupted.store(true, Relaxed);
        controls.upgrade().filter(|all| !all[0].abort.load(Relaxed)).inspect(|all| pause(all)).is_some()
    }

    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted.load(Relaxed)
    }

    pub(crate) fn tell(&self, notice: Notice) {
        (self.on_notice)(notice);
    }

    pub(crate) fn remark(&self, text: &str) {
        self.tell(Notice::Remark(text));
    }

    /// Gives `work` a control for each of its threads, and tells its progress meanwhile.
    pub(crate) fn supervise<R>(
        &self,
        threads: usize,
        progress: impl Fn(&[Control]) -> Option<Progress> + Send,
        work: impl FnOnce(&[Control]) -> R,
    ) -> R {
        let controls: Arc<[Control]> = (0..threads).map(|_| Control::default()).collect();
        *lock(&self.controls) = Arc::downgrade(&controls);
        if self.is_interrupted() {
            pause(&controls);
        }
        let controls = &controls[..];
        let began = Instant::now();
        let (done, is_done) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let mut was_paused = false;
                while is_done.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    // A step that outlasts the request to pause by a whole tick is taken to be stuck.
                    let is_stuck = std::mem::replace(&mut was_paused, controls[0].pause.load(Relaxed));
                    controls.iter().for_each(|control| control.abort.store(is_stuck, Relaxed));
                    if let Some(progress) = progress(controls) {
                        self.tell(Notice::Progress(progress, began.elapsed()));
                    }
                }
                self.tell(Notice::Done);
            });
            let result = work(controls);
            drop(done);
            result
        })
    }
}

pub(crate) fn pause(controls: &[Control]) {
    controls.iter().for_each(|control| control.pause.store(true, Relaxed));
}
