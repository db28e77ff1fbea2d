package description

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEachRuleHoldsFromItsFormatOn(t *testing.T) {
	assert.Equal(t, Format-1, reflect.TypeFor[Rules]().NumField(), "each format after the first has a struct")
	for format := range Format + 1 { // 0 is a new run
		rules := reflect.ValueOf(Source{Format: format}.Rules())
		for i := range rules.NumField() {
			group := rules.Field(i)
			for j := range group.NumField() {
				assert.Equal(t, format == 0 || format >= i+2, group.Field(j).Bool(), "%s in format %d", group.Type().Field(j).Name, format)
			}
		}
	}
}
