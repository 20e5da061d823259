//! A small client of the language server protocol. The benchmark uses it too.

use serde_json::{Value as Json, json};
use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    pub server: Child,
    messages: Receiver<Json>,
    requests: u64,
    /// The latest `publishDiagnostics` for each document.
    pub published: HashMap<String, Json>,
}

pub fn url(path: &Path) -> String {
    let escape = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/._-".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    format!("file://{}", path.to_str().unwrap().bytes().map(escape).collect::<String>())
}

fn read_message(input: &mut impl BufRead) -> Option<Json> {
    let headers: Vec<String> = input.lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = headers.iter().find_map(|header| header.strip_prefix("Content-Length: ")?.parse().ok())?;
    serde_json::from_reader(input.take(length)).ok()
}

impl Client {
    /// The server has not been initialised yet. Its cache lies in `folder`.
    pub fn spawn(compsim: &Path, folder: &Path) -> Client {
        let mut command = Command::new(compsim);
        command.arg("lsp").env("XDG_CACHE_HOME", folder.join(".cache")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let (sender, messages) = mpsc::channel();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|message| sender.send(message))
        });
        Client { server, messages, requests: 0, published: HashMap::new() }
    }

    pub fn initialize(&mut self, folder: &Path) {
        self.request("initialize", json!({"capabilities": {}, "rootUri": url(folder)}));
        self.notify("initialized", json!({}));
    }

    pub fn send(&mut self, mut message: Json) {
        message["jsonrpc"] = json!("2.0");
        let text = message.to_string();
        let input = self.server.stdin.as_mut().unwrap();
        input.write_all(format!("Content-Length: {}\r\n\r\n{text}", text.len()).as_bytes()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Json) {
        self.send(json!({"method": method, "params": params}));
    }

    /// Sends a request without waiting for its answer.
    pub fn ask(&mut self, method: &str, params: Json) -> u64 {
        self.requests += 1;
        self.send(json!({"id": self.requests, "method": method, "params": params}));
        self.requests
    }

    pub fn receive(&mut self) -> Json {
        let message =
            self.messages.recv_timeout(PATIENCE).unwrap_or_else(|error| panic!("{error}, after {:#?}", self.published));
        if message["method"] == "textDocument/publishDiagnostics" {
            self.published.insert(message["params"]["uri"].as_str().unwrap().to_owned(), message["params"].clone());
        }
        message
    }

    /// The whole response, with its `result` or its `error`.
    pub fn response(&mut self, method: &str, params: Json) -> Json {
        let id = self.ask(method, params);
        std::iter::repeat_with(|| self.receive())
            .find(|message| message["id"] == id && message["method"].is_null())
            .unwrap()
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Json) -> Json {
        let mut response = self.response(method, params.clone());
        assert!(response["error"].is_null(), "{method} {params}: {response}");
        response["result"].take()
    }

    /// Waits until a document's diagnostics are as wanted, and gives them.
    pub fn diagnostics(&mut self, url: &str, is_wanted: impl Fn(&Json) -> bool) -> Vec<Json> {
        while !self.published.get(url).is_some_and(&is_wanted) {
            self.receive();
        }
        self.published[url]["diagnostics"].as_array().unwrap().clone()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}
