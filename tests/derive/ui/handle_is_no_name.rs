#[derive(locus::Settings)]
#[settings(handle = live::App)]
struct App {
    port: u16,
}

fn main() {}
