package actors

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/spex/spex/messages"
)

// depositionActor deposits a part of a cycle's hills for the keeper.
type depositionActor struct{ addresses *addresses }

func (l depositionActor) receive(c actor.Context) error {
	parts, hasParts := c.Message().(messages.Lay)
	if !hasParts {
		return nil
	}
	if err := deposit(parts); err != nil {
		return err
	}
	c.Send(l.addresses.keeper, messages.Laid{})
	return nil
}

func deposit(parts messages.Lay) error {
	for _, part := range parts {
		if err := part.Laying.LayPart(part.Part); err != nil {
			return ofWalkers(part.Table, err)
		}
	}
	return nil
}
