//! The files that the commands write: what they keep, and when a fault is found.

use crate::support::*;
use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

const SUM: &str = "./yaogc local -c add -g 40 -e 2";
const STRANGER: u32 = 54321;

/// Every way to name a file for output, each with a piece of what is written.
const WRITERS: [(&str, &str); 4] = [
    ("./yaogc local -c add -g 40 -e 2 -o", "42"),
    ("./yaogc simulate -c add -g 40 -e 2 --stats", "and_gates"),
    ("./yaogc convert -c gt:u1 --to bristol -o", "AND"),
    ("printf 'a,b\\nx,y\\n' | ./yaogc id3 --table - --class a --write-schema", "columns"),
];

/// A folder with the binary in it, which any user may enter.
struct Folder(Scratch);

impl Folder {
    fn new() -> Self {
        let folder = Self(Scratch::new());
        folder.set_mode(".", 0o755);
        // A copy made by this process could still be open for writing in another thread's child.
        folder.shell(&format!("ln '{BINARY}' yaogc || cp '{BINARY}' yaogc")).output();
        folder
    }

    /// Nothing if the test must be skipped.
    fn as_root() -> Option<Self> {
        let folder = Self::new();
        if folder.metadata(".").uid() != 0 {
            skip("it needs root");
            return None;
        }
        Some(folder)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.folder().join(name)
    }

    fn metadata(&self, name: &str) -> fs::Metadata {
        self.path(name).symlink_metadata().unwrap()
    }

    fn set_mode(&self, name: &str, mode: u32) {
        fs::set_permissions(self.path(name), Permissions::from_mode(mode)).unwrap();
    }

    fn write(&self, name: &str, text: &str, mode: u32) {
        fs::write(self.path(name), text).unwrap();
        self.set_mode(name, mode);
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, script: &str) -> Command {
        let mut command = Command::new("bash");
        command.args(["-c", script]).current_dir(self.0.folder()).env_remove("YAOGC_CODE");
        command
    }

    fn shell(&self, script: &str) -> Ended {
        ended(&mut self.command(script))
    }

    fn as_stranger(&self, script: &str) -> Command {
        let mut command = self.command(script);
        command.uid(STRANGER).gid(STRANGER).env_remove("TMPDIR");
        command
    }

    fn assert_no_leftovers(&self) {
        for entry in self.0.folder().read_dir().unwrap() {
            assert!(!entry.unwrap().file_name().to_string_lossy().starts_with(".yaogc"));
        }
    }
}

