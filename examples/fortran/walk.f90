! A random walk. Fortran's own generator differs between compilers, so this carries MRG32k3a.
! Usage: walk STATUS_FILE
program walk
  use iso_fortran_env, only: int64, real64
  implicit none
  integer(int64), parameter :: m1 = 4294967087_int64, m2 = 4294944443_int64
  integer(int64) :: state(6)
  character(len=4096) :: path
  real(real64) :: position
  integer :: step, file

  call get_command_argument(1, path)
  open (newunit=file, file=path, status='old', action='read')
  read (file, *) state

  position = 0
  do step = 1, 1000
    position = position + uniform() - 0.5_real64
  end do
  print '(a, d25.17)', 'position', position

contains

  real(real64) function uniform()
    integer(int64) :: x, y
    x = modulo(1403580*state(2) - 810728*state(1), m1)
    y = modulo(527612*state(6) - 1370589*state(4), m2)
    state = [state(2), state(3), x, state(5), state(6), y]
    uniform = (modulo(x - y - 1, m1) + 1)/real(m1 + 1, real64)
  end function
end program
