! One neuron for AUTO-07p, with ln Ca in place of Ca. PAR(1) is I_ext.
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  implicit none
  integer, intent(in) :: ndim, icp(*), ijac
  double precision, intent(in) :: u(ndim), par(*)
  double precision, intent(out) :: f(ndim)
  double precision, intent(inout) :: dfdu(ndim, ndim), dfdp(ndim, *)
  double precision :: v, ca, i_t
  v = u(1)
  ca = exp(u(7))
  i_t = 1.75d0 * u(5)**2 * u(6) * (v - 1000 * 8.31441d0 * 309.15d0 / (2 * 96469d0) * (log(2d0) - u(7)))
  f(1) = par(1) - 0.05d0 * (v + 78) - 100 * u(2)**3 * u(3) * (v - 50) - 10 * (u(4)**4 + u(8)**2) * (v + 95) - i_t
  f(2) = 0.32d0 * ratio(13 - v, 4d0) * (1 - u(2)) - 0.28d0 * ratio(v - 40, 5d0) * u(2)
  f(3) = 0.128d0 * exp((17 - v) / 18) * (1 - u(3)) - 4 * u(3) / (exp((40 - v) / 5) + 1)
  f(4) = 0.032d0 * ratio(15 - v, 5d0) * (1 - u(4)) - 0.5d0 * exp((10 - v) / 40) * u(4)
  f(5) = (1 / (1 + exp(-(v + 52) / 7.4d0)) - u(5)) / (0.44d0 + 0.15d0 / (exp((v + 27) / 10) + exp(-(v + 102) / 15)))
  f(6) = (1 / (1 + exp((v + 80) / 5)) - u(6)) / (62.7d0 + 0.27d0 / (exp((v + 48) / 4) + exp(-(v + 407) / 50)))
  f(7) = -0.1d0 * i_t / (2 * 96469d0) / ca - 1d-4 / (ca + 1d-4)
  f(8) = 48 * ca**2 * (1 - u(8)) - 0.03d0 * u(8)
contains
  double precision function ratio(x, width)
    double precision, intent(in) :: x, width
    if (abs(x) < 1d-4) then
      ratio = width - x / 2
    else
      ratio = x / (exp(x / width) - 1)
    end if
  end function
end subroutine

subroutine stpnt(ndim, u, par, t)
  implicit none
  integer, intent(in) :: ndim
  double precision, intent(inout) :: u(ndim), par(*)
  double precision, intent(in) :: t
  par(1) = 5
end subroutine

subroutine bcnd
end subroutine
subroutine icnd
end subroutine
subroutine fopt
end subroutine
subroutine pvls
end subroutine
