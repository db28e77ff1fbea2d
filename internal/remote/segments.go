package remote

import (
	"cmp"
	"errors"
	"slices"

	"github.com/spex/spex/internal/remote/wire"
	"github.com/spex/spex/physics/dynamics"
)

// codec turns one engine's segments into messages and back.
type codec struct {
	*catalogue
	biases biasCache
}

func newCodec(c *catalogue) *codec { return &codec{catalogue: c, biases: biasCache{forms: c.forms}} }

func encodeBudget(b *dynamics.Budget) *wire.Budget {
	if b == nil {
		return nil
	}
	return &wire.Budget{LogLimit: b.LogLimit, LogTotal: b.LogTotal, Counted: uint32(b.Counted)}
}

func (c *codec) encodeRequest(id uint64, s *dynamics.Segment, earlier int) *wire.Request {
	r := &wire.Request{
		Id: id, Start: &wire.Point{Inputs: s.Start.Inputs, Atoms: s.Start.Atoms, Velocities: s.Velocities},
		Thermal: uint64(s.Thermal), Noise: uint64(s.Noise), Reversed: s.Reversed, Earlier: uint32(earlier),
		Bias: c.biases.encode(s.Bias), Heat: s.Heat, Steps: uint32(s.Steps), Stop: uint32(slices.Index(c.stops, s.Stop)),
		Frames: s.Frames != nil, KeepVelocities: s.KeepVelocities, Outline: s.Outline, Budget: encodeBudget(s.Budget),
		MeasureWork: s.MeasureWork,
	}
	if own := s.Integrator; own != nil {
		r.Integrator = &wire.Integrator{Timestep: own.Timestep, Friction: own.Friction, Overdamped: own.Overdamped, Metropolis: own.Metropolis}
	}
	if s.Stop != nil && len(s.Stop.Names) == 0 {
		r.Stop = 1
	}
	if s.Budget != nil {
		r.BudgetBias = c.biases.encode(s.Budget.Bias)
	}
	return r
}

// decodeRequest panics on a malformed message, which ends the session.
func (c *codec) decodeRequest(r *wire.Request, w *dynamics.Workspace) *dynamics.Segment {
	s := &dynamics.Segment{
		Start: dynamics.Configuration{Inputs: r.Start.Inputs, Atoms: r.Start.Atoms}, Velocities: r.Start.Velocities,
		Thermal: dynamics.Key(r.Thermal), Noise: dynamics.Key(r.Noise), Reversed: r.Reversed,
		Bias: c.biases.decode(r.Bias), Heat: r.Heat, Steps: int(r.Steps), Stop: c.stops[r.Stop],
		KeepVelocities: r.KeepVelocities, Outline: r.Outline, MeasureWork: r.MeasureWork, Tag: r.Id,
	}
	if own := r.Integrator; own != nil {
		s.Integrator = &dynamics.Integrator{Timestep: own.Timestep, Friction: own.Friction, Overdamped: own.Overdamped, Metropolis: own.Metropolis}
	}
	if r.Frames {
		s.Frames = w.Borrow(c.inputs)
	}
	if b := r.Budget; b != nil {
		s.Budget = &dynamics.Budget{Bias: c.biases.decode(r.BudgetBias), LogLimit: b.LogLimit, LogTotal: b.LogTotal, Counted: int(b.Counted)}
	}
	return s
}

func encodeResult(s *dynamics.Segment) *wire.Result {
	result := &s.Result
	r := &wire.Result{Id: s.Tag.(uint64), Steps: uint32(result.Steps), Region: int32(result.Region), Budget: encodeBudget(s.Budget)}
	if result.Err != nil {
		return &wire.Result{Id: r.Id, Steps: r.Steps, Failure: printable(result.Err.Error()), NoForces: result.Failed()}
	}
	r.StartVelocities = result.StartVelocities
	r.Rejected = uint32(result.Rejected)
	r.Work = result.Work
	if s.Stop == nil || len(s.Stop.Names) == 0 {
		r.End = &wire.Point{Inputs: result.End.Inputs, Atoms: result.End.Atoms, Velocities: result.Velocities}
	}
	if f := s.Frames; f != nil {
		column := func(values []float64) *wire.Column { return &wire.Column{Values: values} }
		row := func(values []float32) *wire.Row { return &wire.Row{Values: values} }
		r.Columns = convert(f.Columns, column)
		r.Velocities = convert(f.Velocities, column)
		if !s.Outline {
			r.Atoms = convert(f.Atoms, row)
			r.AtomVelocities = convert(f.AtomVelocities, row)
		}
	}
	return r
}

