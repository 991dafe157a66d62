#[derive(locus::Settings)]
struct App {
    #[setting(default = 1, default = 2)]
    port: u16,
}

fn main() {}
