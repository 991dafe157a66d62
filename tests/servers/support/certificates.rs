//! A CA with a server's and a client's certificate, made by the `openssl` command.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use super::process::{Nginx, installed};

pub struct Certificates(TempDir);

impl Certificates {
    /// The server's is for 127.0.0.1 alone. Only `named` has a CN, which etcd's gateway refuses.
    pub fn new() -> Option<Self> {
        let (openssl, folder) = (installed("openssl")?, TempDir::new().unwrap());
        let config = "[req]\ndistinguished_name = name\n[name]\n\
            [ca]\nbasicConstraints = critical, CA:TRUE\nkeyUsage = keyCertSign\n\
            [leaf]\nsubjectAltName = IP:127.0.0.1\nextendedKeyUsage = serverAuth, clientAuth\n";
        fs::write(folder.path().join("config"), config).unwrap();
        let run = |line: String| {
            let output = Command::new(&openssl).args(line.split(' ')).current_dir(&folder).output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        };
        for (name, field, serial) in [("ca", "O", 1), ("server", "O", 2), ("client", "O", 3), ("named", "CN", 4)] {
            run(format!("ecparam -name prime256v1 -genkey -noout -out {name}.key"));
            run(format!("req -new -config config -key {name}.key -subj /{field}={name} -out {name}.csr"));
            let signer = if name == "ca" { "ca -signkey ca.key" } else { "leaf -CA ca.pem -CAkey ca.key" };
            let files = format!("-in {name}.csr -out {name}.pem -extfile config");
            run(format!("x509 -req -sha256 -days 2 -set_serial {serial} {files} -extensions {signer}"));
        }
        Some(Self(folder))
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    pub fn pem(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// An nginx that speaks TLS and serves level 1, and the URL of that file.
    pub fn nginx(&self, directives: &str) -> Option<(Nginx, String)> {
        let [certificate, key, ca] = ["server.pem", "server.key", "ca.pem"].map(|name| self.path(name));
        let tls = format!("ssl_certificate {certificate}; ssl_certificate_key {key}; ssl_client_certificate {ca};");
        let nginx = Nginx::new("ssl", &format!("{tls} {directives}"))?;
        nginx.set_level(1);
        let url = format!("https://127.0.0.1:{}/app.json", nginx.port);
        Some((nginx, url))
    }
}
