use locus::export::Exporter;

use crate::assert_golden;
use crate::settings::{app, odd, odd_keys};

#[test]
fn tables_match_their_golden_files() {
    assert_golden("app.md", &Exporter::from_builder(&app()).markdown().unwrap());
    assert_golden("odd.md", &Exporter::from_builder(&odd()).markdown().unwrap());
}

#[test]
fn no_text_adds_a_row_or_a_cell() {
    let table = Exporter::from_builder(&odd()).markdown().unwrap();
    let bars: Vec<_> =
        table.split_terminator(['\n', '\r']).map(|row| row.replace("\\|", "").matches('|').count()).collect();
    assert_eq!(bars, vec![7; 2 + odd_keys().len()]);
}
