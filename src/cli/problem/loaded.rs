//! The problems that are made at run time.

use super::{AnyProblem, Defaults, Problem};
use crate::__private::{AnyModel, Erased};
use crate::{ModelFile, Sum};

/// A model file, with its parameters and its limiter.
pub fn of_file(name: &str, model: ModelFile) -> Box<dyn AnyProblem> {
    let mut problem = Problem { notes: ModelFile::notes, ..Problem::new(name, model.clone()) }
        .with_description("A model file");
    problem.defaults.region = model.region().map(|region| region.map(|[low, high]| low..=high));
    problem.defaults.has_sources = model.has_sources();
    problem.defaults.paths = model.paths().to_vec();
    if let Some(equilibrium) = model.equilibrium().cloned() {
        problem.defaults.equilibrium = Some(equilibrium.clone());
        problem = problem.with_plot_axes("R,z").with_plot_axes("x,y");
        if !equilibrium.limiter().is_empty() {
            problem =
                problem.with_wall("limiter", move |_, position| equilibrium.clearance(position));
        }
    }
    Box::new(model.parameters().enumerate().fold(problem, |problem, (index, (name, _))| {
        problem.with_parameter(name, "", move |model| model.parameter_mut(index))
    }))
}

/// A model alone.
pub fn of_model(name: &str, model: AnyModel) -> Box<dyn AnyProblem> {
    Box::new(Problem::new(name, model))
}

/// The sum of two models as they are now, with the walls of both. The run is that of the first which has a start.
pub fn sum(first: Box<dyn AnyProblem>, second: Box<dyn AnyProblem>) -> Box<dyn AnyProblem> {
    let (a, b) = (first.defaults(), second.defaults());
    let defaults = Defaults {
        name: format!("{} + {}", a.name, b.name),
        parameters: Vec::new(),
        walls: [&a.walls[..], &b.walls].concat(),
        region: a.region.clone().or_else(|| b.region.clone()),
        equilibrium: a.equilibrium.clone().or_else(|| b.equilibrium.clone()),
        has_sources: a.has_sources || b.has_sources,
        ..if a.start.is_some() { a } else { b }.clone()
    };
    let model = Sum(first.model(), second.model()).erased();
    let walls = first.into_walls().into_iter().chain(second.into_walls()).collect();
    Box::new(Problem { defaults, walls, ..Problem::new("", model) })
}
