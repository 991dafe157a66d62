#[derive(locus::Settings)]
struct App {
    #[setting(default = String::new())]
    port: u16,
}

fn main() {}
