#[derive(locus::Settings)]
struct App {
    #[setting(default = [1, true])]
    ports: Vec<u16>,
}

fn main() {}
