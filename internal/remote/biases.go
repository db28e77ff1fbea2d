package remote

import (
	"math"
	"slices"

	"github.com/spex/spex/internal/remote/wire"
	"github.com/spex/spex/physics/bias"
)

const biasSlots = 12

// biasCache is the snapshots that both ends of an engine have. A new one travels as its changes
// from the latest of its form.
type biasCache struct {
	forms  []*bias.Form
	slots  [1 + biasSlots]*bias.Bias // the first stays empty
	latest int
}

func (c *biasCache) encode(b *bias.Bias) *wire.Bias {
	if b == nil {
		return nil
	}
	if slot := slices.Index(c.slots[:], b); slot > 0 {
		return &wire.Bias{Slot: uint32(slot), Known: true}
	}
	out := &wire.Bias{Form: uint32(slices.Index(c.forms, b.Form)), Parameters: b.Parameters, Size: uint32(len(b.Table))}
	if len(b.Table) == 0 {
		return out
	}
	var base []float64
	for age := biasSlots - 1; age >= 0; age-- {
		slot := 1 + (c.latest-1-age+2*biasSlots)%biasSlots
		if old := c.slots[slot]; old != nil && old.Form == b.Form && len(old.Table) == len(b.Table) {
			out.Base = uint32(slot)
			base = old.Table
		}
	}
	changing := false
	for i, value := range b.Table {
		was := changing
		changing = base == nil || math.Float64bits(value) != math.Float64bits(base[i])
		if !changing {
			continue
		}
		if !was {
			out.Starts = append(out.Starts, uint32(i))
			out.Lengths = append(out.Lengths, 0)
		}
		out.Lengths[len(out.Lengths)-1]++
		out.Values = append(out.Values, value)
	}
	c.latest = 1 + c.latest%biasSlots
	c.slots[c.latest] = b
	out.Slot = uint32(c.latest)
	return out
}

// decode panics on a malformed message, which ends the session.
func (c *biasCache) decode(in *wire.Bias) *bias.Bias {
	if in == nil {
		return nil
	}
	if in.Known {
		return c.slots[in.Slot]
	}
	b := &bias.Bias{Form: c.forms[in.Form]}
	b.Parameters = in.Parameters
	if in.Slot == 0 {
		return b
	}
	b.Table = make([]float64, min(in.Size, bias.MaxNodes))
	if in.Base > 0 {
		copy(b.Table, c.slots[in.Base].Table)
	}
	values := in.Values
	for i, start := range in.Starts {
		copied := copy(b.Table[start:], values[:in.Lengths[i]])
		values = values[copied:]
	}
	c.slots[in.Slot] = b
	return b
}
