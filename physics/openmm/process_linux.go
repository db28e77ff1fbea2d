package openmm

import "syscall"

// detached keeps a terminal's Ctrl-C from the process, and has the kernel kill it with spex.
func detached() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
