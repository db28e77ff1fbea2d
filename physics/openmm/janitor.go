package openmm

import (
	"fmt"
	"os/exec"
	"strconv"
	"syscall"
)

// janitorScript waits for the end of its input, which comes when spex dies, however it dies. It then kills the process
// group, and removes the folder: again after a second, in case a dying program was still writing there.
const janitorScript = `trap '' HUP INT TERM; read -r _; kill -s KILL -- "-$1"; rm -rf -- "$2"; sleep 1; rm -rf -- "$2"`

// startJanitor sees to it that no program which a calculator has started, and no file, outlives a `kill -9` of spex.
// The function that it returns dismisses the janitor.
func startJanitor(group int, folder string) (dismiss func(), _ error) {
	janitor := exec.Command("/bin/sh", "-c", janitorScript, "spex-janitor", strconv.Itoa(group), folder)
	janitor.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // a signal to spex's group must not reach it
	_, err := janitor.StdinPipe()
	if err == nil {
		err = janitor.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot start the shell that cleans up after a calculator: %w", err)
	}
	return func() {
		_ = janitor.Process.Kill()
		_ = janitor.Wait() // being killed is how it ends
	}, nil
}
