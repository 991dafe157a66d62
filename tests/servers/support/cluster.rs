//! A real etcd cluster, driven with etcdctl.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use locus::source::EtcdSource;
use tempfile::TempDir;

use super::certificates::Certificates;
use super::eventually;
use super::process::{Process, free_port, installed};

pub struct Cluster {
    members: Vec<Member>,
    folder: TempDir,
    etcd: PathBuf,
    etcdctl: PathBuf,
    scheme: &'static str,
    server_flags: Vec<String>,
    pub client_flags: Vec<String>,
}

struct Member {
    process: Option<Process>,
    port: u16,
    peer: String,
}

impl Cluster {
    pub fn new(size: usize) -> Option<Self> {
        Self::launch(size, "http", Vec::new(), Vec::new())
    }

    /// One member that demands a client certificate.
    pub fn with_tls(certificates: &Certificates) -> Option<Self> {
        let flag = |(flag, file): (&str, &str)| format!("--{flag}={}", certificates.path(file));
        let server = [("cert-file", "server.pem"), ("key-file", "server.key"), ("trusted-ca-file", "ca.pem")].map(flag);
        let client = [("cert", "client.pem"), ("key", "client.key"), ("cacert", "ca.pem")].map(flag);
        Self::launch(1, "https", [&server[..], &["--client-cert-auth".into()]].concat(), client.into())
    }

    fn launch(size: usize, scheme: &'static str, server_flags: Vec<String>, client_flags: Vec<String>) -> Option<Self> {
        let (etcd, etcdctl, folder) = (installed("etcd")?, installed("etcdctl")?, TempDir::new().unwrap());
        let member = |_| Member { process: None, port: free_port(), peer: format!("http://127.0.0.1:{}", free_port()) };
        let members = (0..size).map(member).collect();
        let mut cluster = Self { members, folder, etcd, etcdctl, scheme, server_flags, client_flags };
        cluster.start(&Vec::from_iter(0..size));
        Some(cluster)
    }

    pub fn start(&mut self, indices: &[usize]) {
        let peers = Vec::from_iter(self.members.iter().zip(0..).map(|(member, i)| format!("m{i}={}", member.peer)));
        for &index in indices {
            let (url, peer) = (self.url(index), &self.members[index].peer);
            let mut command = Command::new(&self.etcd);
            command.current_dir(&self.folder).env_clear().env("ETCD_UNSUPPORTED_ARCH", "arm64");
            command.args(["--name", &format!("m{index}"), "--initial-cluster", &peers.join(",")]);
            command.args(["--listen-client-urls", &url, "--advertise-client-urls", &url]);
            command.args(["--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer]);
            command.args(["--bcrypt-cost=4", "--max-txn-ops=2000"]).args(&self.server_flags);
            let log = self.folder.path().join(format!("m{index}.log"));
            self.members[index].process = Some(Process::start(&mut command, log));
        }
        for &index in indices {
            let process = self.members[index].process.as_mut().unwrap();
            process.await_ready(|log| log.contains("ready to serve client requests"));
        }
        eventually("the cluster answers", || self.run(&["get", "/"], "").status.success());
    }

    pub fn kill(&mut self, index: usize) {
        self.members[index].process = None;
    }

    /// Kills a member and erases its data.
    pub fn erase(&mut self, index: usize) {
        self.kill(index);
        std::fs::remove_dir_all(self.folder.path().join(format!("m{index}.etcd"))).unwrap();
    }

    pub fn port(&self, index: usize) -> u16 {
        self.members[index].port
    }

    pub fn url(&self, index: usize) -> String {
        format!("{}://127.0.0.1:{}", self.scheme, self.port(index))
    }

    /// A source for `/app` at the first member.
    pub fn source(&self) -> EtcdSource {
        EtcdSource::new(self.url(0), "/app").timeout(std::time::Duration::from_secs(30))
    }

    fn run(&self, arguments: &[&str], input: &str) -> Output {
        let living = (0..self.members.len()).filter(|index| self.members[*index].process.is_some());
        let endpoints = Vec::from_iter(living.map(|index| self.url(index))).join(",");
        let mut command = Command::new(&self.etcdctl);
        command.env_clear().args(["--endpoints", &endpoints]).args(&self.client_flags).args(arguments);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        child.wait_with_output().unwrap()
    }

    /// Tries again while the cluster elects a leader.
    pub fn run_well(&self, arguments: &[&str], input: &str) -> String {
        let mut outputs = (0..10).map(|_| self.run(arguments, input));
        let output = outputs.find(|output| output.status.success()).unwrap_or_else(|| panic!("{arguments:?} fails"));
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn ctl(&self, line: &str) -> String {
        self.run_well(&Vec::from_iter(line.split(' ')), "")
    }

    /// Runs these lines of `put` and `del` as one transaction.
    pub fn transact(&self, lines: &str) {
        self.run_well(&["txn"], &format!("\n{}\n\n\n", lines.trim()));
    }

    /// Drops all history.
    pub fn compact(&self) {
        let answer: serde_json::Value = serde_json::from_str(&self.ctl("put /elsewhere 1 -w json")).unwrap();
        self.ctl(&format!("compact --physical {}", answer["header"]["revision"]));
    }
}
