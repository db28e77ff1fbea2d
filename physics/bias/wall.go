package bias

import "github.com/spex/spex/physics/formula"

// withWall returns the form with a wall added to its energy. A nil wall leaves it as it is.
func (f *Form) withWall(wall *formula.Formula) *Form {
	if wall == nil {
		return f
	}
	walled := *f
	walled.Wall = wall
	if f.Wall != nil {
		walled.Wall = f.Wall.Add(wall)
	}
	walled.Energy = f.Energy.Add(wall)
	walled.logWeight = newForm(walled.Energy, f.KT).logWeight
	return &walled
}

// BesideWall returns fixed biases, such as umbrella windows, with a wall added to each. Those that
// shared a form still do. A nil wall adds nothing.
func BesideWall(wall *formula.Formula, biases []*Bias) (walled []*Bias) {
	forms := map[*Form]*Form{}
	for _, b := range biases {
		if forms[b.Form] == nil {
			forms[b.Form] = b.Form.withWall(wall)
		}
		walled = append(walled, &Bias{Form: forms[b.Form], Bindings: b.Bindings, Offset: b.Offset})
	}
	return walled
}
