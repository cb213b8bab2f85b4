use cidg_fields::ModelFile;
use cidg_fields::formula::{number, section, wall};

fn refusal(text: &str) -> String {
    text.parse::<ModelFile>().unwrap_err().to_string()
}

#[test]
fn a_refused_formula_says_what_to_write() {
    for (formula, advice) in [
        ("log(x)", "ln(x), log10(x)"),
        ("arctan(x)", "write atan"),
        ("sqr(x)", "did you mean `sqrt`"),
        ("np.sin(x)", "leave out `np`"),
        ("2x", "as in 2*x"),
        ("x / 5 mm", "no units"),
        ("1.5T", "no units"),
        ("x(1 + y)", "write * before"),
        ("if(x > 0 && y > 0, 1, 0)", "write `and`"),
        ("x²", "as in x^2"),
        ("−x", "minus sign"),
        ("1,5", "with a point"),
        ("e^x", "exp(1)"),
        ("x % 2", "no remainder"),
        ("2 * (x > 0)", "if(condition, 1, 0)"),
        ("if(x, 1, 0)", "a condition is needed"),
        ("sin x", "write sin(…)"),
        ("sin(x", "never closed"),
        ("max(x)", "too few"),
        ("powi(x, 0.5)", "whole number"),
        ("clamp(x, 1, 0)", "out of order"),
        ("x * sqrt(-1)", "not a finite number"),
        ("vx", "position and time alone"),
        (&"(".repeat(1001), "at most 1000 deep"),
        (&"x+".repeat(21_000), "at most 20000 operations"),
    ] {
        let found = refusal(&format!("potential = '{formula}'"));
        assert!(found.contains(advice), "{found}");
    }
}

#[test]
fn flags_refuse_what_they_cannot_mean() {
    for (found, advice) in [
        (number("nan").err(), "not a finite"),
        (number("x").err(), "must be a constant"),
        (wall("z = 0").err(), "needs a side"),
        (wall("z").err(), "say where"),
        (wall("vx < 0").err(), "position alone"),
        (section("t = 1").err(), "the time"),
        (section("z > 0 and phi = 90").err(), "radians"),
        (section("x = 0 and y = 0").err(), "two equations"),
        (section("x = 0 or y > 0").err(), "whole region"),
        (section("x != 0").err(), "give an equation"),
    ] {
        assert!(found.as_ref().is_some_and(|found| found.contains(advice)), "{advice}: {found:?}");
    }
}

#[test]
fn a_refused_file_says_what_to_write() {
    for (text, advice) in [
        ("", "defines no field"),
        ("potentail = 1", "did you mean `potential`"),
        ("[parameters]\na = 1\npotential = 'a * x'", "move `potential = …` up"),
        ("potential = 1\n[definitions]\nmagnetic_feild = [0, 0, 1]", "move `magnetic_field"),
        ("E = [0, 0, 1]", "write `electric_field`"),
        ("[[source]]\nmap = 'no such file'", "cannot read it"),
        ("map = 'a'", "write [[source]]"),
        ("[[source]]\ncoil = 'a'", "did you mean `coils`"),
        ("[[source]]\nmap = 'a'\ncurrents = [1]", "has no key `currents`"),
        ("[[source]]\nmap = 'a'\npotential = 'x'", "move it up"),
        ("[[source]]\nmap = 'a'\nscale = 'x'", "not on position"),
        ("[[source]]\ngeqdsk = 'a'\npoloidal_sign = 2", "1 or -1"),
        ("potential = 'psi_n'", "no [[source]] with a `geqdsk`"),
        ("potential = 'x'\n[tabulate]\nx = [0, 1, 4]", "`y` is missing"),
        ("potential = 'x'\n[tabulate]\nR = [1, 2, 1e6]\nz = [0, 1, 1e6]", "at most"),
        ("potential = 'x'\n[tabulate]\nR = [1, 2, 9]\nz = [0, 1, 9]", "symmetry"),
        ("potential = 'z * t'\n[tabulate]\nR = [1, 2, 9]\nz = [0, 1, 9]", "depend on time"),
        ("magnetic_field = [0, 1]", "x, y and z"),
        ("potential = “x”", "typographic"),
        ("potential = x^2", "name = \"formula\""),
        ("potential = \"x +\n y\"", "several lines"),
        ("potential = 'x +\n y'", "several lines"),
        ("[[source]]\ngeqdsk = \"C:\\g#1\"", "straight quotes"),
        ("magnetic_field = (0, 0, 1)", "square brackets"),
        ("potential = 1\n[parameters]\nω = 2", "in quotes"),
        ("potential = inf", "not a finite"),
        ("potential = 1\n[definitions]\na = 'b'\nb = '2 * a'", "a → b → a"),
        ("potential = 1\n[definitions]\nunused = 'w'", "`w` is unknown"),
        ("potential = 1\n[parameters]\nR = 2", "such as `R0`"),
        ("potential = 1\n[definitions]\nr = 'hypot(x, y)'", "such as `r0`"),
        ("potential = 1\n[parameters]\nand = 2", "cannot be a name"),
        ("potential = 1\n[parameters]\na = 1\nb = '2 * a'", "below [definitions]"),
        ("potential = 1\n[parameters]\na = 1\n[definitions]\na = 2", "a parameter too"),
        (&" ".repeat(1_000_001), "at most 1000000 bytes"),
    ] {
        let found = refusal(text);
        assert!(found.contains(advice), "{found}");
    }
}

#[test]
fn an_error_underlines_its_place() {
    let text = "potential = \"\"\"\r\n  x \\\r\n  +\\tω * dept\"\"\"\r\n[parameters]\r\ndepth = 1\r\n'ω' = 2";
    let expected = "<model>:3:10: `dept` is unknown here: did you mean `depth`?
      +\\tω * dept\"\"\"
             ^^^^";
    assert_eq!(refusal(text), expected);
    assert_eq!(format!("{:?}", text.parse::<ModelFile>().unwrap_err()), expected);
}

#[test]
fn a_huge_formula_is_shown_in_excerpt() {
    for formula in ["x+".repeat(50_000), "w".repeat(40_000)] {
        assert!(wall(&formula).err().unwrap().len() < 500);
        assert!(refusal(&format!("potential = '{formula}'")).len() < 500);
    }
}

#[cfg(unix)]
#[test]
fn an_endless_file_is_refused() {
    let found = ModelFile::open("/dev/zero").unwrap_err().to_string();
    assert_eq!(found, "/dev/zero: a model file has at most 1000000 bytes");
}
