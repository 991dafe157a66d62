struct Colour;

#[derive(locus::Settings)]
struct App {
    #[setting(persistence = "transient")]
    colour: Colour,
}

fn main() {}
