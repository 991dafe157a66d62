#[derive(locus::Settings)]
struct App {
    #[setting(key = "port")]
    http: u16,
    port: u16,
}

fn main() {}
