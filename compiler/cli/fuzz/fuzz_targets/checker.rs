//! Any text is checked and instantiated, and every diagnostic has a place in it.
#![no_main]

use compsim_check::Database;

libfuzzer_sys::fuzz_target!(|text: &str| {
    // The editor's lower limits keep large models from slowing the search.
    let mut db = Database::for_editor();
    let files = db.add_files([("m.comp".to_owned(), text.to_owned())]);
    for diagnostic in compsim_elaborate::check_files(&db, &files, None) {
        for location in diagnostic.labels.iter().map(|label| label.location).chain([diagnostic.location]) {
            let Some((file, range)) = location.resolve(&db) else { continue };
            assert!(file.text(&db).get(range).is_some(), "{diagnostic:?}");
        }
    }
});
