/// The settings in the Settings.bundle, which gives their defaults.
#[derive(locus::Settings)]
pub struct AppSettings {}
