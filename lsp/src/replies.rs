//! Standard output, for a client that may go away.

use std::io::Result;
use std::pin::Pin;
use std::task::{Context, Poll};
use tokio::io::{AsyncWrite, Stdout};
use tokio::sync::Notify;

/// tower-lsp panics if a write fails. So one that fails never ends, and has the server stop instead.
pub struct Replies<'a> {
    pub stdout: Stdout,
    pub exit: &'a Notify,
}

impl Replies<'_> {
    fn attempt<T>(&mut self, step: impl FnOnce(Pin<&mut Stdout>) -> Poll<Result<T>>) -> Poll<Result<T>> {
        match step(Pin::new(&mut self.stdout)) {
            Poll::Ready(Err(_)) => {
                self.exit.notify_one();
                Poll::Pending
            }
            other => other,
        }
    }
}

impl AsyncWrite for Replies<'_> {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<Result<usize>> {
        self.get_mut().attempt(|stdout| stdout.poll_write(context, bytes))
    }

    fn poll_flush(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<()>> {
        self.get_mut().attempt(|stdout| stdout.poll_flush(context))
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<()>> {
        self.get_mut().attempt(|stdout| stdout.poll_shutdown(context))
    }
}
