//! The signals with which a system asks a program to end.

use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::SeqCst;

/// The last signal that was passed on as Ctrl-C, or 0.
static TERMINATION: AtomicI32 = AtomicI32::new(0);

/// From now on, a request to terminate and the loss of the terminal arrive as Ctrl-C does. A signal that is ignored,
/// as under `nohup`, stays ignored.
pub fn treat_termination_as_ctrl_c() {
    #[cfg(unix)]
    for signal in [libc::SIGTERM, libc::SIGHUP] {
        extern "C" fn forward(signal: libc::c_int) {
            TERMINATION.store(signal, SeqCst);
            // SAFETY: `raise` may be called in a signal handler.
            unsafe { libc::raise(libc::SIGINT) };
        }
        // SAFETY: zeros are a valid `sigaction`, and the handler does nothing that a handler must not.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            if libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction != libc::SIG_IGN {
                action.sa_sigaction = forward as extern "C" fn(libc::c_int) as libc::sighandler_t;
                action.sa_flags = libc::SA_RESTART;
                libc::sigaction(signal, &action, std::ptr::null_mut());
            }
        }
    }
}

/// Whether some Ctrl-C was really a request to terminate, after which nobody may be there to ask again.
pub fn was_asked_to_terminate() -> bool {
    TERMINATION.load(SeqCst) != 0
}

/// Ends the process as the signal would have without a handler. A shell stops its loop only for a program that ends so.
/// It returns on a system without signals.
pub fn end_by_signal() {
    #[cfg(unix)]
    {
        let signal = if was_asked_to_terminate() { TERMINATION.load(SeqCst) } else { libc::SIGINT };
        // SAFETY: restoring the default action and raising a signal touch no memory of ours.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}
