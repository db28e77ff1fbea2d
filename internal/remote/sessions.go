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
	// briefed says that it has been sent the system, and unanswered how many were sent without a Ready.
	briefed    bool
	unanswered int
	proxies    []*proxy
	end        context.CancelFunc
}

func (l *Listener) receive(message any) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	switch p := message.(type) {
	case broken:
		for _, m := range l.workers {
			if m.peer == string(p) {
				l.drop(m, errors.New("its connection broke"))
			}
		}
	case *wire.Packet:
		m := l.workers[p.Session]
		if m == nil {
			m = &joinedWorker{link: newLink(l.node, p.Sender, p.Session), end: func() {}}
			if p.Kind == wire.Packet_RESET || p.Kind == wire.Packet_END {
				return
			}
			l.workers[p.Session] = m
		}
		whole, err := m.take(p)
		if err == nil && whole != nil {
			err = l.handle(m, whole)
		}
		if err != nil {
			l.drop(m, err)
		}
	}
}

func (l *Listener) handle(m *joinedWorker, message *wire.Message) error {
	switch kind := message.Kind.(type) {
	case *wire.Message_Hello:
		l.greet(m, kind.Hello)
	case *wire.Message_Ready:
		return l.seat(m, kind.Ready)
	case *wire.Message_Notice:
		l.Log.Warn().Str("worker", m.name).Msg(printable(kind.Notice))
	case *wire.Message_Results:
		if int(kind.Results.Engine) >= len(m.proxies) {
			return nil // from before the system changed
		}
		select {
		case m.proxies[kind.Results.Engine].results <- kind.Results:
		default:
			return errMalformed
		}
	}
	return nil
}

func (l *Listener) greet(m *joinedWorker, hello *wire.Hello) {
	name := printable(hello.Host + " " + m.peer)
	switch {
	case l.ended:
		m.signal(wire.Packet_END, "")
	case hello.Version != l.Version:
		reason := printable(fmt.Sprintf("the worker has spex %s and the run has %s; use the same binary for both", hello.Version, l.Version))
		l.Log.Warn().Str("worker", name).Msg("refused: " + reason)
		m.signal(wire.Packet_END, reason)
		delete(l.workers, m.session)
	case m.name == "":
		if hello.Architecture != runtime.GOARCH {
			l.Log.Warn().Str("worker", name).Msg("it has another processor architecture, which may give other bits")
		}
		m.name = name
		l.brief(m)
	}
}

func (l *Listener) brief(m *joinedWorker) {
	if l.attachment != nil && m.name != "" {
		m.briefed, m.unanswered = true, m.unanswered+1
		m.send(&wire.Message{Kind: &wire.Message_System{System: l.system}})
	}
}

func (l *Listener) seat(m *joinedWorker, ready *wire.Ready) error {
	if m.unanswered--; m.unanswered < 0 || ready.Engines < 1 || ready.Engines > maxEngines || ready.Lanes < 1 || ready.Lanes > maxLanes {
		return errors.New("it offered engines that cannot be")
	}
	if m.unanswered > 0 || !m.briefed {
		return nil
	}
	alive, end := context.WithCancel(context.Background())
	m.end = end
	for i := range int(ready.Engines) {
		p := &proxy{
			codec: newCodec(l.catalogue), link: m.link, index: i, lanes: int(ready.Lanes), alive: alive,
			results: make(chan *wire.Results, maxUnread), pending: map[uint64]*dynamics.Segment{},
			drop: func(cause error) {
				l.mutex.Lock()
				defer l.mutex.Unlock()
				l.drop(m, cause)
			},
		}
		if p.lanes > 1 {
			p.lanes *= lanesAhead
		}
		m.proxies = append(m.proxies, p)
		l.pool.Add(fmt.Sprintf("%s/%d", m.peer, i), p)
	}
	l.Log.Info().Str("worker", m.name).Int("engines", len(m.proxies)).Msg("a worker has joined")
	return nil
}

// drop ends a session. Whatever comes from it later is ignored.
func (l *Listener) drop(m *joinedWorker, cause error) {
	if l.workers[m.session] != m {
		return
	}
	delete(l.workers, m.session)
	m.end()
	m.signal(wire.Packet_RESET, "the run has dropped this worker: "+cause.Error())
	if m.name == "" || l.attachment == nil {
		return
	}
	l.Log.Warn().Str("worker", m.name).Msgf("a worker is gone, and its segments will be run again: %v", cause)
	if l.alone && len(l.workers) == 0 {
		l.Log.Warn().Msg("no worker is left; waiting for one")
	}
}
