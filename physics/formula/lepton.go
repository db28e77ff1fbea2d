package formula

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

var leptonForms = map[kind]string{
	sum: "%s + %s", difference: "%s - %s", product: "%s*%s", quotient: "%s/%s", power: "%s^%s",
	choice: "select(%s, %s, %s)", gate: "select(%s, %s, 0)",
	less: "1 - step(%s - %s)", lessEqual: "step(%[2]s - %[1]s)", equal: "delta(%s - %s)",
	both: "min(%s, %s)", either: "max(%s, %s)", negation: "1 - %s",
}

// Lepton writes formulas in the language of OpenMM's custom forces. It returns a name for each,
// and the definitions that must follow an expression of those names. There must be no Lookup.
func Lepton(inputs, parameters func(i int) string, formulas ...*Formula) (names []string, definitions string) {
	named := map[*Formula]string{}
	lines := []string{}
	parts := node(sum, formulas...).parts()
	for i, f := range parts[:len(parts)-1] {
		switch f.kind {
		case constant:
			named[f] = "(" + strconv.FormatFloat(f.value, 'g', -1, 64) + ")"
		case input:
			named[f] = inputs(f.index)
		case parameter:
			named[f] = parameters(f.index)
		default:
			named[f] = fmt.Sprint("part", i)
			lines = append(lines, "; "+named[f]+" = "+f.lepton(named))
		}
	}
	for _, f := range formulas {
		names = append(names, named[f])
	}
	slices.Reverse(lines) // a name is defined after its uses
	return names, strings.Join(lines, "")
}

func (f *Formula) lepton(named map[*Formula]string) string {
	var args []any
	for _, arg := range f.args {
		args = append(args, named[arg])
	}
	switch {
	case f.kind == wholePower:
		return fmt.Sprintf("%s^%d", args[0], f.index)
	case f.kind != call:
		return fmt.Sprintf(leptonForms[f.kind], args...)
	case f.function.name == "wrap":
		return fmt.Sprintf("%[1]s + 6.283185307179586*floor(0.5 - %[1]s/6.283185307179586)", args[0])
	}
	return fmt.Sprintf(f.function.name+"(%s"+strings.Repeat(", %s", len(args)-1)+")", args...)
}
