//! The entry points. `cidg.h` says what each does.
//!
//! Each may assume that a pointer is null or valid as the header describes, and nothing else. That
//! contract is the reason for every `unsafe` block here.

use std::ffi::{CStr, c_char};
use std::ptr;

use cidg_core::__private::{Motion, energy as energy_of};
use cidg_core::State;

use crate::arrays::Access::{Read, Write};
use crate::arrays::{Column, Particles, Survey, Vectors, set_vector, vector};
use crate::boundary::{Failure, Report, Status, guard};
use crate::description::{ABI_VERSION, Description};
use crate::extras::{Extras, States, check_plain};
use crate::handle::Handle;
use crate::recipe::Built;

pub unsafe fn shared<'a, T>(pointer: *const T, what: &str) -> Result<&'a T, Failure> {
    // SAFETY: the host's contract.
    unsafe { pointer.as_ref() }.ok_or_else(|| Failure::null(what))
}

unsafe fn exclusive<'a>(stepper: *mut Handle) -> Result<&'a mut Handle, Failure> {
    // SAFETY: the host's contract.
    unsafe { stepper.as_mut() }.ok_or_else(|| Failure::null("the stepper"))
}

pub unsafe fn text<'a>(pointer: *const c_char, what: &str) -> Result<&'a CStr, Failure> {
    // SAFETY: the host's contract.
    present(pointer, what).map(|()| unsafe { CStr::from_ptr(pointer) })
}

pub fn present<T>(pointer: *const T, what: &str) -> Result<(), Failure> {
    if pointer.is_null() { Err(Failure::null(what)) } else { Ok(()) }
}

pub unsafe extern "C" fn create(
    model: *const Description,
    host_version: u32,
    method: *const c_char,
    step_size: f64,
    charge_to_mass: f64,
    stepper: *mut *mut Handle,
    report: *mut Report,
) -> Status {
    // SAFETY: the host's contract.
    unsafe {
        guard(report, &mut || {
            present(stepper, "the place for the stepper")?;
            stepper.write(ptr::null_mut());
            if !(1..=ABI_VERSION).contains(&host_version) {
                let message = format!(
                    "the host needs ABI version {host_version}, but the model's library has \
                     version {ABI_VERSION}: rebuild it with the cidg that the bindings came from"
                );
                return Err(Failure::new(Status::ABI_MISMATCH, message));
            }
            let (model, method) = (shared(model, "the model")?, text(method, "the method's name")?);
            let handle = Handle::new(
                ptr::from_ref(model).cast(),
                model.this.upgrade().map(|owner| owner as _),
                model.catalogue.clone(),
                method,
                step_size,
                charge_to_mass,
            )?;
            stepper.write(Box::into_raw(Box::new(handle)));
            Ok(())
        })
    }
}

pub unsafe extern "C" fn destroy(stepper: *mut Handle) {
    if !stepper.is_null() {
        // SAFETY: the host's contract. The guard is for a panic in the model's `Drop`.
        unsafe {
            guard(ptr::null_mut(), &mut || {
                drop(Box::from_raw(stepper));
                Ok(())
            });
        }
    }
}

pub unsafe extern "C" fn parameter_name(model: *const Description, index: usize) -> *const c_char {
    // SAFETY: the host's contract.
    let model = unsafe { model.as_ref() };
    model.and_then(|model| model.catalogue.parameter_name(index)).map_or(ptr::null(), CStr::as_ptr)
}

pub unsafe extern "C" fn method_name(model: *const Description, index: usize) -> *const c_char {
    let mut name = None;
    // SAFETY: the host's contract. The guard is for the user's expression for a method.
    unsafe {
        guard(ptr::null_mut(), &mut || {
            name = shared(model, "the model")?.catalogue.method_name(index);
            Ok(())
        });
    }
    name.map_or(ptr::null(), CStr::as_ptr)
}

pub unsafe extern "C" fn set_parameters(
    stepper: *mut Handle,
    count: usize,
    names: *const *const c_char,
    values: *const f64,
    report: *mut Report,
) -> Status {
    // SAFETY: the host's contract.
    unsafe {
        guard(report, &mut || {
            let stepper = exclusive(stepper)?;
            if count == 0 {
                return Ok(());
            }
            let names = Column::packed(names.cast_mut());
            let values = Column::packed(values.cast_mut());
            let mut survey = Survey::new(count);
            survey.column("names", names, Read)?;
            survey.column("values", values, Read)?;
            let change = |i| Ok((text(names.get(i), "the parameter's name")?, values.get(i)));
            stepper.set_parameters(&(0..count).map(change).collect::<Result<Vec<_>, Failure>>()?)
        })
    }
}

