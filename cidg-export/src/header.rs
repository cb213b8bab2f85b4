//! Puts a header together.

use std::fmt;

use cidg_core::__private::prelude::Carried;
use cidg_core::__private::{LIMITS, Motion, Reach, Sweep};
use cidg_ir::Kernel;
use cidg_ir::print::Page;

use crate::dialect::literal;
use crate::parameters::Parameters;
use crate::routine::Routines;
use crate::template::Template;
use crate::{ExportError, maths};

const INTERFACE: &str = include_str!("c/interface.h");
const BASICS: &str = include_str!("c/basics.h");
const TABLES: &str = include_str!("c/tables.h");
const FIELDS: &str = include_str!("c/fields.h");
const SAFEGUARD: &str = include_str!("c/safeguard.h");
const JUMP: &str = include_str!("c/jump.h");
const ORBIT: &str = include_str!("c/orbit.h");
const CENTRE: &str = include_str!("c/centre.h");
const STEP: &str = include_str!("c/step.h");
const DEFAULTS: &str = include_str!("c/defaults.h");

/// A header up to its data.
#[derive(Clone)]
pub struct Code {
    pub template: Template,
    text: String,
}

impl Code {
    pub fn write(&self, data: &[f64], formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut template = self.template.clone();
        template.conditions.push(("EMBEDDED", !data.is_empty()));
        formatter.write_str(&self.text)?;
        let end = template.fill(DEFAULTS);
        let (before, after) = end.split_once("//! numbers\n").unwrap_or(("", &end));
        formatter.write_str(before)?;
        for numbers in data.chunks(4) {
            writeln!(
                formatter,
                "    {},",
                numbers.iter().map(|&number| literal(number)).collect::<Vec<_>>().join(", ")
            )?;
        }
        formatter.write_str(after)
    }
}

fn check_name(name: &str) -> Result<(), ExportError> {
    let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let objection = match name {
        _ if !is_identifier || name.len() > 64 => {
            "give a name of at most 64 letters, digits and _ that begins with a letter"
        }
        _ if name.eq_ignore_ascii_case("cidg") => "cidg.h has those names, so give another",
        _ => return Ok(()),
    };
    Err(ExportError(format!("names in C cannot begin with {name:?}: {objection}")))
}

