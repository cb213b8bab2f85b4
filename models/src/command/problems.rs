//! The models of the `cidg` command, each with its default run.

use std::f64::consts::PI;

use cidg::cli::{CommandLine, Problem};
use cidg::{SPEED_OF_LIGHT, Species};
use cidg_models::{
    CurrentLoops, Dipole, Drift, HarrisSheet, Mirror, PaulTrap, PenningTrap, Quartic, Shock,
    Solovev, Tokamak,
};

pub fn command_line() -> CommandLine {
    let anharmonic = PenningTrap { c4: 0.2, c6: 0.05, ..PenningTrap::default() };
    CommandLine::new()
        .with_problem(drift())
        .with_problem(quartic())
        .with_problem(banana())
        .with_problem(transit())
        .with_problem(penning("penning", "An ideal", PenningTrap::default()))
        .with_problem(penning("penning-anharmonic", "An anharmonic", anharmonic))
        .with_problem(paul())
        .with_problem(mirror())
        .with_problem(dipole())
        .with_problem(belt())
        .with_problem(harris())
        .with_problem(shock())
        .with_problem(solovev())
        .with_problem(alpha())
        .with_problem(loops())
}

pub fn drift() -> Problem<Drift> {
    Problem::new("drift", Drift::default())
        .with_description("The paper's drift in the plane, with B = R and U = 0.01/R")
        .with_parameter("strength", "U at R = 1", |m| &mut m.strength)
        .with_start([0.0, 1.0, 0.0], [0.1, 0.01, 0.0])
        .with_step_size(PI / 10.0)
        .with_steps(500_000)
        .with_region([-2.0..=2.0, -2.0..=2.0, -1.0..=1.0])
        .with_all_methods_compiled()
}

pub fn quartic() -> Problem<Quartic> {
    Problem::new("quartic", Quartic)
        .with_description("The paper's chaotic orbit in a quartic potential, with B = R")
        .with_start([0.0, 1.0, 0.1], [0.09, 0.55, 0.3])
        .with_step_size(0.01)
        .with_steps(3_000_000)
        .with_region([-5.0..=2.0, -2.0..=2.0, -1.0..=1.0])
        .with_all_methods_compiled()
}

pub fn banana() -> Problem<Tokamak> {
    tokamak("banana", "a trapped", 4.816e-4)
}

pub fn transit() -> Problem<Tokamak> {
    tokamak("transit", "a passing", 9.632e-4)
}

fn tokamak(name: &str, kind: &str, toroidal_velocity: f64) -> Problem<Tokamak> {
    Problem::new(name, Tokamak)
        .with_description(format!("The paper's tokamak, with {kind} particle"))
        .with_start([1.05, 0.0, 0.0], [0.0, toroidal_velocity, 2.059e-3])
        .with_step_size(PI / 10.0)
        .with_steps(500_000)
        .with_region([0.5..=1.5, -1.0..=1.0, -0.5..=0.5])
        .with_plot_axes("R,z")
        .with_plot_axes("x,y")
}

fn penning(name: &str, kind: &str, trap: PenningTrap) -> Problem<PenningTrap> {
    Problem::new(name, trap)
        .with_description(format!("{kind} Penning trap"))
        .with_parameter("field", "B, in T", |m| &mut m.field)
        .with_parameter("voltage", "in V, with the sign of the trapped charge", |m| &mut m.voltage)
        .with_parameter("size", "the trap's size d, in m", |m| &mut m.size)
        .with_parameter("c4", "the octupole's coefficient", |m| &mut m.c4)
        .with_parameter("c6", "the dodecapole's coefficient", |m| &mut m.c6)
        .with_species(Species::PROTON)
        .with_start([2e-3, 0.0, 1.5e-3], [0.0, -2.5e4, 0.0])
        .with_steps(2_000)
        .with_region([-5e-3..=5e-3, -5e-3..=5e-3, -5e-3..=5e-3])
        .with_plot_axes("x,y")
        .with_plot_axes("x,z")
}

