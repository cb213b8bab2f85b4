//! Formulas in flags: `pi/10`, `x^2 + y^2 > 4`, `R`. It serves the command line, and is not stable.

mod condition;
mod section;
mod wall;

pub use self::section::{Section, Sheet, section};
pub use self::wall::{Wall, wall};
use crate::Equilibrium;
use crate::fault::{Fault, fail};
pub use crate::language::Variables;
use crate::language::{Builder, Index, Program, Scope};

/// A number that depends on a particle's state.
#[derive(Clone)]
pub struct Formula {
    /// What the user wrote.
    pub text: String,
    program: Program<1>,
}

impl Formula {
    fn new(text: &str, builder: &Builder, result: Index) -> Self {
        Self { text: text.trim().to_owned(), program: builder.program([result]) }
    }

    fn parse(text: &str, scope: Scope) -> Result<Self, String> {
        let mut builder = Builder::new(scope);
        let result = builder.parse_number(text).map_err(|fault| fault.show(text))?;
        Ok(Self::new(text, &builder, result.index))
    }

    /// Its value.
    pub fn at(&self, variables: &Variables) -> f64 {
        self.program.at(variables, &[])[0]
    }

    /// Its value for a particle at rest, at t = 0.
    pub fn at_position(&self, position: [f64; 3], equilibrium: Option<&Equilibrium>) -> f64 {
        self.program.at_position(
            position,
            0.0,
            || equilibrium.map_or(f64::NAN, |it| it.psi_n(position)),
            &[],
        )[0]
    }
}

/// A finite number, which may be written as a formula.
pub fn number(text: &str) -> Result<f64, String> {
    constant(text).map_err(|fault| fault.show(text))
}

pub(crate) fn constant(text: &str) -> Result<f64, Fault> {
    let value: f64 = text.trim().parse().or_else(|_| {
        let mut builder = Builder::new(Scope::Constant);
        builder.parse_number(text).map(|result| builder.constant(result.index).unwrap_or(f64::NAN))
    })?;
    if !value.is_finite() {
        return fail(&(0..text.len()), format!("{value} is not a finite number"));
    }
    Ok(value)
}

/// The pieces between the commas that stand outside brackets, as they are.
pub fn split(text: &str) -> Vec<&str> {
    let mut depth = 0_usize;
    let separates = |c| {
        match c {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == ',' && depth == 0
    };
    text.split(separates).collect()
}

/// Two formulas of the motion, separated by a comma.
pub fn axes(text: &str) -> Result<[Formula; 2], String> {
    let [across, up] = split(text)[..] else {
        return Err("give two quantities, such as R,z or x,vx".to_owned());
    };
    Ok([Formula::parse(across, Scope::Motion)?, Formula::parse(up, Scope::Motion)?])
}
