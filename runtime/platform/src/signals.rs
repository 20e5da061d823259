//! The signals with which a system asks a program to end.

/// From now on, a request to terminate and the loss of the terminal arrive as Ctrl-C does. A signal that is ignored,
/// as under `nohup`, stays ignored.
pub fn treat_termination_as_ctrl_c() {
    #[cfg(unix)]
    for signal in [libc::SIGTERM, libc::SIGHUP] {
        extern "C" fn forward(_: libc::c_int) {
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
