#[derive(locus::Settings)]
struct Db {
    pool_size: u32,
}

#[derive(locus::Settings)]
struct App {
    #[setting(flatten)]
    main: Db,
    #[setting(flatten)]
    backup: Db,
}

fn main() {}
