program file
  use, intrinsic :: iso_c_binding, only: c_ptr, dp => c_double
  use cidg
  use cidg_files
  implicit none
  real(dp) :: x(3) = [0, 1, 0], v(3) = [0.1_dp, 0.0_dp, 0.0_dp]
  type(c_ptr) :: model
  type(cidg_stepper) :: stepper

  call cidg_load_model("examples/link/drift.toml", model)
  call stepper%create(model, "cidg-c", step_size=0.3_dp)
  call stepper%set_parameter("strength", 0.02_dp)
  call stepper%advance(x, v, 1000)
  call stepper%destroy()
  call cidg_unload_model(model)
  print '(a, 2es25.16)', "first particle:", x(1:2)
end program
