//! Methods by type and by name.

use cidg::__private::AnyMethod;
use cidg::method::{Bdli, Boris, CidgB, CidgB4, CidgB6, CidgC, CidgC4, CidgC6, CidgI, CidgII, Lim};
use cidg::{Method, Stepper};

use crate::fields::{Coupled, after, start};

#[test]
fn a_name_gives_the_same_bits_as_its_type() {
    fn check(method: impl Method, name: &str) {
        let named: AnyMethod = name.parse().unwrap();
        assert_eq!([method.to_string(), named.to_string()], [name, name]);
        assert_eq!(
            after(&Stepper::new(Coupled, method, 0.2).unwrap(), start(), 5),
            after(&Stepper::new(Coupled, named, 0.2).unwrap(), start(), 5),
        );
    }
    check(CidgC, "cidg-c");
    check(CidgI, "cidg-i");
    check(CidgII, "cidg-ii");
    check(CidgC4, "cidg-c4");
    check(CidgC6, "cidg-c6");
    check(CidgB, "cidg-b");
    check(CidgB4, "cidg-b4");
    check(CidgB6, "cidg-b6");
    check(Boris, "boris");
    check(Bdli, "bdli");
    check(Lim::<2, 1>, "lim-2-1");
    check(Lim::<4, 2>, "lim-4-2");
    check(Lim::<16, 3>, "lim-16-3");
}

#[test]
fn case_and_punctuation_do_not_matter() {
    for name in ["CidgC4", "CIDG_C4", " cidg-c4 "] {
        assert_eq!(name.parse(), Ok(AnyMethod::CIDG_C4));
    }
    for name in ["lim_4_2", "LIM(4, 2)", "Lim::<4, 2>", "lim4-2"] {
        assert_eq!(name.parse(), Ok(AnyMethod::lim::<4, 2>()));
    }
}

#[test]
fn a_wrong_name_gets_the_choices() {
    for name in ["", "rk4", "lim", "lim42", "lim-1-2", "lim-17-1", "lim-4-0", "lim-4-2-1", "λ"] {
        let message = name.parse::<AnyMethod>().unwrap_err().to_string();
        assert!(message.contains(&format!("{name:?}")) && message.contains("boris"), "{message}");
    }
}
