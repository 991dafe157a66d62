#[derive(locus::Settings)]
struct App {
    #[setting(colour = "red")]
    port: u16,
}

fn main() {}
