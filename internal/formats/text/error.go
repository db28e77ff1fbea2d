package text

import "fmt"

// Error is a mistake in what the user gave.
type Error struct {
	File  string
	Line  int // 0 if there is none
	Key   string
	Cause string
}

func (e *Error) Error() string {
	where := e.File
	if e.Line > 0 {
		where += fmt.Sprintf(":%d", e.Line)
	}
	if e.Key != "" {
		where += ": " + e.Key
	}
	return where + ": " + e.Cause
}
