package dynamics

import "errors"

// ErrBlowUp is in the Err of a trajectory whose positions are no longer finite, or whose constraints no longer hold.
var ErrBlowUp = errors.New("the dynamics blew up")
