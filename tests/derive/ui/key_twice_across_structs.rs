#[derive(locus::Settings)]
struct Db {
    pool_size: u32,
}

#[derive(locus::Settings)]
struct App {
    #[setting(nested)]
    db: Db,
    #[setting(key = "db.pool_size")]
    size: u32,
}

fn main() {}
