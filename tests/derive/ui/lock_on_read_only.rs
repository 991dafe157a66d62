#[derive(locus::Settings)]
struct App {
    #[setting(release_locked)]
    port: u16,
}

fn main() {}