fn paul() -> Problem<PaulTrap> {
    Problem::new("paul", PaulTrap::default())
        .with_description("A Paul trap, whose field oscillates in time")
        .with_parameter("voltage", "the amplitude on the ring, in V", |m| &mut m.voltage)
        .with_parameter("bias", "the ring's constant voltage, in V", |m| &mut m.bias)
        .with_parameter("frequency", "in Hz", |m| &mut m.frequency)
        .with_parameter("radius", "of the ring, in m", |m| &mut m.radius)
        .with_species(Species::PROTON)
        .with_start([1e-3, 0.0, 5e-4], [0.0, 2e3, 0.0])
        .with_steps(5_000)
        .with_wall("ring", |m, [x, y, z]| m.radius * m.radius - (x * x + y * y - 2.0 * z * z))
        .with_wall("cap", |m, [x, y, z]| m.radius * m.radius + (x * x + y * y - 2.0 * z * z))
        .with_region([-3e-3..=3e-3, -3e-3..=3e-3, -3e-3..=3e-3])
        .with_plot_axes("t,z")
        .with_plot_axes("x,y")
}

fn mirror() -> Problem<Mirror> {
    Problem::new("mirror", Mirror::default())
        .with_description("A magnetic mirror, which loses particles through its throats")
        .with_parameter("field", "B at the centre, in T", |m| &mut m.field)
        .with_parameter("ratio", "B at the throats over B at the centre", |m| &mut m.ratio)
        .with_parameter("half_length", "from the centre to a throat, in m", |m| &mut m.half_length)
        .with_parameter("voltage", "of the centre against the throats, in V", |m| &mut m.voltage)
        .with_species(Species::PROTON)
        .with_energy_start([0.0, 0.0, 0.0], 1e3, 40_f64.to_radians())
        .with_steps(5_000)
        .with_wall("throat", |m, [_, _, z]| m.half_length - z.abs())
        .with_region([-0.3..=0.3, -0.3..=0.3, -1.0..=1.0])
        .with_plot_axes("z,x")
        .with_plot_axes("x,y")
}

fn dipole() -> Problem<Dipole> {
    earth("dipole")
        .with_description("Earth's dipole, with corotation and convection")
        .with_species(Species::PROTON)
        .with_steps(300_000)
}

fn belt() -> Problem<Dipole> {
    earth("belt")
        .with_description(
            "The guiding centre of a relativistic electron in the outer radiation belt",
        )
        .with_species(Species::ELECTRON)
        .with_relativity(SPEED_OF_LIGHT)
        .with_guiding_centre()
        .with_steps(500_000)
}

fn earth(name: &str) -> Problem<Dipole> {
    let earth = Dipole::default();
    let r = earth.radius;
    Problem::new(name, earth)
        .with_parameter("field", "B on the equator at the surface, in T", |m| &mut m.field)
        .with_parameter("radius", "of the planet, in m", |m| &mut m.radius)
        .with_parameter("rotation", "of the planet, in rad/s", |m| &mut m.rotation)
        .with_parameter("convection", "E from dawn to dusk, in V/m", |m| &mut m.convection)
        .with_energy_start([4.0 * r, 0.0, 0.0], 1e6, 45_f64.to_radians())
        .with_wall("surface", |m, [x, y, z]| (x * x + y * y + z * z).sqrt() - m.radius)
        .with_region([r..=8.0 * r, -8.0 * r..=8.0 * r, -4.0 * r..=4.0 * r])
        .with_plot_axes("x,y")
        .with_plot_axes("R,z")
}

fn harris() -> Problem<HarrisSheet> {
    Problem::new("harris", HarrisSheet::default())
        .with_description("A Harris current sheet, with a normal field and an electric field")
        .with_parameter("field", "Bx far above the sheet, in T", |m| &mut m.field)
        .with_parameter("half_thickness", "L in tanh(z/L), in m", |m| &mut m.half_thickness)
        .with_parameter("guide_field", "By, in T", |m| &mut m.guide_field)
        .with_parameter("normal_field", "Bz, in T", |m| &mut m.normal_field)
        .with_parameter("electric_field", "Ey, in V/m", |m| &mut m.electric_field)
        .with_species(Species::PROTON)
        .with_energy_start([2e7, 0.0, 2e6], 2e3, 160_f64.to_radians())
        .with_steps(2_000)
        .with_region([-2e7..=2e7, -2e7..=2e7, -5e6..=5e6])
        .with_plot_axes("x,z")
        .with_plot_axes("x,y")
}

