#[derive(locus::Settings)]
struct App {
    #[setting(default = "soon")]
    timeout: std::time::Duration,
}

fn main() {}
