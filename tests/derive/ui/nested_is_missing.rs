#[derive(locus::Settings)]
struct Db {
    pool_size: u32,
}

#[derive(locus::Settings)]
struct App {
    db: Db,
}

fn main() {}
