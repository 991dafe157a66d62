//! What a store does to the file system.

use std::fs;
use std::time::Duration;

use locus::ProblemKind;
use locus::store::{FileStore, Store};

use crate::support::{Place, edit, load, set};

#[test]
fn loading_creates_nothing() {
    let place = Place::new("plist");
    assert_eq!(load(&FileStore::new(place.folder.path().join("new/app.plist"))).unwrap().iter().count(), 0);
    fs::write(&place.path, "<plist><dict/></plist>").unwrap();
    load(&place.store()).unwrap();
    assert_eq!(fs::read_dir(place.folder.path()).unwrap().count(), 1);
}

#[test]
fn an_edit_that_changes_nothing_writes_nothing() {
    let text = "<plist><dict><key>a</key><integer>1</integer></dict></plist>";
    let place = Place::with("plist", text);
    set(&place.store(), "a", 1).unwrap();
    assert_eq!(place.text(), text);
}

#[test]
fn a_read_only_file_is_read_but_not_replaced() {
    let place = Place::with("json", r#"{"a": 1}"#);
    let mut permissions = fs::metadata(&place.path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&place.path, permissions).unwrap();
    assert!(set(&place.store(), "a", 2).unwrap_err().to_string().contains("read-only"));
    assert!(edit(&place.store(), |saved| saved.set_version(1)).is_err());
    assert_eq!((place.get("a"), place.names()), (Some(1.into()), vec!["app.json".to_owned()]));
}

#[test]
fn the_draft_of_a_dead_writer_goes_at_the_next_load_or_save() {
    let place = Place::new("plist");
    set(&place.store(), "a", 1).unwrap();
    let draft = place.folder.path().join(".app.plist.tmp");
    fs::write(&draft, "half").unwrap();
    assert_eq!((place.get("a"), draft.exists()), (Some(1.into()), false));
    fs::write(&draft, "half").unwrap();
    set(&place.store(), "a", 2).unwrap();
    assert_eq!(place.names(), ["app.plist"]);
}

#[test]
fn a_change_of_version_keeps_the_old_file() {
    let place = Place::new("plist");
    edit(&place.store(), |saved| saved.set_version(1)).unwrap();
    assert_eq!(place.names(), ["app.plist"]);
    let before = place.text();
    edit(&place.store(), |saved| saved.set_version(3)).unwrap();
    assert_eq!(place.read("app.plist.v1"), before.as_bytes());
    assert_eq!(load(&place.store()).unwrap().version(), 3);
}

#[test]
fn a_stuck_writer_gives_an_error_and_blocks_no_load() {
    let place = Place::new("plist");
    set(&place.store(), "a", 1).unwrap();
    edit(&place.store(), |_| {
        let error = set(&place.store().lock_timeout(Duration::from_millis(20)), "a", 2).unwrap_err();
        assert!(error.to_string().contains("another writer has held"), "{error}");
        assert_eq!(place.get("a"), Some(1.into()));
    })
    .unwrap();
}

#[test]
fn a_folder_is_not_an_empty_store() {
    let place = Place::new("plist");
    fs::create_dir(&place.path).unwrap();
    assert_eq!(load(&place.store()).unwrap_err().kind(), ProblemKind::Io);
    assert_eq!(set(&place.store(), "a", 1).unwrap_err().kind(), ProblemKind::Io);
    assert!(place.path.is_dir());
}

#[test]
fn an_app_id_cannot_leave_the_config_folder() {
    for id in ["", " ", ".", "..", "../x", "/etc/x", "a/b", "a\\b", "C:x", "a\0b", "a\nb", &"x".repeat(201)] {
        assert_eq!(FileStore::for_app(id).unwrap_err().kind(), ProblemKind::Invalid, "{id:?}");
    }
    let path = |id| FileStore::for_app(id).unwrap().path().unwrap();
    assert_eq!(path("com.example.app"), path("Zoë's app").with_file_name("com.example.app.plist"));
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    use std::path::Path;

    use super::*;

    fn mode(path: &Path) -> u32 {
        fs::metadata(path).unwrap().mode() & 0o7777
    }

    #[test]
    fn a_new_file_and_its_folders_are_private() {
        let place = Place::new("plist");
        let path = place.folder.path().join("a/b/app.plist");
        set(&FileStore::new(&path), "a", 1).unwrap();
        assert_eq!(path.ancestors().take(3).map(mode).collect::<Vec<_>>(), [0o600, 0o700, 0o700]);
    }

    #[test]
    fn a_save_keeps_the_permissions_and_the_owner() {
        let place = Place::with("json", "{}");
        fs::set_permissions(&place.path, fs::Permissions::from_mode(0o664)).unwrap();
        // Only root may give a file away; for others the owner stays themselves.
        let _ = chown(&place.path, Some(65534), Some(65534));
        let owner = |path: &Path| fs::metadata(path).map(|found| (found.uid(), found.gid())).unwrap();
        let before = owner(&place.path);
        edit(&place.store(), |saved| saved.set_version(1)).unwrap();
        for name in ["app.json", "app.json.v0", ".app.json.lock"] {
            let path = place.folder.path().join(name);
            assert_eq!((mode(&path), owner(&path)), (0o664, before), "{name}");
        }
    }

    #[test]
    fn a_save_goes_through_links_even_dangling_ones() {
        let place = Place::new("plist");
        symlink("middle", &place.path).unwrap();
        symlink("dotfiles/real.plist", place.folder.path().join("middle")).unwrap();
        set(&place.store(), "a", 1).unwrap();
        set(&place.store(), "a", 2).unwrap();
        assert!(place.path.is_symlink());
        let real = FileStore::new(place.folder.path().join("dotfiles/real.plist"));
        assert_eq!(load(&real).unwrap().get("a"), Some(&2.into()));
    }

    #[test]
    fn two_paths_to_one_file_share_one_lock() {
        let (real, other) = (Place::new("plist"), Place::new("plist"));
        symlink(&real.path, &other.path).unwrap();
        let impatient = other.store().lock_timeout(Duration::ZERO);
        edit(&real.store(), |_| assert!(set(&impatient, "a", 1).is_err())).unwrap();
        set(&impatient, "a", 1).unwrap();
    }

    #[test]
    fn a_circle_of_links_and_a_special_file_are_errors() {
        let (circle, socket) = (Place::new("plist"), Place::new("plist"));
        symlink(&circle.path, &circle.path).unwrap();
        let _listener = std::os::unix::net::UnixListener::bind(&socket.path).unwrap();
        for (place, cause) in [(circle, "circle"), (socket, "not a regular file")] {
            assert!(load(&place.store()).unwrap_err().to_string().contains(cause));
            assert!(set(&place.store(), "a", 1).unwrap_err().to_string().contains(cause));
        }
    }
}
