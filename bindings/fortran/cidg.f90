! Calls a model that a Rust library exports with cidg::export!, from Fortran 2018.
!
! This one module serves every model. Compile it with your code, with cidg_abi.inc beside it, and
! link the model's library:
!
!     procedure(cidg_model_function), bind(c) :: cidg_model_drift
!     type(cidg_stepper) :: stepper
!     call stepper%create(cidg_model_drift(), "cidg-c", 0.3_c_double)
!     call stepper%advance(x, v, 1000)
!     call stepper%destroy()
!
! For a model in a TOML file, see cidg_files.f90.
!
! `stat` and `errmsg` work as they do in `allocate`: without `stat`, a failure stops the program
! with its message. Array sections are used where they are, without a copy. cidg.h has the details.
!
! SPDX-License-Identifier: MIT OR Apache-2.0
include "cidg_abi.inc"

module cidg
  use, intrinsic :: iso_c_binding
  use cidg_abi
  implicit none
  private
  public :: cidg_stepper, cidg_model_function
  ! The values of `stat`.
  public :: cidg_ok, cidg_null_pointer, cidg_abi_mismatch, cidg_unknown_name, &
    cidg_invalid_argument, cidg_panic, cidg_particles_failed
  ! The values of a particle's `status`, besides cidg_ok.
  public :: cidg_skip, cidg_non_finite_start, cidg_singular_start, cidg_non_finite_step, &
    cidg_no_convergence, cidg_outside_table

  ! A model with its parameters, a method, a step size and q/m.
  ! As with a pointer, assignment makes an alias: destroy only one of the two.
  type :: cidg_stepper
    private
    type(c_model), pointer :: model => null()
    type(c_ptr) :: handle = c_null_ptr
  contains
    procedure :: create, destroy, set_parameter, set_parameters, get_parameter
    procedure :: set_step_size, set_charge_to_mass, set_threads, fields
    procedure, private :: advance_one, advance_vectors, advance_components
    procedure, private :: energy_vectors, energy_components
    generic :: advance => advance_one, advance_vectors, advance_components
    generic :: energy => energy_vectors, energy_components
  end type

