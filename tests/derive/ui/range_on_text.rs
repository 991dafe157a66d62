#[derive(locus::Settings)]
struct App {
    #[setting(range = 0..=10)]
    name: String,
}

fn main() {}
