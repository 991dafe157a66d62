#[derive(locus::Settings)]
struct App {
    #[setting(key = "")]
    port: u16,
}

fn main() {}
