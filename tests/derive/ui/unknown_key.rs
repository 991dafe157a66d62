#[derive(locus::Settings)]
struct Db {
    pool_size: u32,
}

#[derive(locus::Settings)]
struct App {
    #[setting(nested)]
    db: Db,
}

fn main() {
    let _ = locus::key!(App, "db.pool_sise");
}
