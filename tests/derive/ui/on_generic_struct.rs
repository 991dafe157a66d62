#[derive(locus::Settings)]
struct App<T> {
    port: T,
}

fn main() {}
