package remote

import (
	"context"
	"slices"

	"github.com/spex/spex/internal/remote/wire"
	"github.com/spex/spex/physics/dynamics"
)

// executor runs the requests for one of a worker's engines.
type executor struct {
	*codec
	engine   dynamics.Engine
	index    int
	link     *link
	requests chan *wire.Requests
	stop     context.CancelFunc

	workspace dynamics.Workspace
	held      int
	finished  []*dynamics.Segment
	// walk has the latest requests of a molecule's walker, for the next to continue.
	walk []dynamics.Segment
	// outlines are the halves of the latest shot, with the atoms that were not sent.
	outlines [2]*dynamics.Segment
}

func (e *executor) run(ctx context.Context) error {
	for ctx.Err() == nil {
		for e.held == 0 || len(e.requests) > 0 {
			select {
			case <-ctx.Done():
				return nil
			case requests := <-e.requests:
				for _, r := range requests.List {
					e.start(r)
				}
			}
		}
		if len(e.finished) < e.held {
			done, err := e.engine.Advance()
			if err != nil && ctx.Err() == nil {
				return err
			}
			e.finished = append(e.finished, done...)
		}
		if len(e.finished) > e.held/3 {
			e.deliver()
		}
	}
	return nil
}

func (e *executor) start(r *wire.Request) {
	s := e.decodeRequest(r, &e.workspace)
	e.held++
	if e.atoms > 0 && s.Stop == nil {
		s.Earlier = slices.Clip(e.walk[:r.Earlier])
		e.walk = append(s.Earlier, *s) //nolint:gocritic // the clip makes it a copy
	}
	for _, ran := range e.outlines {
		hasAtoms := ran != nil && len(ran.Frames.Atoms) > 0 // an engine may leave them out
		if hasAtoms && !s.Outline && s.Frames != nil && ran.Noise == s.Noise && ran.Thermal == s.Thermal && ran.Result.Steps == s.Steps {
			s.Frames.Extend(ran.Frames, 0, ran.Frames.Len(), false)
			s.Result = ran.Result
			e.finished = append(e.finished, s)
			return
		}
	}
	e.engine.Start(s)
}

func (e *executor) deliver() {
	results := &wire.Results{Engine: uint32(e.index)}
	for _, s := range e.finished {
		if s.Tag != uint64(0) {
			results.List = append(results.List, encodeResult(s))
		}
	}
	e.link.send(&wire.Message{Kind: &wire.Message_Results{Results: results}})
	for _, s := range e.finished {
		if s.Outline && s.Frames != nil && e.atoms > 0 {
			e.outlines = [2]*dynamics.Segment{e.outlines[1], s}
		} else {
			e.workspace.Return(s.Frames)
		}
	}
	e.held -= len(e.finished)
	e.finished = nil
}
