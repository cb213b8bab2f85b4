//! An exported header beside the Rust stepper, for one particle.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use cidg::Model;
use cidg::method::CidgC;
use cidg_export::CHeader;

use crate::problems::Problem;
use crate::timing::{Job, best_times};
use crate::{Pools, STEPS};

/// Takes the steps for each line that it reads, and answers with a line.
const HOST: &str = r#"#include <stdio.h>
#include "m.h"
int main(void) {
    const m_parameters p = m_defaults();
    double x[3], v[3], h, k;
    for (long steps; scanf("%ld %lf %lf %lf %lf %lf %lf %lf %lf", &steps, &h, &k, x, x + 1, x + 2, v, v + 1, v + 2) == 9;) {
        m_state s = m_start(x, v);
        while (steps--) if (m_step(&p, &s, h, k)) return 1;
        printf("%g\n", s.position[0]);
        fflush(stdout);
    }
}
"#;

impl<M: Model + Copy + Sync> Problem<M> {
    pub fn report_header(&self, _: &Pools) {
        let (stepper, folder) = (self.stepper(CidgC), Path::new(env!("CARGO_TARGET_TMPDIR")));
        fs::write(folder.join("m.h"), CHeader::new(&stepper, "m").unwrap().to_string()).unwrap();
        fs::write(folder.join("host.c"), HOST).unwrap();
        let (position, velocity) = (self.start.position(), self.start.velocity());
        let start: String =
            position.iter().chain(&velocity).map(|number| format!(" {number:e}")).collect();
        let line = format!("{STEPS} {:e} 1{start}\n", self.step_size);
        let mut jobs = self.row("", |state, steps| stepper.advance(state, steps).unwrap()).jobs;
        let mut hosts = ["gcc", "clang"].map(|compiler| {
            let flags = ["-O2", "-march=native", "host.c", "-lm", "-o", compiler];
            assert!(
                Command::new(compiler).args(flags).current_dir(folder).status().unwrap().success()
            );
            Command::new(folder.join(compiler))
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
                .unwrap()
        });
        for host in &mut hosts {
            let (mut input, mut output) =
                (host.stdin.take().unwrap(), BufReader::new(host.stdout.take().unwrap()));
            let line = line.clone();
            jobs.push(Job::new(STEPS, move || {
                input.write_all(line.as_bytes()).unwrap();
                assert!(output.read_line(&mut String::new()).unwrap() > 0);
            }));
        }
        let times = best_times(jobs.iter_mut().collect());
        println!("| {} | {:.2} | {:.2} |", self.name, times[1] / times[0], times[2] / times[0]);
        drop(jobs);
        hosts.iter_mut().for_each(|host| assert!(host.wait().unwrap().success()));
    }
}