contains

  ! Makes a stepper with the model's default parameters, in place of any that `self` was.
  ! q/m is 1 unless given.
  subroutine create(self, model, method, step_size, charge_to_mass, stat, errmsg)
    class(cidg_stepper), intent(inout) :: self
    type(c_ptr), intent(in) :: model
    character(*), intent(in) :: method
    real(c_double), intent(in) :: step_size
    real(c_double), intent(in), optional :: charge_to_mass
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_model), pointer :: description
    procedure(c_create), pointer :: call_c
    type(c_ptr) :: handle
    type(c_error) :: error
    real(c_double) :: k
    integer :: code

    if (.not. c_associated(model)) then
      call fail(cidg_null_pointer, "the model is a null pointer", stat, errmsg)
      return
    end if
    call c_f_pointer(model, description)
    if (description%abi_version < abi_version) then
      call fail(cidg_abi_mismatch, "the model's library has an older ABI version than cidg.f90: " &
        // "rebuild it with the cidg that the module came from", stat, errmsg)
      return
    end if
    k = 1
    if (present(charge_to_mass)) k = charge_to_mass
    call c_f_procpointer(description%create, call_c)
    code = call_c(model, abi_version, trim(method) // c_null_char, step_size, k, handle, error)
    call conclude(code, error, stat, errmsg)
    if (code /= cidg_ok) return
    call self%destroy()
    self%model => description
    self%handle = handle
  end subroutine

  ! Frees the stepper, if there is one.
  subroutine destroy(self)
    class(cidg_stepper), intent(inout) :: self
    procedure(c_destroy), pointer :: call_c

    if (.not. associated(self%model)) return
    call c_f_procpointer(self%model%destroy, call_c)
    call call_c(self%handle)
    self%model => null()
    self%handle = c_null_ptr
  end subroutine

  ! Sets a parameter by its name in the export line, such as "coils[0].radius".
  subroutine set_parameter(self, name, value, stat, errmsg)
    class(cidg_stepper), intent(inout) :: self
    character(*), intent(in) :: name
    real(c_double), intent(in) :: value
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    character(len(name)) :: names(1)

    names(1) = name
    call self%set_parameters(names, [value], stat, errmsg)
  end subroutine

  ! Sets several at once, so that the model never sees only some of them changed.
  subroutine set_parameters(self, names, values, stat, errmsg)
    class(cidg_stepper), intent(inout) :: self
    character(*), intent(in) :: names(:)
    real(c_double), intent(in) :: values(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    procedure(c_set_parameters), pointer :: call_c
    character(kind=c_char), target :: strings(len(names) + 1, size(names))
    type(c_ptr) :: pointers(size(names))
    type(c_error) :: error
    integer :: i, code

    if (missing(self, stat, errmsg)) return
    if (misshapen(shape(values, c_size_t), shape(names, c_size_t), "values", stat, errmsg)) return
    do i = 1, size(names)
      strings(:, i) = transfer(names(i) // c_null_char, strings(:, i))
      strings(len_trim(names(i)) + 1, i) = c_null_char
      pointers(i) = c_loc(strings(1, i))
    end do
    call c_f_procpointer(self%model%set_parameters, call_c)
    code = call_c(self%handle, size(names, kind=c_size_t), pointers, values, error)
    call conclude(code, error, stat, errmsg)
  end subroutine

  subroutine get_parameter(self, name, value, stat, errmsg)
    class(cidg_stepper), intent(in) :: self
    character(*), intent(in) :: name
    real(c_double), intent(out) :: value
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    procedure(c_get_parameter), pointer :: call_c
    type(c_error) :: error
    integer :: code

    if (missing(self, stat, errmsg)) return
    call c_f_procpointer(self%model%get_parameter, call_c)
    code = call_c(self%handle, trim(name) // c_null_char, value, error)
    call conclude(code, error, stat, errmsg)
  end subroutine

  subroutine set_step_size(self, step_size, stat, errmsg)
    class(cidg_stepper), intent(inout) :: self
    real(c_double), intent(in) :: step_size
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg

    if (missing(self, stat, errmsg)) return
    call set_real(self%model%set_step_size, self%handle, step_size, stat, errmsg)
  end subroutine

  subroutine set_charge_to_mass(self, charge_to_mass, stat, errmsg)
    class(cidg_stepper), intent(inout) :: self
    real(c_double), intent(in) :: charge_to_mass
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg

    if (missing(self, stat, errmsg)) return
    call set_real(self%model%set_charge_to_mass, self%handle, charge_to_mass, stat, errmsg)
  end subroutine

  ! Lets `advance` use up to `threads` threads; 0 means one on each core. The default is 1.
  subroutine set_threads(self, threads, stat, errmsg)
    class(cidg_stepper), intent(inout) :: self
    integer, intent(in) :: threads
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    procedure(c_set_threads), pointer :: call_c
    type(c_error) :: error
    integer :: code

    if (missing(self, stat, errmsg)) return
    call c_f_procpointer(self%model%set_threads, call_c)
    code = call_c(self%handle, int(threads, c_int32_t), error)
    call conclude(code, error, stat, errmsg)
  end subroutine

  ! Advances one particle: x(3), v(3), and optionally carries(6).
  subroutine advance_one(self, x, v, steps, carries, stat, errmsg)
    class(cidg_stepper), intent(in) :: self
    real(c_double), intent(inout), target :: x(:), v(:)
    integer, intent(in) :: steps
    real(c_double), intent(inout), target, optional :: carries(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_particles) :: particles
    integer :: i

    if (misshapen(shape(x, c_size_t), [3_c_size_t], "x", stat, errmsg)) return
    if (misshapen(shape(v, c_size_t), [3_c_size_t], "v", stat, errmsg)) return
    particles%count = 1
    do i = 1, 3
      particles%position(i)%data = c_loc(x(i))
      particles%velocity(i)%data = c_loc(v(i))
    end do
    if (present(carries)) then
      if (misshapen(shape(carries, c_size_t), [6_c_size_t], "carries", stat, errmsg)) return
      do i = 1, 6
        particles%carries(i)%data = c_loc(carries(i))
      end do
    end if
    call advance_particles(self, particles, steps, stat=stat, errmsg=errmsg)
  end subroutine

  ! Advances x(3, n) and v(3, n). Set the optional carries(6, n), status(n) and steps_taken(n) to 0
  ! at the start. With `status`, a particle's failure does not stop the program.
  subroutine advance_vectors(self, x, v, steps, carries, status, steps_taken, stat, errmsg)
    class(cidg_stepper), intent(in) :: self
    real(c_double), intent(inout), target :: x(:, :), v(:, :)
    integer, intent(in) :: steps
    real(c_double), intent(inout), target, optional :: carries(:, :)
    integer(c_int32_t), intent(inout), target, optional :: status(:)
    integer(c_int64_t), intent(inout), target, optional :: steps_taken(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_particles) :: particles

    if (.not. as_vectors(particles, x, v, stat, errmsg)) return
    call advance_particles(self, particles, steps, carries, status, steps_taken, stat, errmsg)
  end subroutine

  ! The same for six arrays of n numbers.
  subroutine advance_components(self, x, y, z, vx, vy, vz, steps, carries, status, steps_taken, &
      stat, errmsg)
    class(cidg_stepper), intent(in) :: self
    real(c_double), intent(inout), target :: x(:), y(:), z(:), vx(:), vy(:), vz(:)
    integer, intent(in) :: steps
    real(c_double), intent(inout), target, optional :: carries(:, :)
    integer(c_int32_t), intent(inout), target, optional :: status(:)
    integer(c_int64_t), intent(inout), target, optional :: steps_taken(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_particles) :: particles

    if (.not. as_components(particles, x, y, z, vx, vy, vz, stat, errmsg)) return
    call advance_particles(self, particles, steps, carries, status, steps_taken, stat, errmsg)
  end subroutine

  ! The energy per unit mass, |v|**2 / 2 + (q/m) U, of x(3, n) and v(3, n).
  subroutine energy_vectors(self, x, v, energy, stat, errmsg)
    class(cidg_stepper), intent(in) :: self
    real(c_double), intent(in), target :: x(:, :), v(:, :)
    real(c_double), intent(out) :: energy(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_particles) :: particles

    if (.not. as_vectors(particles, x, v, stat, errmsg)) return
    call energy_of_particles(self, particles, energy, stat, errmsg)
  end subroutine

  ! The same for six arrays of n numbers.
  subroutine energy_components(self, x, y, z, vx, vy, vz, energy, stat, errmsg)
    class(cidg_stepper), intent(in) :: self
    real(c_double), intent(in), target :: x(:), y(:), z(:), vx(:), vy(:), vz(:)
    real(c_double), intent(out) :: energy(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_particles) :: particles

    if (.not. as_components(particles, x, y, z, vx, vy, vz, stat, errmsg)) return
    call energy_of_particles(self, particles, energy, stat, errmsg)
  end subroutine

  ! Any of U(n), grad U(3, n) and B(3, n) at x(3, n).
  subroutine fields(self, x, potential, gradient, magnetic_field, stat, errmsg)
    class(cidg_stepper), intent(in) :: self
    real(c_double), intent(in), target :: x(:, :)
    real(c_double), intent(out), optional :: potential(:)
    real(c_double), intent(out), target, optional :: gradient(:, :), magnetic_field(:, :)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    procedure(c_fields), pointer :: call_c
    type(c_column), target :: columns(3, 3)
    type(c_ptr) :: c_gradient, c_field
    type(c_error) :: error
    integer(c_size_t) :: n
    integer :: code

    if (missing(self, stat, errmsg)) return
    n = size(x, 2, c_size_t)
    c_gradient = c_null_ptr
    c_field = c_null_ptr
    if (.not. as_rows(columns(:, 1), x, n, "x", stat, errmsg)) return
    if (present(potential)) then
      if (misshapen(shape(potential, c_size_t), [n], "potential", stat, errmsg)) return
    end if
    if (present(gradient)) then
      if (.not. as_rows(columns(:, 2), gradient, n, "gradient", stat, errmsg)) return
      c_gradient = c_loc(columns(1, 2))
    end if
    if (present(magnetic_field)) then
      if (.not. as_rows(columns(:, 3), magnetic_field, n, "magnetic_field", stat, errmsg)) return
      c_field = c_loc(columns(1, 3))
    end if
    call c_f_procpointer(self%model%fields, call_c)
    code = call_c(self%handle, n, c_loc(columns), potential, c_gradient, c_field, error)
    call conclude(code, error, stat, errmsg)
  end subroutine

  ! ---- Calls that several of the above share ----

  subroutine set_real(entry_point, handle, number, stat, errmsg)
    type(c_funptr), intent(in) :: entry_point
    type(c_ptr), intent(in) :: handle
    real(c_double), intent(in) :: number
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    procedure(c_set_real), pointer :: call_c
    type(c_error) :: error
    integer :: code

    call c_f_procpointer(entry_point, call_c)
    code = call_c(handle, number, error)
    call conclude(code, error, stat, errmsg)
  end subroutine

  subroutine advance_particles(self, particles, steps, carries, status, steps_taken, stat, errmsg)
    type(cidg_stepper), intent(in) :: self
    type(c_particles), intent(inout), target :: particles
    integer, intent(in) :: steps
    real(c_double), intent(inout), target, optional :: carries(:, :)
    integer(c_int32_t), intent(inout), target, optional :: status(:)
    integer(c_int64_t), intent(inout), target, optional :: steps_taken(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    procedure(c_advance), pointer :: call_c
    type(c_error) :: error
    integer(c_size_t) :: n, second
    integer :: code, ignored

    if (missing(self, stat, errmsg)) return
    n = particles%count
    second = min(2_c_size_t, n)
    if (present(carries)) then
      if (.not. as_rows(particles%carries, carries, n, "carries", stat, errmsg)) return
    end if
    if (present(status)) then
      if (misshapen(shape(status, c_size_t), [n], "status", stat, errmsg)) return
      if (n > 0) particles%status = between(c_loc(status(1)), c_loc(status(second)))
    end if
    if (present(steps_taken)) then
      if (misshapen(shape(steps_taken, c_size_t), [n], "steps_taken", stat, errmsg)) return
      if (n > 0) particles%steps_taken = between(c_loc(steps_taken(1)), c_loc(steps_taken(second)))
    end if
    call c_f_procpointer(self%model%advance, call_c)
    code = call_c(self%handle, c_loc(particles), int(steps, c_int64_t), error)
    if (code == cidg_particles_failed .and. present(status) .and. .not. present(stat)) then
      call conclude(code, error, ignored, errmsg)
    else
      call conclude(code, error, stat, errmsg)
    end if
  end subroutine

  subroutine energy_of_particles(self, particles, energy, stat, errmsg)
    type(cidg_stepper), intent(in) :: self
    type(c_particles), intent(in), target :: particles
    real(c_double), intent(out) :: energy(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    procedure(c_energy), pointer :: call_c
    type(c_error) :: error
    integer :: code

    if (missing(self, stat, errmsg)) return
    if (misshapen(shape(energy, c_size_t), [particles%count], "energy", stat, errmsg)) return
    call c_f_procpointer(self%model%energy, call_c)
    code = call_c(self%handle, c_loc(particles), energy, error)
    call conclude(code, error, stat, errmsg)
  end subroutine

  logical function missing(self, stat, errmsg)
    type(cidg_stepper), intent(in) :: self
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg

    missing = .not. associated(self%model)
    if (missing) call fail(cidg_null_pointer, "no stepper: call create first", stat, errmsg)
  end function

end module
