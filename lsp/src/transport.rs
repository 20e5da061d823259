//! Serving on standard input and output until the client says `exit` or goes away.

use crate::replies::Replies;
use crate::server::Server;
use compsim_limits::Limits;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll};
use tokio::sync::Notify;
use tower_lsp::LspService;
use tower_lsp::jsonrpc::Request;
use tower_service::Service;

/// Gives whether the client asked for a shutdown first, which the protocol wants in the exit status.
pub fn serve(limits: Limits) -> std::io::Result<bool> {
    // Queries block, so they get threads of their own; a few are enough, as an edit cancels them all.
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .max_blocking_threads(6)
        .thread_stack_size(crate::STACK_BYTES)
        .build()?;
    let ending = Arc::new(Ending::default());
    runtime.block_on(async {
        let (service, socket) = LspService::build(|client| Server::new(client, limits))
            .custom_method("compsim/diagram", Server::diagram)
            .finish();
        let replies = Replies { stdout: tokio::io::stdout(), exit: &ending.exit };
        let serving = tower_lsp::Server::new(tokio::io::stdin(), replies, socket)
            .serve(Watched { service, ending: ending.clone() });
        tokio::select! {
            () = serving => {}
            () = ending.exit.notified() => {}
        }
    });
    // A thread is still blocked on standard input, which a client need not close.
    runtime.shutdown_background();
    Ok(ending.is_orderly.load(Relaxed))
}

#[derive(Default)]
struct Ending {
    is_orderly: AtomicBool,
    exit: Notify,
}

/// tower-lsp itself goes on serving after `exit` until its input ends.
struct Watched {
    service: LspService<Server>,
    ending: Arc<Ending>,
}

impl Service<Request> for Watched {
    type Response = <LspService<Server> as Service<Request>>::Response;
    type Error = <LspService<Server> as Service<Request>>::Error;
    type Future = <LspService<Server> as Service<Request>>::Future;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        self.service.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        match (request.method(), request.id()) {
            ("exit", _) => self.ending.exit.notify_one(),
            ("shutdown", Some(id)) => {
                self.ending.is_orderly.store(true, Relaxed);
                // Some clients send `null` or `{}` as its parameters, which tower-lsp would refuse.
                return self.service.call(Request::build("shutdown").id(id.clone()).finish());
            }
            _ => {}
        }
        self.service.call(request)
    }
}
