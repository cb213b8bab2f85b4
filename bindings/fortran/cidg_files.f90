! Loads model files. Compile it after cidg.f90, and link libcidg_files:
!
!     type(c_ptr) :: model
!     call cidg_load_model("trap.toml", model)
!     call stepper%create(model, "cidg-c", 0.3_c_double)
!     call cidg_unload_model(model)
!
! It is a file of its own so that a host of exported models need not link that library.
!
! SPDX-License-Identifier: MIT OR Apache-2.0
module cidg_files
  use, intrinsic :: iso_c_binding
  use cidg_abi, only: c_error, conclude
  implicit none
  private
  public :: cidg_load_model, cidg_unload_model

  interface
    integer(c_int32_t) function c_load(path, model, error) bind(c, name="cidg_load_model")
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), intent(out) :: model
      type(c_error), intent(out) :: error
    end function

    subroutine c_unload(model) bind(c, name="cidg_unload_model")
      import
      type(c_ptr), value :: model
    end subroutine
  end interface

contains

  ! Reads a model file. As in `open`, blanks at the end of `path` do not count.
  ! After a failure `model` is null.
  subroutine cidg_load_model(path, model, stat, errmsg)
    character(*), intent(in) :: path
    type(c_ptr), intent(out) :: model
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_error) :: error
    integer :: code

    code = c_load(trim(path) // c_null_char, model, error)
    call conclude(code, error, stat, errmsg)
  end subroutine

  ! Gives up a loaded model, and makes `model` null. Its steppers go on working.
  subroutine cidg_unload_model(model)
    type(c_ptr), intent(inout) :: model

    call c_unload(model)
    model = c_null_ptr
  end subroutine

end module