func convert[From, To any](from []From, each func(From) To) (to []To) {
	for _, item := range from {
		to = append(to, each(item))
	}
	return to
}

var errMalformed = errors.New("it sent a result that does not fit its request")

// failure is a trajectory's, in the worker's words.
type failure struct {
	words    string
	noForces bool
}

func (f failure) Error() string { return f.words }

func (f failure) Is(other error) bool { return f.noForces && other == dynamics.ErrNoForces }

// decodeResult leaves the segment as it was if the result does not fit it.
func (c *codec) decodeResult(r *wire.Result, s *dynamics.Segment) error {
	if r.Failure != "" {
		s.Result = dynamics.Result{Steps: min(int(r.Steps), s.Steps), Region: dynamics.Nowhere, Err: failure{printable(r.Failure), r.NoForces}}
		return nil
	}
	frames := dynamics.Frames{
		Columns: convert(r.Columns, (*wire.Column).GetValues), Velocities: convert(r.Velocities, (*wire.Column).GetValues),
		Atoms: convert(r.Atoms, (*wire.Row).GetValues), AtomVelocities: convert(r.AtomVelocities, (*wire.Row).GetValues),
	}
	if !c.endFits(r, s) || s.Frames != nil && !c.framesFit(&frames, s, r) {
		return errMalformed
	}
	s.Result = dynamics.Result{
		Steps: int(r.Steps), Region: int(r.Region), StartVelocities: r.StartVelocities, Rejected: min(int(r.Rejected), s.Steps), Work: r.Work,
		End: dynamics.Configuration{Inputs: r.End.GetInputs(), Atoms: r.End.GetAtoms()}, Velocities: r.End.GetVelocities(),
	}
	if s.Frames != nil {
		*s.Frames = frames
	}
	if s.Budget != nil {
		s.Budget.LogTotal = r.Budget.LogTotal
		s.Budget.Counted = int(r.Budget.Counted)
	}
	return nil
}

// velocities is how many a point has, if it has any.
func (c *catalogue) velocities() int { return cmp.Or(c.atoms, c.inputs) }

func (c *codec) endFits(r *wire.Result, s *dynamics.Segment) bool {
	steps := int(r.Steps)
	region := int(r.Region)
	if s.Stop == nil || len(s.Stop.Names) == 0 {
		n := len(r.End.GetVelocities())
		return steps == s.Steps && region == dynamics.Nowhere && len(r.End.GetInputs()) == c.inputs && len(r.End.GetAtoms()) == c.atoms &&
			(n == 0 || n == c.velocities())
	}
	return steps <= s.Steps && steps >= c.stride && region >= dynamics.Nowhere && region < len(s.Stop.Names) &&
		(!s.KeepVelocities || len(r.StartVelocities) == c.velocities()) &&
		(s.Budget == nil || r.Budget != nil && (region == dynamics.Nowhere || int(r.Budget.Counted) < steps/c.stride))
}

func (c *codec) framesFit(f *dynamics.Frames, s *dynamics.Segment, r *wire.Result) bool {
	n := int(r.Steps) / c.stride
	atomRows := 0
	if c.atoms > 0 && !s.Outline {
		atomRows = n
	}
	velocityColumns := 0
	if s.KeepVelocities && c.atoms == 0 {
		velocityColumns = c.inputs
	}
	velocityRows := 0
	if s.KeepVelocities {
		velocityRows = atomRows
	}
	return isTable(f.Columns, c.inputs, n) && isTable(f.Velocities, velocityColumns, n) &&
		isTable(f.Atoms, atomRows, c.atoms) && isTable(f.AtomVelocities, velocityRows, c.atoms)
}

func isTable[T any](table [][]T, rows, length int) bool {
	return len(table) == rows && !slices.ContainsFunc(table, func(row []T) bool { return len(row) != length })
}
