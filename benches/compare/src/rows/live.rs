//! From the start of a change outside the process to the callback that hears of it.

use std::fs;
use std::io::{self, ErrorKind};
use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread::sleep;
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine};
use locus::source::EtcdSource;

use crate::Result;
use crate::report::{Figure, Row, Target};
use crate::timing::{median, nanoseconds};
use crate::work::{self, AppHandle};

const PATIENCE: Duration = Duration::from_secs(30);

/// `change` gives `db.size` a value, and says when it began.
fn row(measure: &str, app: &AppHandle, most: Duration, mut change: impl FnMut(u64) -> Result<Instant>) -> Result<Row> {
    let (sender, heard) = mpsc::channel();
    let _subscription = app.db().on_size_change(move |size| _ = sender.send((*size, Instant::now())));
    let mut delays = Vec::new();
    for size in 0..21 {
        // Apart, and unevenly, so that changes neither merge nor fall in step with a timer.
        sleep(Duration::from_millis(100 + size * 3));
        let start = change(size)?;
        let (value, end) = heard.recv_timeout(PATIENCE).map_err(|_| "the callback was not called")?;
        assert_eq!(value, size);
        delays.push(nanoseconds(end - start));
    }
    let slowest = Figure::Nanoseconds(delays.iter().copied().fold(0.0, f64::max));
    let row = Row::timed(format!("{measure} (slowest of {}: {slowest})", delays.len()), &[median(delays)], &[]);
    Ok(row.must_reach(Target::AtMost(Figure::Nanoseconds(nanoseconds(most)))))
}

pub fn edit(folder: &Path) -> Result<Vec<Row>> {
    let folder = folder.join("watched");
    fs::create_dir_all(&folder)?;
    let measure = |(measure, written): (&str, &str)| {
        let (file, written) = (work::write_file(&folder)?, folder.join(written));
        let app = work::builder(work::APP_ID, &file).watch().load()?;
        row(measure, &app, Duration::from_millis(100), |size| {
            let mut settings = work::in_file();
            settings.db.size = size;
            let (text, start) = (toml::to_string(&settings)?, Instant::now());
            fs::write(&written, text)?;
            if written != file {
                fs::rename(&written, &file)?;
            }
            Ok(start)
        })
    };
    let ways = [("From an edit in place to the callback", "app.toml"), ("From a rename to the callback", "app.tmp")];
    ways.into_iter().map(measure).collect()
}

pub fn etcd(folder: &Path) -> Result<Vec<Row>> {
    let server = match Etcd::start(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            eprintln!("left out: `etcd` is not installed (on Debian, it is in `etcd-server`)");
            return Ok(Vec::new());
        }
        started => started?,
    };
    let start = Instant::now();
    while let Err(error) = server.put("/bench/db/size", "1000") {
        if start.elapsed() > PATIENCE {
            return Err(format!("etcd did not start: {error}").into());
        }
        sleep(Duration::from_millis(100));
    }
    let source = EtcdSource::new(&server.url, "/bench/");
    let app = work::builder(work::APP_ID, &work::write_file(folder)?).source(source).load()?;
    assert_eq!(app.db().size(), 1000);
    let mut puts = Vec::new();
    let row = row("From an etcd put to the callback", &app, Duration::from_millis(20), |size| {
        let start = Instant::now();
        server.put("/bench/db/size", &size.to_string())?;
        puts.push(nanoseconds(start.elapsed()));
        Ok(start)
    })?;
    Ok(vec![row.beside("the put's own answer", Figure::Nanoseconds(median(puts)))])
}

/// One member on loopback, which ends when this is dropped.
struct Etcd {
    process: Child,
    url: String,
    agent: ureq::Agent,
}

impl Etcd {
    fn start(folder: &Path) -> io::Result<Self> {
        let ports = [TcpListener::bind("127.0.0.1:0")?, TcpListener::bind("127.0.0.1:0")?];
        let (url, peer) = (format!("http://{}", ports[0].local_addr()?), format!("http://{}", ports[1].local_addr()?));
        drop(ports);
        let process = Command::new("etcd")
            // The user's `ETCD_*` variables could join it to a real cluster.
            .env_clear()
            .envs(std::env::var_os("PATH").map(|path| ("PATH", path)))
            .args(["--listen-client-urls", &url, "--advertise-client-urls", &url])
            .args(["--listen-peer-urls", &peer, "--initial-advertise-peer-urls", &peer])
            .args(["--initial-cluster", &format!("default={peer}"), "--data-dir"])
            .arg(folder.join("etcd"))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        let agent = ureq::Agent::config_builder().proxy(None).timeout_global(Some(PATIENCE)).build().into();
        Ok(Self { process, url, agent })
    }

    fn put(&self, key: &str, value: &str) -> Result {
        let [key, value] = [key, value].map(|text| BASE64_STANDARD.encode(text));
        let body = format!(r#"{{"key":"{key}","value":"{value}"}}"#);
        // Reading the answer lets the next put use the same connection.
        self.agent.post(format!("{}/v3/kv/put", self.url)).send(body)?.body_mut().read_to_vec()?;
        Ok(())
    }
}

impl Drop for Etcd {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