pub unsafe extern "C" fn get_parameter(
    stepper: *const Handle,
    name: *const c_char,
    value: *mut f64,
    report: *mut Report,
) -> Status {
    // SAFETY: the host's contract.
    unsafe {
        guard(report, &mut || {
            let stepper = shared(stepper, "the stepper")?;
            present(value, "the place for the value")?;
            value.write_unaligned(stepper.parameter(text(name, "the parameter's name")?)?);
            Ok(())
        })
    }
}

pub unsafe extern "C" fn set_step_size(
    stepper: *mut Handle,
    value: f64,
    report: *mut Report,
) -> Status {
    // SAFETY: the host's contract.
    unsafe { guard(report, &mut || exclusive(stepper)?.change(|it| it.step_size = value)) }
}

pub unsafe extern "C" fn set_charge_to_mass(
    stepper: *mut Handle,
    value: f64,
    report: *mut Report,
) -> Status {
    // SAFETY: the host's contract.
    unsafe { guard(report, &mut || exclusive(stepper)?.change(|it| it.charge_to_mass = value)) }
}

pub unsafe extern "C" fn set_threads(
    stepper: *mut Handle,
    threads: i32,
    report: *mut Report,
) -> Status {
    // SAFETY: the host's contract.
    unsafe {
        guard(report, &mut || {
            let stepper = exclusive(stepper)?;
            stepper.threads = match usize::try_from(threads) {
                Ok(0) => std::thread::available_parallelism().map_or(1, usize::from),
                Ok(threads) => threads,
                Err(_) => Err(Failure::invalid(format!(
                    "the number of threads is {threads}: give 1 or more, or 0 for one on each core"
                )))?,
            };
            Ok(())
        })
    }
}

pub unsafe extern "C" fn set_motion(
    stepper: *mut Handle,
    light_speed: f64,
    guiding_centre: i32,
    report: *mut Report,
) -> Status {
    let motion = ((light_speed != 0.0).then_some(light_speed), guiding_centre != 0);
    // SAFETY: the host's contract.
    unsafe {
        guard(report, &mut || {
            exclusive(stepper)?.change(|it| (it.light_speed, it.is_centre) = motion)
        })
    }
}

pub unsafe extern "C" fn convert(
    stepper: *const Handle,
    particles: *const Particles,
    extras: *const Extras,
    report: *mut Report,
) -> Status {
    // SAFETY: the host's contract.
    unsafe {
        guard(report, &mut || {
            let engine = &shared(stepper, "the stepper")?.built.engine;
            crate::advance::convert(
                engine,
                &{ *shared(particles, "particles")? },
                *shared(extras, "extras")?,
            )
        })
    }
}

pub unsafe extern "C" fn advance(
    stepper: *const Handle,
    particles: *const Particles,
    steps: i64,
    report: *mut Report,
) -> Status {
    // SAFETY: the host's contract.
    unsafe { advance_with(stepper, particles, ptr::null(), steps, report) }
}

pub unsafe extern "C" fn advance_with(
    stepper: *const Handle,
    particles: *const Particles,
    extras: *const Extras,
    steps: i64,
    report: *mut Report,
) -> Status {
    // SAFETY: the host's contract.
    unsafe {
        guard(report, &mut || {
            let stepper = shared(stepper, "the stepper")?;
            let particles = *shared(particles, "particles")?;
            let steps = u64::try_from(steps).map_err(|_| {
                Failure::invalid(format!(
                    "the number of steps is {steps}: to run backward, give a negative step size"
                ))
            })?;
            crate::advance::advance(
                &stepper.built.engine,
                (&particles, extras.as_ref().copied()),
                steps,
                stepper.threads,
            )
        })
    }
}

pub unsafe extern "C" fn energy(
    stepper: *const Handle,
    particles: *const Particles,
    energy: *mut f64,
    report: *mut Report,
) -> Status {
    // SAFETY: the host's contract.
    unsafe { energy_with(stepper, particles, ptr::null(), energy, report) }
}

