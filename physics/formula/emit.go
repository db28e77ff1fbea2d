package formula

import "github.com/spex/spex/physics/internal/lanes"

// Emit adds the formulas to a lane program, for engines that build kernels of their own.
// A condition comes out as a mask.
func Emit(b *lanes.Builder, inputs, parameters func(i int) lanes.Value, formulas ...*Formula) []lanes.Value {
	e := emitter{
		b: b, load: map[kind]func(int) lanes.Value{input: inputs, parameter: parameters},
		done: map[*Formula]lanes.Value{}, loaded: map[leaf]lanes.Value{}, gathered: map[*Formula][4]lanes.Value{},
	}
	values := make([]lanes.Value, len(formulas))
	for i, f := range formulas {
		values[i] = e.emit(f)
	}
	return values
}

// leaf is an input or a parameter.
type leaf struct {
	kind  kind
	index int
}

type emitter struct {
	b        *lanes.Builder
	load     map[kind]func(int) lanes.Value
	done     map[*Formula]lanes.Value
	loaded   map[leaf]lanes.Value
	gathered map[*Formula][4]lanes.Value
}

func (e *emitter) emit(f *Formula) lanes.Value {
	if v, ok := e.done[f]; ok {
		return v
	}
	var args [3]lanes.Value
	for i, arg := range f.args {
		args[i] = e.emit(arg)
	}
	e.done[f] = e.operation(f, args[0], args[1], args[2])
	return e.done[f]
}

func (e *emitter) operation(f *Formula, x, y, z lanes.Value) lanes.Value {
	b := e.b
	switch f.kind {
	case constant:
		return b.Const(f.value)
	case input, parameter:
		key := leaf{f.kind, f.index}
		if _, ok := e.loaded[key]; !ok {
			e.loaded[key] = e.load[f.kind](f.index)
		}
		return e.loaded[key]
	case lookup:
		if _, ok := e.gathered[f.args[0]]; !ok {
			e.gathered[f.args[0]] = b.Gather(x)
		}
		return e.gathered[f.args[0]][f.index]
	case sum:
		return b.Add(x, y)
	case difference:
		return b.Sub(x, y)
	case product:
		return b.Mul(y, x) // a constant comes second, where it can be read from memory
	case quotient:
		return b.Div(x, y)
	case wholePower:
		return e.wholePower(x, f.index)
	case power:
		if base, ok := f.args[0].Value(); ok {
			return b.Exp(b.Mul(y, e.emit(Call("log", Constant(base)))))
		}
		return b.Exp(b.Mul(y, b.Log(x)))
	case call:
		return f.function.emit(b, x, y)
	case choice:
		return b.Select(x, y, z)
	case gate, both:
		return b.And(x, y)
	case less:
		return b.Less(x, y)
	case lessEqual:
		return b.LessEqual(x, y)
	case equal:
		return b.Equal(x, y)
	case either:
		return b.Or(x, y)
	default:
		return b.Not(x)
	}
}

func (e *emitter) wholePower(x lanes.Value, n int) lanes.Value {
	switch {
	case n == 1:
		return x
	case n%2 == 1:
		return e.b.Mul(e.wholePower(x, n-1), x)
	}
	half := e.wholePower(x, n/2)
	return e.b.Mul(half, half)
}
