// Package analysis turns a run's records into estimates with standard errors, and says which of
// them are in doubt.
package analysis

import (
	"encoding/json"
	"fmt"
	"math"
)

// Estimate is a value with one standard error. What the data cannot tell is NaN, and null in JSON.
type Estimate struct {
	Value float64
	Error float64
}

type jsonEstimate struct {
	Value *float64 `json:"value"`
	Error *float64 `json:"error"`
}

func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// MarshalJSON implements json.Marshaler.
func (e Estimate) MarshalJSON() ([]byte, error) {
	return json.Marshal(jsonEstimate{finite(e.Value), finite(e.Error)})
}

// String gives the error to two digits, and the value to the same place.
func (e Estimate) String() string {
	switch {
	case finite(e.Value) == nil:
		return "no data"
	case finite(e.Error) == nil:
		return fmt.Sprintf("%.3g ± unknown", e.Value)
	case e.Error < 1e-12*math.Abs(e.Value) || e.Error == 0:
		return fmt.Sprintf("%.6g", e.Value)
	}
	exponent := math.Floor(math.Log10(max(math.Abs(e.Value), e.Error)))
	digits := int(exponent-math.Floor(math.Log10(e.Error))) + 1
	if exponent < -2 || exponent > 4 {
		scale := math.Pow(10, exponent)
		return fmt.Sprintf("(%.*f ± %.*f)e%d", digits, e.Value/scale, digits, e.Error/scale, int(exponent))
	}
	decimals := max(digits-int(exponent), 0)
	return fmt.Sprintf("%.*f ± %.*f", decimals, e.Value, decimals, e.Error)
}

func (e Estimate) scaled(c float64) Estimate { return Estimate{e.Value * c, e.Error * math.Abs(c)} }

// minusLog is −ln of the estimate.
func (e Estimate) minusLog() Estimate { return Estimate{-math.Log(e.Value), e.Error / e.Value} }

func (e Estimate) relativeError() float64 { return e.Error / math.Abs(e.Value) }

// widened adds an independent error.
func (e Estimate) widened(by float64) Estimate { return Estimate{e.Value, math.Hypot(e.Error, by)} }

// errorsApart is the difference of two independent estimates, in units of its error.
func errorsApart(a, b Estimate) float64 {
	return math.Abs(a.Value-b.Value) / math.Hypot(a.Error, b.Error)
}

func unknown() Estimate { return Estimate{math.NaN(), math.NaN()} }
