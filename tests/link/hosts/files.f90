! The model file that the argument names gives Rust's bits, and a bad one gives its message.
program files
  use, intrinsic :: iso_c_binding
  use cidg
  use cidg_files
  implicit none
  integer, parameter :: n = 37
  real(c_double) :: states(6, n), expected(9, n)
  integer(c_int32_t) :: status(n) = 0
  type(c_ptr) :: model
  type(cidg_stepper) :: stepper
  character(1000) :: path, message
  integer :: unit, stat

  open (newunit=unit, file="starts.bin", access="stream", action="read")
  read (unit) states
  close (unit)
  open (newunit=unit, file="trap-cidg-b4.bin", access="stream", action="read")
  read (unit) expected
  close (unit)

  call get_command_argument(1, path)
  call cidg_load_model(path, model)
  call stepper%create(model, "cidg-b4", 0.2_c_double, -1.5_c_double)
  call cidg_unload_model(model)
  if (c_associated(model)) error stop "the model outlives its unloading"
  call cidg_unload_model(model)
  call stepper%set_parameter("depth", 0.08_c_double)
  call stepper%advance(states(1:3, :), states(4:6, :), 40, status=status)
  call stepper%destroy()
  if (any(transfer(states, [0_c_int64_t]) /= transfer(expected(1:6, :), [0_c_int64_t]))) &
    error stop "the states differ from Rust's"
  if (any(status /= nint(expected(8, :)))) error stop "the statuses differ from Rust's"

  open (newunit=unit, file="slip.toml", status="replace")
  write (unit, '(a)') 'potential = "sine(x)"'
  close (unit)
  call cidg_load_model("slip.toml", model, stat, message)
  if (stat /= cidg_invalid_argument .or. c_associated(model)) error stop "a bad file loads"
  if (index(message, "slip.toml:1:14: ") /= 1 .or. index(message, " ^^^^") == 0) &
    error stop trim(message)
end program
