//! Carries messages between stdio and the service, in place of `tower_lsp::Server`.
//!
//! Every handler starts in the order of the messages, and a notification is finished before the
//! next message is looked at. Neither an undecodable message nor a handler's panic ends the
//! server, and `exit` ends it at once, whether or not stdin is closed.

use std::io::{self, stdin, stdout};
use std::panic::AssertUnwindSafe;
use std::process::ExitCode;
use std::{sync, thread};

use futures::{FutureExt, SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::sync::mpsc;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use super::{STATUS_METHOD, frames};

enum Incoming {
    Request(Request),
    Response(Response),
}

/// The status is a success only if `shutdown` came first, as the protocol asks.
pub async fn run(
    mut service: LspService<impl LanguageServer>,
    socket: ClientSocket,
) -> io::Result<ExitCode> {
    let (received, mut incoming) = mpsc::unbounded_channel();
    thread::Builder::new().name("stdin".into()).spawn(move || {
        let mut input = stdin().lock();
        while frames::read(&mut input).is_some_and(|body| received.send(decode(&body)).is_ok()) {}
    })?;
    let (outgoing, to_write) = sync::mpsc::channel::<Option<Value>>();
    let writer = thread::Builder::new().name("stdout".into()).spawn(move || {
        let mut messages = to_write.iter().map_while(|message| message);
        messages.try_for_each(|message| frames::write(&mut stdout(), &message)).ok();
    })?;
    let sender = outgoing.clone();
    let send = move |message: Value| drop(sender.send(Some(message)));
    let (requests, mut responses) = socket.split();
    let forward = send.clone();
    tokio::spawn(requests.map(move |request| forward(json!(request))).collect::<()>());

    let mut status = ExitCode::FAILURE;
    while let Some(message) = incoming.recv().await {
        match message {
            Err(error) => send(json!(error)),
            Ok(Incoming::Response(response)) => responses.send(response).await.unwrap_or_default(),
            Ok(Incoming::Request(request)) if request.method() == "exit" => break,
            Ok(Incoming::Request(request)) => {
                if request.method() == "shutdown" {
                    status = ExitCode::SUCCESS;
                }
                dispatch(&mut service, request, send.clone()).await;
            }
        }
    }
    outgoing.send(None).ok();
    writer.join().ok();
    Ok(status)
}

async fn dispatch(
    service: &mut LspService<impl LanguageServer>,
    request: Request,
    send: impl Fn(Value) + Send + 'static,
) {
    if std::future::poll_fn(|context| service.poll_ready(context)).await.is_err() {
        return;
    }
    let id = request.id().cloned();
    let is_notification = id.is_none();
    let handler = AssertUnwindSafe(service.call(request)).catch_unwind();
    let mut answer = Box::pin(handler.map(move |result| match (result, id) {
        (Ok(Ok(Some(response))), _) => send(json!(response)),
        (Ok(_), Some(id)) => send(json!(Response::from_error(id, Error::method_not_found()))),
        (Err(_), Some(id)) => send(json!(Response::from_error(id, Error::internal_error()))),
        (_, None) => {}
    }));
    if is_notification {
        answer.await;
    } else if futures::poll!(&mut answer).is_pending() {
        tokio::spawn(answer);
    }
}

fn decode(body: &str) -> Result<Incoming, Response> {
    let mut message: Value = serde_json::from_str(body)
        .map_err(|_| Response::from_error(Id::Null, Error::parse_error()))?;
    let id = serde_json::from_value(message["id"].clone()).unwrap_or(Id::Null);
    // The service refuses even empty parameters where a method has none.
    if (message["method"] == "shutdown" || message["method"] == STATUS_METHOD)
        && let Some(fields) = message.as_object_mut()
    {
        fields.remove("params");
    }
    let decoded = match message.get("method") {
        Some(_) => serde_json::from_value(message).map(Incoming::Request),
        None => serde_json::from_value(message).map(Incoming::Response),
    };
    decoded.map_err(|_| Response::from_error(id, Error::invalid_request()))
}
