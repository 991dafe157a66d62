use locus::source::{EnvSource, FileSource};

use crate::support::{Scratch, Watching};

#[test]
fn the_file_behind_a_file_variable_is_followed() {
    let scratch = Scratch::new();
    let path = scratch.write("port", "1\n");
    let watching = Watching::new(EnvSource::new("APP").variables([("APP_PORT_FILE", path)]));
    scratch.write("port", "2\n");
    watching.hears(2);
    scratch.write("rotated", "3\n");
    scratch.rename("rotated", "port");
    watching.hears(3);
    scratch.write("port", "many\n");
    assert!(watching.error().contains("APP_PORT_FILE"));
    assert_eq!(watching.service.port(), 3);
}

#[test]
fn so_is_one_that_a_dotenv_file_names() {
    let scratch = Scratch::new();
    let line = format!("PORT_FILE='{}'", scratch.write("port", "1").display());
    let watching = Watching::new(FileSource::new(scratch.write(".env", line)));
    for port in [2, 3] {
        scratch.write("port", port.to_string());
        watching.hears(port);
    }
}
