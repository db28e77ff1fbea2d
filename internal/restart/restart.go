// Package restart keeps how far the work before a run's first cycle has come, so that a stopped or killed
// run need not repeat it. That work is deterministic: going on from any of its records gives the same result.
package restart

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"maps"
	"sync"
	"sync/atomic"

	"github.com/spex/spex/physics/dynamics"
)

// Drive runs a task on some engine.
type Drive = func(dynamics.Task) error

// Records are named pieces of work. A nil one keeps nothing. They may be used from any goroutine.
// The exported fields of all that is kept are part of the run folder's format.
type Records struct {
	prefix string
	*shared
}

type shared struct {
	mutex   sync.Mutex
	entries map[string]entry
	changed bool
}

// entry has a value that is yet to be encoded, or its Content.
type entry struct {
	value   any
	Content []byte
	// Steps are those that the work has taken.
	Steps int
}

// Decode reads what Encode wrote. Without content there are no records yet.
func Decode(content []byte) (*Records, error) {
	r := &Records{shared: &shared{entries: map[string]entry{}}}
	if content == nil {
		return r, nil
	}
	return r, decode(content, &r.entries)
}

// Encode returns nil if nothing has changed since it was last called.
func (r *Records) Encode() (_ []byte, err error) {
	r.mutex.Lock()
	entries, changed := maps.Clone(r.entries), r.changed
	r.changed = false
	r.mutex.Unlock()
	if !changed {
		return nil, nil
	}
	for name, e := range entries {
		if e.value == nil {
			continue
		}
		if e.Content, err = encode(e.value); err != nil {
			return nil, err
		}
		entries[name] = e
	}
	return encode(entries)
}

// Clear frees the memory of all records.
func (r *Records) Clear() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	clear(r.entries)
}

// Under is the same records, with a prefix to each name.
func (r *Records) Under(prefix ...any) *Records {
	if r == nil {
		return nil
	}
	return &Records{prefix: r.prefix + fmt.Sprintln(prefix...), shared: r.shared}
}

// Work is one piece of work.
type Work struct {
	records *Records
	drive   Drive
	steps   atomic.Int64
}

// Resume begins the work that has the records' prefix as its name. It sets state to what was last saved, if anything was.
// The drive is told of the steps that this spares.
func (r *Records) Resume(drive Drive, state any) (_ *Work, found bool, err error) {
	w := &Work{records: r, drive: drive}
	if r == nil {
		return w, false, nil
	}
	r.mutex.Lock()
	e, found := r.entries[r.prefix]
	r.mutex.Unlock()
	if !found {
		return w, false, nil
	}
	if e.value != nil {
		e.Content, err = encode(e.value)
	}
	if err == nil {
		err = decode(e.Content, state)
	}
	if err == nil && e.Steps > 0 {
		err = w.Drive(Spared(e.Steps))
	}
	return w, true, err
}

// Save notes a state from which the work could go on. Nothing that the state refers to may change afterwards.
func (w *Work) Save(state any) { w.put(entry{value: state}) }

func (w *Work) put(e entry) {
	r := w.records
	if r == nil {
		return
	}
	e.Steps = int(w.steps.Load())
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.entries[r.prefix] = e
	r.changed = true
}

// Drive runs a task of the work, and counts its steps.
func (w *Work) Drive(task dynamics.Task) error {
	steps, err := Count(w.drive, task)
	w.steps.Add(int64(steps))
	return err
}

// Once does work that is kept only when it is complete. The result may change afterwards.
func Once[T any](r *Records, drive Drive, do func(Drive) (T, error)) (result T, err error) {
	w, found, err := r.Resume(drive, &result)
	if found || err != nil {
		return result, err
	}
	if result, err = do(w.Drive); err != nil || r == nil {
		return result, err
	}
	content, err := encode(result)
	if err == nil {
		w.put(entry{Content: content})
	}
	return result, err
}

func encode(value any) ([]byte, error) {
	var out bytes.Buffer
	err := gob.NewEncoder(&out).Encode(value)
	return out.Bytes(), err
}

func decode(content []byte, into any) error {
	return gob.NewDecoder(bytes.NewReader(content)).Decode(into)
}
