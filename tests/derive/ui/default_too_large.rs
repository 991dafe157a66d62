#[derive(locus::Settings)]
struct App {
    #[setting(default = 70000)]
    port: u16,
}

fn main() {}