fn ended(command: &mut Command) -> Ended {
    let output = command.stdin(Stdio::null()).output().unwrap();
    Ended {
        code: output.status.code(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

#[test]
fn a_file_keeps_its_owner_group_and_mode() {
    let Some(folder) = Folder::as_root() else { return };
    for (writer, written) in WRITERS {
        folder.write("out", "before", 0o640);
        chown(folder.path("out"), Some(STRANGER), Some(STRANGER + 1)).unwrap();
        folder.shell(&format!("{writer} out")).output();
        let after = folder.metadata("out");
        assert_eq!(
            [after.uid(), after.gid(), after.mode() & 0o7777],
            [STRANGER, STRANGER + 1, 0o640]
        );
        assert!(folder.read("out").contains(written));
    }
}

#[test]
fn a_file_keeps_its_extended_attributes() {
    let folder = Folder::new();
    folder.write("out", "before", 0o600);
    let flags = rustix::fs::XattrFlags::empty();
    if rustix::fs::setxattr(folder.path("out"), "user.label", b"kept", flags).is_err() {
        return skip("the temporary folder has no extended attributes");
    }
    folder.shell(&format!("{SUM} -o out")).output();
    let mut value = [0; 4];
    rustix::fs::getxattr(folder.path("out"), "user.label", &mut value[..]).unwrap();
    assert_eq!(&value, b"kept");
}

#[test]
fn another_users_file_is_written_wherever_a_shell_could_write_it() {
    let Some(folder) = Folder::as_root() else { return };
    // A folder that is closed, one that is open, and one where only an owner may rename.
    for mode in [0o755, 0o777, 0o1777] {
        folder.set_mode(".", mode);
        for before in ["", "x", "longer than the result"] {
            folder.write("out", before, 0o666);
            ended(&mut folder.as_stranger(&format!("{SUM} -o out"))).output();
            assert_eq!(folder.read("out"), "42\n");
            assert_eq!(folder.metadata("out").uid(), 0);
        }
    }
    folder.assert_no_leftovers();
}

#[test]
fn links_stay_links() {
    for (writer, written) in WRITERS {
        let folder = Folder::new();
        fs::create_dir(folder.path("inner")).unwrap();
        symlink("inner/second", folder.path("first")).unwrap();
        symlink("../absent", folder.path("inner/second")).unwrap();
        folder.shell(&format!("umask 027; {writer} first")).output();
        assert!(folder.metadata("first").is_symlink() && folder.read("absent").contains(written));
        assert_eq!(folder.metadata("absent").mode() & 0o777, 0o640);

        folder.write("one", "before", 0o600);
        fs::hard_link(folder.path("one"), folder.path("other")).unwrap();
        folder.shell(&format!("{writer} one")).output();
        assert!(folder.read("other").contains(written));
    }
}

#[test]
fn a_descriptor_is_written_at_its_position() {
    let folder = Folder::new();
    symlink("/dev/fd/3", folder.path("link")).unwrap();
    for name in ["/dev/fd/3", "/proc/self/fd/3", "/dev/stdout", "/dev/stderr", "link"] {
        folder.shell(&format!("exec >out 2>&1 3>&1; echo a; {SUM} -o {name}; echo b")).output();
        assert_eq!(folder.read("out"), "a\n42\nb\n", "{name}");
    }
    assert_eq!(folder.shell(&format!("{SUM} -o >(cat)")).output(), "42");
    assert_eq!(
        folder.shell(&format!("mkfifo pipe; cat pipe & {SUM} -o pipe; wait")).output(),
        "42"
    );
}

#[test]
fn a_descriptor_needs_no_right_to_open_its_file() {
    let Some(folder) = Folder::as_root() else { return };
    for name in ["/dev/stdout", "/dev/fd/3"] {
        let file = fs::File::create(folder.path("out")).unwrap();
        ended(folder.as_stranger(&format!("{SUM} -o {name} 3>&1")).stdout(file)).output();
        assert_eq!(folder.read("out"), "42\n");
    }
}

/// Without the fault, this would wait for a peer and exit 4.
const LISTEN: &str = "./yaogc garble -i 1 --listen 127.0.0.1:0 --wait 0.1";

#[test]
fn an_unwritable_target_is_found_before_the_run() {
    let folder = Folder::new();
    symlink("absent/out", folder.path("astray")).unwrap();
    symlink("loop", folder.path("loop")).unwrap();
    let _socket = std::os::unix::net::UnixListener::bind(folder.path("socket")).unwrap();
    let long = "x".repeat(300);
    let targets =
        ["astray", "loop", "socket", "absent/.", &long, "/dev/fd/3 3<&-", "/dev/fd/3 3</dev/null"];
    for target in targets {
        for options in ["-o", "--stats", "-o out --stats", "--stats out -o"] {
            folder.shell(&format!("{LISTEN} {options} {target}")).assert_failed(2, "cannot write");
        }
    }
    symlink("out", folder.path("alias")).unwrap();
    for stats in ["./out", "alias"] {
        folder.shell(&format!("{LISTEN} -o out --stats {stats}")).assert_failed(2, "the same file");
    }
}

#[test]
fn a_forbidden_target_is_found_before_the_run() {
    let Some(folder) = Folder::as_root() else { return };
    folder.shell("mkfifo -m 644 pipe; mkdir -m 777 open; ln -s ../new open/link").output();
    folder.write("open/file", "before", 0o644);
    for target in ["new", "pipe", "open/link", "open/file"] {
        ended(&mut folder.as_stranger(&format!("{LISTEN} -o {target}")))
            .assert_failed(2, "Permission denied");
    }
}

#[test]
fn a_result_that_cannot_be_delivered_is_kept() {
    let folder = Folder::new();
    let failed = folder.shell(&format!("TMPDIR=. {SUM} -o /dev/full"));
    failed.assert_failed(2, "No space left");
    let kept = failed.stderr.split_once("kept in ").unwrap().1.trim();
    assert_eq!(folder.read(kept), "42\n");
    assert_eq!(folder.metadata(kept).mode() & 0o077, 0);
}

/// Runs `SUM` on an old file under strace with these options, and gives the calls that it logged.
fn traced(folder: &Folder, options: &str) -> Option<String> {
    if folder.shell("strace -o /dev/null true").code != Some(0) {
        skip("strace is missing, or may not trace");
        return None;
    }
    folder.write("out", "before", 0o600);
    folder.shell(&format!("strace -o calls {options} {SUM} -o out"));
    Some(folder.read("calls"))
}

#[test]
fn the_new_file_is_private_from_the_start_and_synced_before_it_counts() {
    let Some(calls) = traced(&Folder::new(), "-e trace=%file,fsync") else { return };
    let calls: Vec<&str> = calls.lines().skip_while(|call| !call.contains("/.yaogc")).collect();
    assert!(calls[0].contains("O_CREAT") && calls[0].contains(", 0600)"), "{calls:#?}");
    let order: Vec<&str> = calls
        .iter()
        .filter_map(|call| ["fsync", "rename"].into_iter().find(|name| call.starts_with(name)))
        .collect();
    assert_eq!(order, ["fsync", "rename", "fsync"]);
}

#[test]
fn a_signal_waits_until_the_file_is_in_place() {
    for signal in ["TERM", "INT"] {
        let folder = Folder::new();
        let options = format!("-e trace=fchmod -e inject=fchmod:signal={signal}");
        let Some(calls) = traced(&folder, &options) else { return };
        assert!(calls.contains(&format!("SIG{signal}")), "{calls}");
        assert_eq!(folder.read("out"), "42\n");
        folder.assert_no_leftovers();
    }
}
