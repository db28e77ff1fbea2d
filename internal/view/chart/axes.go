package chart

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// span is a range of values. It is empty while low is above high.
type span struct {
	low, high float64
	log       bool
}

func newSpan(log bool) span { return span{math.Inf(1), math.Inf(-1), log} }

func (s *span) shows(x float64) bool { return math.Abs(x) < 1e300 && (!s.log || x > 1e-300) }

func (s *span) include(values ...float64) {
	for _, x := range values {
		if s.shows(x) {
			s.low, s.high = min(s.low, x), max(s.high, x)
		}
	}
}

func (c *Chart) ranges() (x, y span) {
	x, y = newSpan(c.X.Log), newSpan(c.Y.Log)
	if c.Bars != nil {
		y.include(-0.5, float64(len(c.Bars))-0.5)
		for row := range c.Bars {
			x.include(0, c.stacked(row, len(c.Series)))
		}
		return x, y
	}
	for _, s := range c.Series {
		for i := range s.X {
			if x.shows(s.X[i]) && y.shows(s.Y[i]) {
				x.include(s.X[i])
				y.include(s.Y[i])
				if s.Error != nil && !y.log {
					y.include(s.Y[i]-s.Error[i], s.Y[i]+s.Error[i])
				}
			}
		}
	}
	if f := c.Field; f != nil {
		x.include(f.Low[0], f.High[0])
		y.include(f.Low[1], f.High[1])
	}
	return x, y
}

// stacked is how far a row's bar reaches with the first n series.
func (c *Chart) stacked(row, n int) (total float64) {
	for _, s := range c.Series[:n] {
		total += s.X[row]
	}
	return total
}

// padded adds a margin, and gives a single value some room.
func (s span) padded(margin float64) span {
	if s.log {
		logs := span{low: math.Log(s.low), high: math.Log(s.high)}.padded(margin)
		return span{math.Exp(logs.low), math.Exp(logs.high), true}
	}
	size := max(math.Abs(s.low), math.Abs(s.high))
	switch {
	case !(s.low <= s.high) || size < 1e-290:
		return span{low: -1, high: 1}
	case s.high-s.low < 1e-9*size:
		return span{low: s.low - size/10, high: s.high + size/10}
	}
	return span{low: s.low - margin*(s.high-s.low), high: s.high + margin*(s.high-s.low)}
}

func setAxis(a *plot.Axis, asked Axis, s span, margin float64) {
	s = s.padded(margin)
	if asked.Max > asked.Min {
		s.low, s.high = asked.Min, asked.Max
	}
	a.Min = s.low
	a.Max = s.high
	a.Padding = 0
	a.Tick.Label.Font = sans(11)
	a.Tick.Length = 4
	a.Tick.Marker = plot.TickerFunc(roundTicks)
	if s.log {
		a.Scale = plot.LogScale{}
		a.Tick.Marker = plot.TickerFunc(logTicks)
	}
}

func tickAt(x float64) plot.Tick {
	label := strconv.FormatFloat(x, 'g', 10, 64)
	if size := math.Abs(x); size >= 1e5 || size < 1e-3 && size > 0 {
		digits, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', 9, 64), "e")
		exponent, _ := strconv.Atoi(power)
		label = strings.TrimSuffix(strings.TrimRight(digits, "0"), ".") + "e" + strconv.Itoa(exponent)
	}
	return plot.Tick{Value: x, Label: strings.ReplaceAll(label, "-", "−")}
}

// roundTicks are multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	const most = 6.5
	step := math.Pow(10, math.Floor(math.Log10((high-low)/most)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > most {
			step *= factor
		}
	}
	for n := math.Ceil(low/step - 1e-9); n*step <= high+1e-9*step; n++ {
		ticks = append(ticks, tickAt(n*step+0))
	}
	return ticks
}

func logTicks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high / low)
	if decades < 1 {
		return roundTicks(low, high)
	}
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power += math.Ceil(decades / 7) {
		for _, leading := range []float64{1, 2, 5} {
			if x := leading * math.Pow(10, power); x >= low && x <= high && (leading == 1 || decades < 2.3) {
				ticks = append(ticks, tickAt(x))
			}
		}
	}
	return ticks
}
