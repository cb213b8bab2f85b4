! Part of cidg.f90, and not for hosts: cidg.h in Fortran, and the conversions to and from it.
!
! SPDX-License-Identifier: MIT OR Apache-2.0
module cidg_abi
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int32_t), parameter :: abi_version = 1

  integer, parameter :: cidg_ok = 0, cidg_null_pointer = 1, cidg_abi_mismatch = 2, &
    cidg_unknown_name = 3, cidg_invalid_argument = 4, cidg_panic = 5, cidg_particles_failed = 6
  integer, parameter :: cidg_skip = 100, cidg_non_finite_start = 101, &
    cidg_singular_start = 102, cidg_non_finite_step = 103, cidg_no_convergence = 104, &
    cidg_outside_table = 107

  type, bind(c) :: c_error
    character(kind=c_char) :: message(1024)
  end type

  type, bind(c) :: c_column
    type(c_ptr) :: data = c_null_ptr
    integer(c_intptr_t) :: stride = 0
  end type

  type, bind(c) :: c_particles
    integer(c_size_t) :: count = 0
    type(c_column) :: position(3), velocity(3), carries(6), status, steps_taken
    integer(c_size_t) :: first_number = 1
    integer(c_int32_t) :: options = 0
  end type

  type, bind(c) :: c_model
    integer(c_int32_t) :: abi_version
    type(c_ptr) :: name
    type(c_funptr) :: create, destroy, parameter_name, method_name, set_parameters, get_parameter, &
      set_step_size, set_charge_to_mass, set_threads, advance, energy, fields
  end type

  abstract interface
    ! The function cidg_model_NAME that `cidg::export!(NAME = ...)` defines.
    type(c_ptr) function cidg_model_function() bind(c)
      import
    end function

    integer(c_int32_t) function c_create(model, version, method, h, k, handle, error) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int32_t), value :: version
      character(kind=c_char), intent(in) :: method(*)
      real(c_double), value :: h, k
      type(c_ptr), intent(out) :: handle
      type(c_error), intent(out) :: error
    end function

    subroutine c_destroy(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end subroutine

    integer(c_int32_t) function c_set_parameters(handle, count, names, values, error) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_size_t), value :: count
      type(c_ptr), intent(in) :: names(*)
      real(c_double), intent(in) :: values(*)
      type(c_error), intent(out) :: error
    end function

    integer(c_int32_t) function c_get_parameter(handle, name, number, error) bind(c)
      import
      type(c_ptr), value :: handle
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(out) :: number
      type(c_error), intent(out) :: error
    end function

    integer(c_int32_t) function c_set_real(handle, number, error) bind(c)
      import
      type(c_ptr), value :: handle
      real(c_double), value :: number
      type(c_error), intent(out) :: error
    end function

    integer(c_int32_t) function c_set_threads(handle, threads, error) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_int32_t), value :: threads
      type(c_error), intent(out) :: error
    end function

    integer(c_int32_t) function c_advance(handle, particles, steps, error) bind(c)
      import
      type(c_ptr), value :: handle, particles
      integer(c_int64_t), value :: steps
      type(c_error), intent(out) :: error
    end function

    integer(c_int32_t) function c_energy(handle, particles, energy, error) bind(c)
      import
      type(c_ptr), value :: handle, particles
      real(c_double), intent(out) :: energy(*)
      type(c_error), intent(out) :: error
    end function

    integer(c_int32_t) function c_fields(handle, count, x, potential, gradient, b, error) bind(c)
      import
      type(c_ptr), value :: handle, x, gradient, b
      integer(c_size_t), value :: count
      real(c_double), intent(out), optional :: potential(*)
      type(c_error), intent(out) :: error
    end function
  end interface

contains

  ! ---- Arrays as addresses and strides. A function is false if it has reported a wrong shape. ----

  logical function as_vectors(particles, x, v, stat, errmsg) result(ok)
    type(c_particles), intent(out) :: particles
    real(c_double), target :: x(:, :), v(:, :)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg

    particles%count = size(x, 2, c_size_t)
    ok = as_rows(particles%position, x, particles%count, "x", stat, errmsg)
    if (ok) ok = as_rows(particles%velocity, v, particles%count, "v", stat, errmsg)
  end function

  logical function as_components(particles, x, y, z, vx, vy, vz, stat, errmsg) result(ok)
    type(c_particles), intent(out) :: particles
    real(c_double), target :: x(:), y(:), z(:), vx(:), vy(:), vz(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    character(2), parameter :: names(5) = ["y ", "z ", "vx", "vy", "vz"]
    integer(c_size_t) :: sizes(5)
    integer :: i

    particles%count = size(x, kind=c_size_t)
    sizes = [shape(y, c_size_t), shape(z, c_size_t), &
      shape(vx, c_size_t), shape(vy, c_size_t), shape(vz, c_size_t)]
    do i = 1, 5
      ok = .not. misshapen(sizes(i:i), [particles%count], trim(names(i)), stat, errmsg)
      if (.not. ok) return
    end do
    particles%position = [column(x), column(y), column(z)]
    particles%velocity = [column(vx), column(vy), column(vz)]
  end function

  logical function as_rows(columns, array, n, name, stat, errmsg) result(ok)
    type(c_column), intent(out) :: columns(:)
    real(c_double), target :: array(:, :)
    integer(c_size_t), intent(in) :: n
    character(*), intent(in) :: name
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer :: i

    ok = .not. misshapen(shape(array, c_size_t), [shape(columns, c_size_t), n], name, stat, errmsg)
    if (.not. ok) return
    do i = 1, size(columns)
      columns(i) = column(array(i, :))
    end do
  end function

  type(c_column) function column(array)
    real(c_double), target :: array(:)
    integer(c_size_t) :: second

    second = min(2_c_size_t, size(array, kind=c_size_t))
    column = c_column()
    if (second > 0) column = between(c_loc(array(1)), c_loc(array(second)))
  end function

  type(c_column) function between(first, second)
    type(c_ptr), intent(in) :: first, second

    between = c_column(first, transfer(second, 0_c_intptr_t) - transfer(first, 0_c_intptr_t))
  end function

  ! ---- Failures ----

  logical function misshapen(actual, expected, name, stat, errmsg)
    integer(c_size_t), intent(in) :: actual(:), expected(:)
    character(*), intent(in) :: name
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    character(48) :: has, needs

    misshapen = any(actual /= expected)
    if (.not. misshapen) return
    write (has, '(*(i0, :, ", "))') actual
    write (needs, '(*(i0, :, ", "))') expected
    call fail(cidg_invalid_argument, &
      name // " has the shape (" // trim(has) // "), not (" // trim(needs) // ")", stat, errmsg)
  end function

  subroutine conclude(code, error, stat, errmsg)
    integer, intent(in) :: code
    type(c_error), intent(in) :: error
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    character(size(error%message)) :: message
    integer :: i

    if (present(stat)) stat = code
    if (code == cidg_ok) return
    do i = 1, len(message)
      if (error%message(i) == c_null_char) exit
      message(i:i) = error%message(i)
    end do
    call fail(code, message(:i - 1), stat, errmsg)
  end subroutine

  subroutine fail(code, message, stat, errmsg)
    integer, intent(in) :: code
    character(*), intent(in) :: message
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg

    if (.not. present(stat)) error stop "cidg: " // message
    stat = code
    if (present(errmsg)) errmsg = message
  end subroutine

end module
