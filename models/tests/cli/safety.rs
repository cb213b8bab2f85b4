use super::*;

const EARLIER: &str = "an earlier result";

#[test]
fn a_bad_path_is_found_before_the_work() {
    let folder = Folder::new();
    for path in ["missing/ends.csv", ".", "new/", "starts.csv/ends.csv"] {
        // The run itself would take years.
        let outcome = folder.attempt(&format!("run drift --steps 1e15 --final {path}"));
        assert!(outcome.code == Some(1) && outcome.stderr.contains(path), "{}", outcome.stderr);
    }
}

#[test]
fn bad_input_leaves_an_earlier_result() {
    let folder = Folder::new();
    folder.write("ends.csv", EARLIER);
    folder.write("starts.csv", &format!("{STARTS}1,2,3,four,5,6\n"));
    let outcome = folder.attempt("run drift --particles starts.csv --final ends.csv");
    assert!(outcome.code == Some(1) && outcome.stderr.contains("starts.csv, line 4, column 4"));
    assert_eq!((&*folder.read("ends.csv"), folder.names().len()), (EARLIER, 2));
}

#[cfg(target_os = "linux")]
mod linux {
    use std::io::{BufRead, BufReader, Write};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    use std::os::unix::process::ExitStatusExt;

    use super::*;

    #[test]
    fn a_full_disk_leaves_an_earlier_result() {
        let folder = Folder::new();
        folder.write("ends.csv", EARLIER);
        for steps in [1, 10_000] {
            let line = format!("run drift --steps {steps} --final ends.csv --trajectory /dev/full");
            let outcome = folder.attempt(&line);
            assert!(outcome.code == Some(1) && outcome.stderr.contains("/dev/full: No space"));
            assert_eq!((&*folder.read("ends.csv"), folder.names().len()), (EARLIER, 2));
        }
    }

