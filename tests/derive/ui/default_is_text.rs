#[derive(locus::Settings)]
struct App {
    #[setting(default = "many")]
    port: Option<u16>,
}

fn main() {}
