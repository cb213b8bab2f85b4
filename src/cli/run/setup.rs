//! Settles the species, the motion and the method.

use super::starts::Starts;
use crate::__private::{Engine, Run};
use crate::cli::args::{RunArgs, SpeciesArgs, StartArgs};
use crate::cli::problem::{AnyProblem, Charge};
use crate::cli::{Failure, motion};
use crate::{Species, State};

/// The part of a run that depends neither on the starts nor on the step.
#[derive(Clone)]
#[doc(hidden)]
pub struct Setup {
    pub engine: Engine,
    pub charge: Charge,
}

impl Setup {
    pub fn new(problem: &dyn AnyProblem, args: &RunArgs) -> Result<Self, Failure> {
        let charge = charge(problem.defaults().charge, &args.species)?;
        let motion = motion::settle(problem.defaults(), &args.motion, charge.is_si())?;
        let run = Run { motion, ..Run::new(1.0, charge.to_mass())? };
        Ok(Self { engine: problem.engine(args.steps.method, run)?, charge })
    }

    /// The starts that the flags describe.
    pub fn launch(
        &self,
        problem: &dyn AnyProblem,
        args: &StartArgs,
    ) -> Result<impl ExactSizeIterator<Item = State> + use<>, Failure> {
        let starts = Starts::new(problem, self, args)?;
        Ok((0..starts.len()).map(move |index| starts.get(index).state()))
    }
}

/// A problem's `own` charge, as the flags change it.
pub fn charge(own: Charge, args: &SpeciesArgs) -> Result<Charge, Failure> {
    let own_species = if let Charge::Species(species) = own { Some(species) } else { None };
    let base = args.species.or(own_species);
    if let Some(ratio) = args.charge_to_mass {
        let scaled = base.map(|base| Species::new(base.mass(), ratio * base.mass())).transpose()?;
        return Ok(scaled.map_or(Charge::Ratio(ratio), Charge::Species));
    }
    if args.mass.is_some_and(|mass| mass <= 0.0) {
        return Err("--mass must be positive".into());
    }
    let mass = args.mass.map(|mass| mass * Species::ATOMIC_MASS_UNIT);
    let charge = args.charge.map(|charge| charge * Species::ELEMENTARY_CHARGE);
    match (mass.or(base.map(Species::mass)), charge.or(base.map(Species::charge))) {
        (Some(mass), Some(charge)) => Ok(Charge::Species(Species::new(mass, charge)?)),
        (None, None) => Ok(own),
        _ => Err("this model has no species: give --mass and --charge together if it is in SI \
                  units, and else --charge-to-mass"
            .into()),
    }
}
