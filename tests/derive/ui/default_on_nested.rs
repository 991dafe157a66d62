#[derive(locus::Settings)]
struct Db {
    pool_size: u32,
}

#[derive(locus::Settings)]
struct App {
    #[setting(nested, default)]
    db: Db,
}

fn main() {}