pub unsafe extern "C" fn energy_with(
    stepper: *const Handle,
    particles: *const Particles,
    extras: *const Extras,
    energy: *mut f64,
    report: *mut Report,
) -> Status {
    // SAFETY: the host's contract.
    unsafe {
        guard(report, &mut || {
            let Built { engine, model } = &shared(stepper, "the stepper")?.built;
            let particles @ Particles { count, vectors: [position, velocity, ..], .. } =
                *shared(particles, "particles")?;
            if extras.is_null() {
                check_plain(engine.run.motion, "cidg_energy_with")?;
            }
            if count == 0 {
                return Ok(());
            }
            let energy = Column::packed(energy);
            let mut survey = Survey::new(count);
            survey.vectors("position", &position, Read)?;
            survey.vectors("velocity", &velocity, Read)?;
            survey.column("energy", energy, Write)?;
            let states = extras.as_ref().map(|&extras| {
                States::new(engine.run.motion, &particles, extras, &mut survey, Read)
            });
            let states = states.transpose()?;
            for index in 0..count {
                let state = match &states {
                    Some(states) => states.get(index),
                    None => State::new(vector(&position, index), vector(&velocity, index)),
                };
                energy.set(
                    index,
                    energy_of(&**model, engine.fields(), engine.run.charge_to_mass, &state),
                );
            }
            Ok(())
        })
    }
}

pub unsafe extern "C" fn fields(
    stepper: *const Handle,
    count: usize,
    position: *const Vectors,
    potential: *mut f64,
    gradient: *const Vectors,
    magnetic_field: *const Vectors,
    report: *mut Report,
) -> Status {
    // SAFETY: the host's contract.
    unsafe {
        guard(report, &mut || {
            let built = &shared(stepper, "the stepper")?.built;
            check_plain(
                Motion { is_timed: built.engine.run.motion.is_timed, ..Motion::default() },
                "cidg_fields_at",
            )?;
            write_fields(
                built,
                (0.0, count, position),
                potential,
                [gradient, magnetic_field, ptr::null()],
            )
        })
    }
}

pub unsafe extern "C" fn fields_at(
    stepper: *const Handle,
    time: f64,
    count: usize,
    position: *const Vectors,
    potential: *mut f64,
    electric_field: *const Vectors,
    magnetic_field: *const Vectors,
    report: *mut Report,
) -> Status {
    // SAFETY: the host's contract.
    unsafe {
        guard(report, &mut || {
            if !time.is_finite() {
                return Err(Failure::invalid(format!("the time is {time}: give a finite one")));
            }
            let built = &shared(stepper, "the stepper")?.built;
            write_fields(
                built,
                (time, count, position),
                potential,
                [ptr::null(), magnetic_field, electric_field],
            )
        })
    }
}

/// The `vectors` are ∇U, B and the whole E.
unsafe fn write_fields(
    Built { engine, model }: &Built,
    (time, count, position): (f64, usize, *const Vectors),
    potential: *mut f64,
    vectors: [*const Vectors; 3],
) -> Result<(), Failure> {
    // SAFETY: the host's contract.
    unsafe {
        let position = *shared(position, "position")?;
        if count == 0 {
            return Ok(());
        }
        let (potential, vectors) =
            (Column::packed(potential).optional(), vectors.map(|it| it.as_ref().copied()));
        let mut survey = Survey::new(count);
        survey.vectors("position", &position, Read)?;
        potential.iter().try_for_each(|&it| survey.column("potential", it, Write))?;
        for (name, wanted) in
            ["gradient", "magnetic_field", "electric_field"].into_iter().zip(&vectors)
        {
            wanted.iter().try_for_each(|it| survey.vectors(name, it, Write))?;
        }
        let (fields, [gradient, magnetic, electric]) = (engine.fields().at(time), &vectors);
        for index in 0..count {
            let position = vector(&position, index);
            potential
                .iter()
                .for_each(|it| it.set(index, model.potential_as_written(position, time)));
            gradient.iter().for_each(|it| set_vector(it, index, fields.potential_at(position).1));
            magnetic
                .iter()
                .for_each(|it| set_vector(it, index, fields.magnetic_field_at(position)));
            electric.iter().for_each(|it| {
                set_vector(it, index, fields.uphill_at(position).map(|slope| 0.0 - slope))
            });
        }
        Ok(())
    }
}
