//! An HTTP server that says exactly the bytes it is told to.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

use super::eventually;

#[derive(Clone)]
pub enum Reply {
    /// Sends these bytes and closes.
    Bytes(Vec<u8>),
    /// Sends these bytes and waits for the client to close.
    Stall(&'static str),
}

impl Reply {
    pub const HANG_UP: Self = Self::Bytes(Vec::new());

    pub fn new(status: u16, headers: &[&str], body: impl AsRef<[u8]>) -> Self {
        let (headers, body): (String, _) = (headers.iter().map(|line| format!("{line}\r\n")).collect(), body.as_ref());
        let head = format!("HTTP/1.1 {status} X\r\n{headers}Content-Length: {}\r\n\r\n", body.len());
        Self::Bytes([head.as_bytes(), body].concat())
    }

    pub fn ok(body: impl AsRef<[u8]>) -> Self {
        Self::new(200, &[], body)
    }

    pub fn redirect(to: &str) -> Self {
        Self::new(302, &[&format!("Location: {to}")], "moved")
    }
}

type Handler = Arc<dyn Fn(&str) -> Reply + Send + Sync>;

pub struct Server {
    pub address: SocketAddr,
    state: Arc<State>,
}

struct State {
    handler: Mutex<Handler>,
    requests: Mutex<Vec<String>>,
    stalled: AtomicUsize,
    dropped: AtomicBool,
}

impl Server {
    pub fn new(reply: Reply) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let state = Arc::new(State {
            handler: Mutex::new(Arc::new(move |_| reply.clone())),
            requests: Mutex::default(),
            stalled: AtomicUsize::new(0),
            dropped: AtomicBool::new(false),
        });
        let server = Self { address: listener.local_addr().unwrap(), state: Arc::clone(&state) };
        thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !state.dropped.load(Ordering::SeqCst)) {
                let state = Arc::clone(&state);
                thread::spawn(move || state.serve(stream));
            }
        });
        server
    }

    /// A server of `{"level": level}`.
    pub fn at_level(level: u32) -> Self {
        let server = Self::new(Reply::HANG_UP);
        server.set_level(level);
        server
    }

    /// Serves `{"level": level}`, with an ETag that it honours.
    pub fn set_level(&self, level: u32) {
        self.handle(move |request| match request.contains(&format!("If-None-Match: \"{level}\"")) {
            true => Reply::new(304, &[], ""),
            false => Reply::new(200, &[&format!("ETag: \"{level}\"")], format!("{{\"level\": {level}}}")),
        });
    }

    pub fn reply(&self, reply: Reply) {
        self.handle(move |_| reply.clone());
    }

    /// `handler` is given the request's line and headers.
    pub fn handle(&self, handler: impl Fn(&str) -> Reply + Send + Sync + 'static) {
        *self.state.handler.lock().unwrap() = Arc::new(handler);
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://{}{path}", self.address)
    }

    pub fn requests(&self) -> Vec<String> {
        self.state.requests.lock().unwrap().clone()
    }

    pub fn last_request(&self) -> String {
        self.requests().pop().expect("a request")
    }

    /// Returns once a poller has finished with an answer that it asked for after this call.
    pub fn await_poll(&self) {
        let before = self.requests().len();
        eventually("more requests come", || self.requests().len() >= before + 2);
    }

    /// How many clients still wait on a [`Reply::Stall`].
    pub fn stalled(&self) -> usize {
        self.state.stalled.load(Ordering::SeqCst)
    }
}

impl State {
    fn serve(&self, mut stream: TcpStream) {
        let request = read_head(&stream);
        self.requests.lock().unwrap().push(request.clone());
        let handler = Arc::clone(&self.handler.lock().unwrap());
        match handler(&request) {
            Reply::Bytes(bytes) => {
                // Closing with a request's body unread would reset the connection.
                let _ = stream.write_all(&bytes).and_then(|()| stream.shutdown(Shutdown::Write));
                let _ = stream.read_to_end(&mut Vec::new());
            }
            Reply::Stall(text) => {
                self.stalled.fetch_add(1, Ordering::SeqCst);
                let _ = stream.write_all(text.as_bytes()).and_then(|()| stream.read_to_end(&mut Vec::new()));
                self.stalled.fetch_sub(1, Ordering::SeqCst);
            }
        }
    }
}

pub fn read_head(stream: &TcpStream) -> String {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    lines.take_while(|line| !line.is_empty()).map(|line| line + "\n").collect()
}

impl Drop for Server {
    fn drop(&mut self) {
        self.state.dropped.store(true, Ordering::SeqCst);
        let _ = TcpStream::connect(self.address);
    }
}
