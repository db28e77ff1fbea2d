package remote

import (
	"context"
	"fmt"
	"sync"

	"github.com/spex/spex/internal/remote/wire"
)

// lender is a worker's engines during one session. It has a goroutine of its own, so that beats go
// on while it makes them.
type lender struct {
	worker   *Worker
	link     *link
	messages chan *wire.Message
	failure  chan error
	stop     context.CancelFunc
	stopped  sync.WaitGroup

	executors []*executor
	running   sync.WaitGroup
}

func newLender(ctx context.Context, w *Worker, l *link) *lender {
	c := &lender{worker: w, link: l, messages: make(chan *wire.Message, maxUnread), failure: make(chan error, 1)}
	ctx, c.stop = context.WithCancel(ctx)
	c.stopped.Go(func() {
		defer c.closeEngines()
		c.guard(func() error { return c.work(ctx) })
	})
	return c
}

// guard turns a panic, such as a malformed request causes, into the end of the session.
func (c *lender) guard(work func() error) {
	defer func() {
		if r := recover(); r != nil {
			c.fail(interrupted{fmt.Errorf("a message could not be carried out: %v", r)})
		}
	}()
	if err := work(); err != nil {
		c.fail(err)
	}
}

func (c *lender) fail(err error) {
	select {
	case c.failure <- err:
	default:
	}
}

func (c *lender) hand(m *wire.Message) { c.messages <- m }

func (c *lender) dismiss() {
	c.stop()
	c.stopped.Wait()
}

func (c *lender) work(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case m := <-c.messages:
			if requests := m.GetRequests(); requests != nil {
				c.executors[requests.Engine].requests <- requests
			} else if system := m.GetSystem(); system != nil {
				if err := c.startEngines(ctx, system); err != nil {
					return err
				}
			}
		}
	}
}

func (c *lender) startEngines(ctx context.Context, encoded *wire.System) error {
	c.closeEngines()
	sim, system, err := decodeSystem(encoded)
	if err != nil {
		return fmt.Errorf("the run's system cannot be read: %v", err) //nolint:errorlint // it is no mistake of this user's
	}
	engines, err := c.worker.Engines(ctx, sim, system, func(trouble string) {
		c.link.send(&wire.Message{Kind: &wire.Message_Notice{Notice: printable(trouble)}})
	})
	if err != nil {
		return err
	}
	catalogue := newCatalogue(sim, system)
	for i, engine := range engines {
		e := &executor{codec: newCodec(catalogue), engine: engine, index: i, link: c.link, requests: make(chan *wire.Requests, maxUnread)}
		alive, stop := context.WithCancel(ctx)
		e.stop, c.executors = stop, append(c.executors, e)
		c.running.Go(func() { c.guard(func() error { return e.run(alive) }) })
	}
	c.link.send(&wire.Message{Kind: &wire.Message_Ready{Ready: &wire.Ready{Engines: uint32(len(engines)), Lanes: uint32(engines[0].Lanes())}}})
	c.worker.Log.Info().Str("run", c.link.peer).Msg("joined")
	return nil
}

func (c *lender) closeEngines() {
	for _, e := range c.executors {
		e.stop()
		_ = e.engine.Close() // it only interrupts
	}
	c.running.Wait()
	c.executors = nil
}
