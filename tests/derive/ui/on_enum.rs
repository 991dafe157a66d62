#[derive(locus::Settings)]
enum App {
    Light,
}

fn main() {
    let _ = App::builder("test").load();
}
