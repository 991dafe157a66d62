#[derive(locus::Settings)]
struct App {
    #[setting(default = 11, range = 0..=10)]
    retries: u8,
}

fn main() {}
