package actors

import (
	"fmt"
	"runtime/debug"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/spex/spex/messages"
)

// receiver is an actor that can fail.
type receiver interface {
	receive(actor.Context) error
}

type receiverFunc func(actor.Context) error

func (f receiverFunc) receive(c actor.Context) error { return f(c) }

// guard reports an actor's error or panic, and keeps further messages from it. Left alone,
// protoactor would restart the actor with its message lost, and the run would hang.
type guard struct {
	inner  receiver
	fail   func(error)
	failed bool
}

func (g *guard) Receive(c actor.Context) {
	_, isHalt := c.Message().(messages.Halt)
	if g.failed && !isHalt {
		return
	}
	var err error
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("internal error in %T: %v\n%s", g.inner, r, debug.Stack())
		}
		if err != nil {
			g.failed = true
			g.fail(err)
		}
	}()
	err = g.inner.receive(c)
}

func (p *Pool) spawn(r receiver, fail func(error), d actor.Dispatcher) *actor.PID {
	g := &guard{inner: r, fail: fail}
	return p.system.Root.Spawn(actor.PropsFromProducer(func() actor.Actor { return g }, actor.WithDispatcher(d)))
}

func (p *Pool) spawnInline(r receiver, fail func(error)) *actor.PID {
	return p.spawn(r, fail, actor.NewSynchronizedDispatcher(messagesBeforeYield))
}
