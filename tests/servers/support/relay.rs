//! A TCP relay to a local port, whose connections can be made to go silent.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread;

type Hook = Box<dyn FnMut(&str) + Send>;

pub struct Relay {
    pub url: String,
    state: Arc<State>,
}

#[derive(Default)]
struct State {
    accepted: AtomicUsize,
    /// Connections with a lower number carry nothing more.
    silent_below: AtomicUsize,
    watches_begun: AtomicUsize,
    open: AtomicUsize,
    hook: Mutex<Option<Hook>>,
}

impl Relay {
    pub fn to(port: u16) -> Self {
        let (listener, state) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(State::default()));
        let relay = Self { url: format!("http://{}", listener.local_addr().unwrap()), state: Arc::clone(&state) };
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let Ok(server) = TcpStream::connect(("127.0.0.1", port)) else { continue };
                let number = state.accepted.fetch_add(1, SeqCst);
                state.open.fetch_add(2, SeqCst);
                for (from, to) in [(client.try_clone().unwrap(), server.try_clone().unwrap()), (server, client)] {
                    let state = Arc::clone(&state);
                    thread::spawn(move || state.carry(number, from, to));
                }
            }
        });
        relay
    }

    /// Silences the connections that are open now, as a router that forgets them does.
    pub fn silence_open(&self) {
        self.state.silent_below.store(self.state.accepted.load(SeqCst), SeqCst);
    }

    /// Silences later connections too, until `silence_open`.
    pub fn silence_all(&self) {
        self.state.silent_below.store(usize::MAX, SeqCst);
    }

    /// Shows `hook` what passes either way, before it passes.
    pub fn before_each(&self, hook: impl FnMut(&str) + Send + 'static) {
        *self.state.hook.lock().unwrap() = Some(Box::new(hook));
    }

    pub fn watches_begun(&self) -> usize {
        self.state.watches_begun.load(SeqCst)
    }

    pub fn is_idle(&self) -> bool {
        self.state.open.load(SeqCst) == 0
    }
}

impl State {
    fn carry(&self, number: usize, mut from: TcpStream, mut to: TcpStream) {
        let mut buffer = [0; 16 << 10];
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            let text = String::from_utf8_lossy(&buffer[..length]);
            if let Some(hook) = &mut *self.hook.lock().unwrap() {
                hook(&text);
            }
            if number >= self.silent_below.load(SeqCst) && to.write_all(&buffer[..length]).is_ok() {
                self.watches_begun.fetch_add(text.matches("\"created\"").count(), SeqCst);
            }
        }
        let _ = to.shutdown(Shutdown::Write);
        self.open.fetch_sub(1, SeqCst);
    }
}
