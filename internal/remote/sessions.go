package remote

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/spex/spex/internal/remote/wire"
	"github.com/spex/spex/physics/dynamics"
)

const (
	maxEngines, maxLanes = 4096, 64
	// lanesAhead is how many times its lanes an engine is given, to hide the way there and back.
	lanesAhead = 4
	// maxUnread is well above the jobs that an engine can hold.
	maxUnread = 4096
)

// joinedWorker is a worker as the listener sees it. The listener's mutex guards all of this file.
type joinedWorker struct {
	*link
	name string // empty until it has said hello
	// hasSystem says that it has been sent the system, and unanswered how many were sent without a Ready.
	hasSystem  bool
	unanswered int
	proxies    []*proxy
	end        context.CancelFunc
}

func (l *Listener) receive(message any) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	switch p := message.(type) {
	case broken:
		for _, w := range l.workers {
			if w.peer == string(p) {
				l.drop(w, errors.New("its connection broke"))
			}
		}
	case *wire.Packet:
		w := l.workers[p.Session]
		if w == nil {
			if p.Kind == wire.Packet_RESET || p.Kind == wire.Packet_END {
				return
			}
			w = &joinedWorker{link: newLink(l.node, p.Sender, p.Session), end: func() {}}
			l.workers[p.Session] = w
		}
		whole, err := w.take(p)
		if err == nil && whole != nil {
			err = l.handle(w, whole)
		}
		if err != nil {
			l.drop(w, err)
		}
	}
}

func (l *Listener) handle(w *joinedWorker, message *wire.Message) error {
	switch kind := message.Kind.(type) {
	case *wire.Message_Hello:
		l.greet(w, kind.Hello)
	case *wire.Message_Ready:
		return l.addEngines(w, kind.Ready)
	case *wire.Message_Notice:
		l.Log.Warn().Str("worker", w.name).Msg(printable(kind.Notice))
	case *wire.Message_Results:
		if int(kind.Results.Engine) >= len(w.proxies) {
			return nil // from before the system changed
		}
		select {
		case w.proxies[kind.Results.Engine].results <- kind.Results:
		default:
			return errMalformed
		}
	}
	return nil
}

func (l *Listener) greet(w *joinedWorker, hello *wire.Hello) {
	name := printable(hello.Host + " " + w.peer)
	switch {
	case l.ended:
		w.signal(wire.Packet_END, "")
	case hello.Version != l.Version:
		l.refuse(w, name, printable(fmt.Sprintf("the worker has spex %s and the run has %s; use the same binary for both", hello.Version, l.Version)))
	case w.name == "":
		if hello.Architecture != runtime.GOARCH {
			l.Log.Warn().Str("worker", name).Msg("it has another processor architecture, so its results may not be bitwise identical")
		}
		w.name = name
		l.sendSystem(w)
	}
}

func (l *Listener) refuse(w *joinedWorker, name, reason string) {
	l.Log.Warn().Str("worker", name).Msg("refused: " + reason)
	w.signal(wire.Packet_END, reason)
	delete(l.workers, w.session)
}

func (l *Listener) sendSystem(w *joinedWorker) {
	if l.attachment != nil && l.offered && w.name != "" {
		w.hasSystem = true
		w.unanswered++
		w.send(&wire.Message{Kind: &wire.Message_System{System: l.system}})
	}
}

func (l *Listener) addEngines(w *joinedWorker, ready *wire.Ready) error {
	w.unanswered--
	if w.unanswered < 0 || ready.Engines < 1 || ready.Engines > maxEngines || ready.Lanes < 1 || ready.Lanes > maxLanes {
		return errors.New("it offered an invalid number of engines or lanes")
	}
	if w.unanswered > 0 || !w.hasSystem {
		return nil
	}
	alike, refusal := l.examine(w, ready)
	if refusal != "" {
		l.refuse(w, w.name, refusal)
		return nil
	}
	alive, end := context.WithCancel(context.Background())
	w.end = end
	for i := range int(ready.Engines) {
		p := &proxy{
			codec: newCodec(l.catalogue), link: w.link, index: i, lanes: int(ready.Lanes), alive: alive, alike: alike,
			results: make(chan *wire.Results, maxUnread), pending: map[uint64]*dynamics.Segment{},
			drop: func(cause error) {
				l.mutex.Lock()
				defer l.mutex.Unlock()
				l.drop(w, cause)
			},
		}
		if p.lanes > 1 {
			p.lanes *= lanesAhead
		}
		w.proxies = append(w.proxies, p)
		l.pool.Add(fmt.Sprintf("%s/%d", w.peer, i), p)
	}
	l.Log.Info().Str("worker", w.name).Int("engines", len(w.proxies)).Msg("a worker has joined")
	return nil
}

// drop ends a session. Whatever comes from it later is ignored.
func (l *Listener) drop(w *joinedWorker, cause error) {
	if l.workers[w.session] != w {
		return
	}
	delete(l.workers, w.session)
	w.end()
	w.signal(wire.Packet_RESET, "the run has dropped this worker: "+cause.Error())
	if w.name == "" || l.attachment == nil {
		return
	}
	l.Log.Warn().Str("worker", w.name).Msgf("a worker is gone, and its segments will be run again: %v", cause)
	if l.alone && len(l.workers) == 0 {
		l.Log.Warn().Msg("no worker is left; waiting for one")
	}
}