/// The header, and the numbers of its tables and lists.
pub fn print(
    (model, settable): (&dyn Carried, &[Option<String>]),
    (method, reach): (&str, Reach),
    motion: Motion,
    name: &str,
) -> Result<(Code, Vec<f64>), ExportError> {
    check_name(name)?;
    let Reach::Centres { stages, at_boris_point } = reach else {
        return Err(ExportError(
            "only the CIDG methods can be exported, such as cidg-c and cidg-b".to_owned(),
        ));
    };
    let (definition, parameters) =
        (model.blueprint().definition(), Parameters::new(model, settable));
    let orbit = Kernel::new(definition, Motion { is_centre: false, ..motion }.equations());
    let centre = motion.is_centre.then(|| Kernel::new(definition, motion.equations()));

    // Without a force that does work, a stage of CIDG-B is a Boris step.
    let is_explicit = at_boris_point && orbit.keeps_speed && !motion.is_centre;
    let family = if motion.is_centre {
        "centre"
    } else if at_boris_point {
        "cidg_b"
    } else {
        "cidg"
    };
    let is_separable = orbit.separable && !motion.is_centre;
    let iteration = |&(sweep, _): &(Sweep, f64)| {
        format!("{family}_{}", if is_separable || sweep == Sweep::Forward { "i" } else { "ii" })
    };
    let iterations: Vec<String> = stages.iter().map(iteration).collect();
    let mut wanted =
        vec!["potential", "magnetic_field", "electric_field", "discrete_gradient", "rates"];
    wanted.extend(iterations.iter().map(String::as_str).chain(is_explicit.then_some("boris")));
    let swells = centre.as_ref().unwrap_or(&orbit).swells && !at_boris_point;
    let mut routines = Routines { swells, ..Routines::default() };
    for kernel in [&orbit].into_iter().chain(&centre) {
        let own = kernel.routines.iter().filter(|routine| wanted.contains(&routine.name));
        own.for_each(|routine| routines.print(&kernel.graph, routine, &parameters));
    }
    let mut functions = Page::default();
    routines.maths.iter().for_each(|(op, widths)| maths::print(&mut functions, *op, widths));

    let data = if definition.has_data() { model.data().flatten() } else { Vec::new() };
    let list = |item: &dyn Fn(&(Sweep, f64)) -> String, width: usize| {
        stages
            .chunks(width)
            .map(|line| line.iter().map(item).collect::<Vec<_>>().join(", "))
            .collect::<Vec<_>>()
            .join(",\n        ")
    };
    let members = |line: &dyn Fn(&str, f64) -> String| {
        parameters
            .members
            .iter()
            .map(|(name, value)| line(name, *value))
            .collect::<Vec<_>>()
            .join("\n    ")
    };
    let subject = if motion.is_centre { "guiding centre" } else { "particle" };
    let mut values = vec![
        ("METHOD", method.to_uppercase()),
        (
            "SUBJECT",
            if motion.is_relativistic() {
                format!("relativistic {subject}")
            } else {
                subject.to_owned()
            },
        ),
        ("MEMBERS", members(&|name, _| format!("double {name};"))),
        ("DEFAULTS", members(&|name, value| format!("p.{name} = {};", literal(value)))),
        ("DATA_COUNT", data.len().to_string()),
        ("SLOWNESS", literal(motion.slowness)),
        ("N", if motion.is_centre { "4" } else { "3" }.to_owned()),
        (
            "HELD",
            if motion.is_relativistic() && !motion.is_centre {
                "proper_velocity"
            } else {
                "velocity"
            }
            .to_owned(),
        ),
        ("STAGES", stages.len().to_string()),
        ("FRACTIONS", list(&|(_, fraction)| literal(*fraction), 4)),
        ("SWEEPS", list(&|(sweep, _)| u8::from(*sweep == Sweep::Forward).to_string(), 26)),
        ("FAMILY", family.to_owned()),
        ("ITERATION", iterations[0].clone()),
    ];
    values.extend(LIMITS.map(|(key, value)| {
        (key, if value.fract() == 0.0 { value.to_string() } else { literal(value) })
    }));
    let conditions = vec![
        ("CENTRE", motion.is_centre),
        ("RELATIVISTIC", motion.is_relativistic()),
        ("SETTABLE", !parameters.members.is_empty()),
        ("DATA", definition.has_data()),
        ("TABLES", routines.page.text.contains("$_look_up_")),
        ("LISTS", routines.page.text.contains("$_row_")),
        ("BITS", functions.text.contains("$_bits_")),
        (
            "NUMBER_TEST",
            [&functions, &routines.page].iter().any(|page| page.text.contains("$_is_number_")),
        ),
        ("ELECTRIC", orbit.electric),
        ("VECTOR_POTENTIAL", definition.has_vector_potential()),
        ("PIECEWISE", orbit.piecewise),
        ("MAY_JUMP", orbit.may_jump),
        ("KEEPS_SPEED", orbit.keeps_speed && !motion.is_centre),
        ("SWELLS", swells),
        ("AT_BORIS_POINT", at_boris_point),
        ("EXPLICIT", is_explicit),
        ("TWO_SWEEPS", iterations.iter().any(|other| *other != iterations[0])),
    ];
    let template = Template { name: name.to_owned(), conditions, values };
    let maths = if functions.text.is_empty() {
        ""
    } else {
        "\n// ---- Functions and their difference quotients, from those of the Rust stepper ----\n"
    };
    let (kernel, equations) =
        ("\n// ---- The kernel ----\n", if motion.is_centre { CENTRE } else { ORBIT });
    let legend = "// A value's suffix says where it is taken: _mid at the midpoint of the stage, and _100 at the\n\
        // corner (x1, y0, z0). a_qx is the difference quotient of a on the leg along x.\n";
    let parts = [
        INTERFACE,
        BASICS,
        TABLES,
        maths,
        &functions.text,
        kernel,
        legend,
        &routines.page.text,
        FIELDS,
        SAFEGUARD,
        JUMP,
        equations,
        STEP,
    ];
    Ok((Code { text: template.fill(&parts.concat()), template }, data))
}
