//! What the commands write, where it lands, and what they say of their flags.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::Command;

use prenet::offline::merit::squared_discrepancy;

use crate::cli::{command, fail, run, succeed};

const NET: &str = "sobol --dim 3 --log2n 6";

fn warnings(folder: &Path, line: &str) -> String {
    let output = run(folder, line, b"");
    assert!(output.status.success(), "{line}: {output:?}");
    String::from_utf8(output.stderr).unwrap().lines().filter(|line| line.starts_with("warning")).collect()
}

#[test]
fn links_stay_and_read_only_files_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, expected) = (folder.path(), succeed(folder.path(), &format!("export {NET}")));
    fs::create_dir(folder.join("sub")).unwrap();
    [("../new.dnet", "sub/second"), ("sub/second", "link"), ("/dev/fd/1", "stream"), ("loop", "loop")]
        .iter()
        .try_for_each(|(to, name)| symlink(to, folder.join(name)))
        .unwrap();
    succeed(folder, &format!("export {NET} -o link"));
    assert!(folder.join("link").is_symlink() && fs::read(folder.join("new.dnet")).unwrap() == expected);
    fail(folder, &format!("export {NET} -o loop"));

    fs::write(folder.join("log"), "before\n").unwrap();
    let log = File::options().append(true).open(folder.join("log")).unwrap();
    assert!(command(folder, &format!("export {NET} -o stream")).stdout(log).status().unwrap().success());
    assert!(
        folder.join("stream").is_symlink()
            && fs::read(folder.join("log")).unwrap() == [b"before\n", &expected[..]].concat()
    );

    fs::set_permissions(folder.join("new.dnet"), Permissions::from_mode(0o444)).unwrap();
    assert!(fail(folder, "export tuned --dim 2 -o link").contains("read-only"));
    assert_eq!(fs::read(folder.join("new.dnet")).unwrap(), expected);
}

#[test]
fn endings_count_in_either_case_and_unknown_ones_warn() {
    let folder = tempfile::tempdir().unwrap();
    let cases: [(&str, &str, &[u8], bool); 8] = [
        ("export", "n.JSON", b"{", false),
        ("export", "n.RS", b"// A base", false),
        ("export", "n.txt", b"# dnet", false),
        ("export", "n", b"# dnet", false),
        ("export", "n.npy", b"# dnet", true),
        ("export --format dnet", "n.npy", b"# dnet", false),
        ("points", "p.NPY", b"\x93NUMPY", false),
        ("points", "p.json", b"0.", true),
    ];
    for (verb, name, start, warns) in cases {
        assert_eq!(!warnings(folder.path(), &format!("{verb} {NET} -o {name}")).is_empty(), warns, "{name}");
        assert!(fs::read(folder.path().join(name)).unwrap().starts_with(start), "{name}");
    }
}

#[test]
fn ctrl_c_leaves_nothing_behind() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.csv"), "old").unwrap();
    let mut child = command(folder.path(), "points --dim 8 --log2n 28 -o p.csv").spawn().unwrap();
    while fs::read_dir(&folder).unwrap().count() == 1 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(
        (fs::read_dir(&folder).unwrap().count(), fs::read(folder.path().join("p.csv")).unwrap()),
        (1, b"old".to_vec())
    );
}

