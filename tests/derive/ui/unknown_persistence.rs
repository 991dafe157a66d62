#[derive(locus::Settings)]
struct App {
    #[setting(persistence = "disk", release_locked)]
    port: u16,
}

fn main() {
    let _ = App::builder("test").load().unwrap().set_port(1);
}