    /// Runs a command in a shell, after `preparation`.
    fn in_shell(folder: &Folder, preparation: &str, line: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            &format!("{preparation}; exec \"$0\" {line}"),
            env!("CARGO_BIN_EXE_cidg"),
        ]);
        shell.current_dir(&folder.0).stderr(Stdio::piped());
        shell
    }

    #[test]
    fn a_file_that_cannot_grow_leaves_an_earlier_result() {
        let folder = Folder::new();
        folder.write("ends.csv", EARLIER);
        let line = "run drift --count 100 --steps 1 --final ends.csv";
        let output = in_shell(&folder, "ulimit -f 1", line).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write ends.csv"));
        assert_eq!((&*folder.read("ends.csv"), folder.names().len()), (EARLIER, 2));
    }

    #[test]
    fn an_interrupt_leaves_an_earlier_result_and_no_draft() {
        let folder = Folder::new();
        folder.write("ends.csv", EARLIER);
        let line = "run drift --steps 1e15 --final ends.csv";
        let mut child = in_shell(&folder, "trap '' HUP", line).spawn().unwrap();
        let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(progress.next().unwrap().unwrap().starts_with("drift: 0%"));
        assert_eq!(folder.names().len(), 3);
        // HUP is ignored as under nohup. So is INT, if the tests run in the background.
        let kill = format!("for s in HUP INT TERM; do kill -$s {}; done", child.id());
        Command::new("sh").args(["-c", &kill]).status().unwrap();
        assert!(matches!(child.wait().unwrap().signal(), Some(2 | 15)));
        assert_eq!((&*folder.read("ends.csv"), folder.names().len()), (EARLIER, 2));
    }

    #[test]
    fn a_result_keeps_its_link_its_owner_and_its_permissions() {
        let folder = Folder::new();
        let (real, link) = (folder.0.path().join("real.csv"), folder.0.path().join("link.csv"));
        folder.write("real.csv", EARLIER);
        fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
        symlink("real.csv", &link).unwrap();
        // Only root may give a file away. For others, the owner is their own.
        let _ = chown(&real, Some(1234), Some(5678));
        let owner = || real.metadata().map(|metadata| (metadata.uid(), metadata.gid())).unwrap();
        let earlier = owner();
        folder.run("run drift --steps 1 --final link.csv");
        assert_eq!(owner(), earlier);
        assert!(link.is_symlink() && folder.rows("real.csv").len() == 1);
        assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }

    #[test]
    fn a_result_in_an_open_stream_loses_nothing() {
        let folder = Folder::new();
        // The warning for this column must not land on the result.
        folder.write("starts.csv", "x,y,z,vx,vy,vz,mass\n0,1,0,0.1,0.01,0,4\n");
        let run = "run drift --particles starts.csv --steps 1 --final";
        let ends = folder.run(&format!("{run} -")).stdout;
        let links = "ln -sf /dev/stdout out; ln -sf /dev/stderr err; ln -sf /dev/fd/3 three";
        for tail in [
            "/dev/fd/1 > f",
            "/proc/self/fd/1 > f",
            "f > f",
            "out >> f",
            "f >> f",
            "/dev/stderr 2> f",
            "f 2> f",
            "err 2>> f",
            "f > f 2>&1",
            "- > f 2> f",
            "three 3>> f",
            "/proc/self/fd/3 3>> f",
        ] {
            folder.write("f", EARLIER);
            let output = in_shell(&folder, links, &format!("{run} {tail}")).output().unwrap();
            let file = folder.read("f");
            assert!(output.status.success() && file.contains(&ends), "{tail}\n{file}");
            assert_eq!(file.starts_with(EARLIER), tail.contains(">>"), "{tail}");
            let all = file + &String::from_utf8_lossy(&[output.stdout, output.stderr].concat());
            assert!(all.contains("warning: ") && all.contains("energy error"), "{tail}\n{all}");
        }
    }

    #[test]
    fn one_file_under_two_names_is_refused() {
        let folder = Folder::new();
        folder.write("a", EARLIER);
        let links = "ln -f a hard; ln -sf a soft; ln -sf new dangling; ln -f starts.csv twin";
        for (flags, expected) in [
            ("--final a --trajectory hard", "both write"),
            ("--final soft --trajectory hard", "both write"),
            ("--final new --trajectory dangling", "both write"),
            ("--final - --trajectory a >> hard", "both write"),
            ("--final /dev/fd/3 --trajectory a 3>> a", "both write"),
            ("--particles starts.csv --trajectory twin", "would replace"),
            ("--particles - --trajectory twin < starts.csv", "would replace"),
            ("--particles starts.csv --trajectory - >> twin", "would replace"),
        ] {
            let output = in_shell(&folder, links, &format!("run drift {flags}")).output().unwrap();
            assert!(String::from_utf8_lossy(&output.stderr).contains(expected), "{flags}");
            assert_eq!([folder.read("a"), folder.read("twin")], [EARLIER, STARTS]);
        }
        folder.run("run drift --steps 1 --final /dev/null --trajectory /dev/null");
    }

    #[test]
    fn finished_results_that_cannot_be_moved_are_kept_and_named() {
        let folder = Folder::new();
        let path = |name| folder.0.path().join(name);
        fs::create_dir(path("gone")).unwrap();
        let mut command = folder.command(
            "run drift --particles - --steps 1 --final e.csv --trajectory gone/t.csv \
             --plot-orbit o.svg",
        );
        command.env("TMPDIR", folder.0.path()).stdin(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        // The run waits for its starts, with the drafts open.
        while folder.names().len() < 4 {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        fs::create_dir(path("e.csv")).unwrap();
        fs::remove_dir_all(path("gone")).unwrap();
        child.stdin.take().unwrap().write_all(STARTS.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let error = String::from_utf8(output.stderr).unwrap();
        let kept = error.lines().filter_map(|line| Some(line.split_once("is kept as ")?.1));
        let rows: Vec<usize> = kept.map(|name| folder.rows(name).len()).collect();
        assert_eq!((output.status.code(), rows), (Some(1), vec![4, 2]), "{error}");
        assert!(error.contains("o.svg was written") && folder.read("o.svg").contains("<svg"));
    }

    /// The start of a run of 10⁸ steps. `benches/scale.sh` measures all of it.
    #[test]
    fn a_streamed_run_does_not_grow() {
        let folder = Folder::new();
        let mut command = folder.command("run drift --steps 1e8 --every 10 --trajectory - --quiet");
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut rows = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut kilobytes_after = |count| -> u64 {
            rows.nth(count).unwrap().unwrap();
            let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let line = status.lines().find_map(|line| line.strip_prefix("VmData:")).unwrap();
            line.trim().trim_end_matches(" kB").parse().unwrap()
        };
        let (early, late) = (kilobytes_after(10_000), kilobytes_after(300_000));
        drop(rows);
        assert_eq!(child.wait().unwrap().code(), Some(141), "a closed pipe ends the run");
        assert!(late <= early + 256, "{early} kB grew to {late} kB");
    }
}
