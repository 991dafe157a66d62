#[derive(locus::Settings)]
struct App {
    #[setting(persistence = "transient")]
    name: std::rc::Rc<str>,
}

fn main() {}
