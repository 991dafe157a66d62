#[derive(locus::Settings)]
struct App(u16);

fn main() {}