#[test]
fn two_headers_draw_their_own_points_and_the_first_keeps_the_common_names() {
    const PROGRAM: &str = r#"#include <stdio.h>
#include "a.H"
#include "net.h"
#define PRINT(name, NAME) { \
    name##_sampler sampler; double point[NAME##_DIMENSION]; float narrow[NAME##_DIMENSION]; \
    name##_seed(&sampler, 7, 0); \
    while (name##_next(&sampler, point)) fwrite(point, sizeof point, 1, stdout); \
    if (!name##_seek(&sampler, 63) || !name##_next_f32(&sampler, narrow)) return 1; \
    if ((long)(narrow[1] * 8388608) != (long)(point[1] * 8388608)) return 2; }
#if PRENET_DIMENSION != 3 || PRENET_LOG2_POINTS != 6
#error
#endif
int main(void) { PRINT(a, A) PRINT(net, NET) return prenet_columns[5][2] != a_columns[5][2]; }
"#;
    let (folder, wide) = (tempfile::tempdir().unwrap(), "niederreiter --dim 2 --interlace 2 --log2n 6");
    let folder = folder.path();
    succeed(folder, &format!("export {NET} -o a.H"));
    succeed(folder, &format!("export {wide} -o net.h"));
    fs::write(folder.join("main.c"), PROGRAM).unwrap();
    assert!(
        Command::new("cc")
            .current_dir(folder)
            .args(["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "main.c"])
            .status()
            .unwrap()
            .success()
    );
    let output = Command::new(folder.join("a.out")).output().unwrap();
    let expected = [NET, wide].map(|net| succeed(folder, &format!("points {net} --seed 7 --format raw"))).concat();
    assert!(output.status.success() && output.stdout == expected);
}

#[test]
fn the_discrepancy_is_that_of_the_points_printed() {
    for scramble in ["higher-order", "tumble", "lms --lms-digits 20", "shift --natural"] {
        let flags = format!("sobol --dim 4 --log2n 8 --scramble {scramble}");
        let points = crate::cli::rows(".".as_ref(), &format!("points {flags}")).concat();
        let printed = crate::cli::rows(".".as_ref(), &format!("merit {flags} --figure discrepancy"))[0][0];
        crate::assert_close(printed, squared_discrepancy(&points, 4, 2, 1.0).unwrap().value, 1e-6);
        if scramble == "higher-order" {
            crate::assert_close(printed, 8.353359e-7, 1e-6);
        }
    }
}

#[test]
fn a_flag_with_no_effect_is_named() {
    let ignored = [
        "wafom-gy --scramble owen",
        "t --weights 0.5",
        "discrepancy --weights 1",
        "p2 --alpha 2",
        "p2 --lms-digits 20",
        "p2 --gamma 2",
        "p2 --delta 1",
        "p2 --digits 9",
        "p2 --orders 2",
    ];
    for flags in ignored {
        assert!(
            warnings(Path::new("."), &format!("merit {NET} --figure {flags}"))
                .contains(flags.split(' ').nth(1).unwrap()),
            "{flags}"
        );
    }
    assert_eq!(
        warnings(Path::new("."), &format!("merit {NET} --figure p2,discrepancy --weights 0.5 --seed 3 --alpha 1")),
        ""
    );
    assert!(warnings(Path::new("."), &format!("points {NET} --scramble none --seed 1")).contains("--seed"));
}

#[test]
fn hopeless_requests_are_refused_in_few_words() {
    let folder = tempfile::tempdir().unwrap();
    for flags in ["p-alpha --alpha", "discrepancy --alpha", "discrepancy --gamma", "wafom-m --delta"] {
        assert!(fail(folder.path(), &format!("merit {NET} --figure {flags} 1e300")).contains("is 1e300"), "{flags}");
    }
    for weights in ["0", "0,0,0", "0,0,0,1"] {
        assert!(
            fail(folder.path(), &format!("search --dim 3 --log2n 6 --weights {weights} -o net.json")).contains("all 0")
        );
    }
    assert!(fail(folder.path(), "experiment genz --quick --dim 4 --log2n 8 --net fixed").contains("cannot be added"));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    succeed(folder.path(), "search --dim 3 --log2n 6 --weights 0,1,0");
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_on_memory_gives_an_error_and_no_abort() {
    let line = format!(
        "ulimit -v 1000000; exec {} merit sobol --dim 16000 --log2n 12 --figure discrepancy --threads 2",
        env!("CARGO_BIN_EXE_prenet")
    );
    let output = Command::new("sh").args(["-c", &line]).output().unwrap();
    assert!(
        output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("of memory"),
        "{output:?}"
    );
}

#[test]
fn only_the_columns_in_use_can_repeat_values() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("net"), "# dnet\n2\n2\n3\n3\n4 2 1\n4 6 2\n").unwrap();
    for (flags, warns) in [
        ("points net --log2n 2", false),
        ("points net --count 4", false),
        ("plot net --log2n 2", false),
        ("points net --count 5", true),
        ("export net", true),
    ] {
        assert_eq!(warnings(folder.path(), flags).contains("repeats values"), warns, "{flags}");
    }
}

#[test]
fn labels_are_safe_and_distinct() {
    let folder = tempfile::tempdir().unwrap();
    let names = ["=1+1.dnet", "x\u{1b}.dnet", "a/net.dnet", "b/net.dnet"];
    ["a", "b"].iter().try_for_each(|name| fs::create_dir(folder.path().join(name))).unwrap();
    names.iter().for_each(|name| drop(succeed(folder.path(), &format!("export {NET} -o {name}"))));
    succeed(folder.path(), &format!("experiment genz --quick --log2n 5..6 --net {}", names.join(" --net ")));
    let written: String = fs::read_dir(folder.path().join("results"))
        .unwrap()
        .map(|file| fs::read_to_string(file.unwrap().path()).unwrap())
        .collect();
    assert!(["net =1+1.dnet", "x_.dnet", "a/net.dnet", "b/net.dnet"].iter().all(|label| written.contains(label)));
    assert!(!written.contains('\u{1b}') && !written.contains(",=") && !written.contains("\n="));
}