fn shock() -> Problem<Shock> {
    Problem::new("shock", Shock::default())
        .with_description("A perpendicular tanh shock with its potential")
        .with_parameter("field", "B upstream, in T", |m| &mut m.field)
        .with_parameter("compression", "B downstream over B upstream", |m| &mut m.compression)
        .with_parameter("width", "of the ramp, in m", |m| &mut m.width)
        .with_parameter("flow_speed", "upstream, in m/s", |m| &mut m.flow_speed)
        .with_parameter("voltage", "the rise of U across the ramp, in V", |m| &mut m.voltage)
        .with_species(Species::PROTON)
        .with_start([-2e5, 0.0, 0.0], [2.2e5, 3e4, 0.0])
        .with_gyro_fraction(5e-4)
        .with_steps(3_000)
        .with_region([-1e5..=1e5, -1e6..=1e6, -1e6..=1e6])
        .with_plot_axes("x,y")
        .with_plot_axes("x,vx")
}

fn solovev() -> Problem<Solovev> {
    equilibrium("solovev", Solovev::default())
        .with_description("A Solov'ev tokamak with a well of radial electric field")
        .with_species(Species::DEUTERON)
        .with_energy_start([2.1, 0.0, 0.0], 2e4, 60_f64.to_radians())
        .with_steps(45_000)
        .with_region([1.0..=2.2, -1.0..=1.0, -0.9..=0.9])
}

fn alpha() -> Problem<Solovev> {
    let reactor =
        Solovev { field: 5.3, major_radius: 6.2, minor_radius: 2.0, ..Solovev::default() };
    equilibrium("alpha", reactor)
        .with_description(
            "The guiding centre of a fusion-born alpha particle in a tokamak of ITER's size",
        )
        .with_species(Species::ALPHA)
        .with_guiding_centre()
        .with_energy_start([7.3, 0.0, 0.0], 3.52e6, 70_f64.to_radians())
        .with_steps(5_000)
        .with_region([4.0..=8.2, -3.0..=3.0, -3.0..=3.0])
}

fn equilibrium(name: &str, model: Solovev) -> Problem<Solovev> {
    Problem::new(name, model)
        .with_parameter("field", "B on the magnetic axis, in T", |m| &mut m.field)
        .with_parameter("major_radius", "of the magnetic axis, in m", |m| &mut m.major_radius)
        .with_parameter("minor_radius", "from there out to the edge, in m", |m| &mut m.minor_radius)
        .with_parameter("elongation", "on the axis", |m| &mut m.elongation)
        .with_parameter("safety_factor", "on the axis", |m| &mut m.safety_factor)
        .with_parameter("well_depth", "the step of U, in V", |m| &mut m.well_depth)
        .with_parameter("well_centre", "in normalised flux", |m| &mut m.well_centre)
        .with_parameter("well_width", "in normalised flux", |m| &mut m.well_width)
        .with_wall("edge", |m, position| 1.0 - m.normalised_flux(position))
        .with_plot_axes("R,z")
        .with_plot_axes("x,y")
}

fn loops() -> Problem<CurrentLoops> {
    Problem::new("loops", CurrentLoops::default())
        .with_description("Two current loops: a mirror, a Helmholtz pair or a cusp")
        .with_parameter("radius", "of the loops, in m", |m| &mut m.radius)
        .with_parameter("separation", "of the loops, in m", |m| &mut m.separation)
        .with_parameter("upper_current", "of the loop at z > 0, in A", |m| &mut m.upper_current)
        .with_parameter("lower_current", "of the loop at z < 0, in A", |m| &mut m.lower_current)
        .with_species(Species::PROTON)
        .with_energy_start([0.15, 0.0, 0.0], 50.0, 50_f64.to_radians())
        .with_steps(10_000)
        .with_region([-0.3..=0.3, -0.3..=0.3, -1.5..=1.5])
        .with_plot_axes("z,x")
        .with_plot_axes("x,y")
}
