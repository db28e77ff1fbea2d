//go:build !linux

package openmm

import "syscall"

// detached keeps a terminal's Ctrl-C from the process, which watches for its parent's end itself.
func detached() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
