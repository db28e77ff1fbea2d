package text

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEachEncodingGivesTheSameText(t *testing.T) {
	for name, raw := range map[string]string{
		"UTF-8":             "\xEF\xBB\xBFaπ\r\n",
		"UTF-16LE":          "\xFF\xFEa\x00\xC0\x03\n\x00",
		"UTF-16BE":          "\xFE\xFF\x00a\x03\xC0\x00\n",
		"unmarked UTF-16LE": "a\x00\xC0\x03\n\x00",
		"unmarked UTF-16BE": "\x00a\x03\xC0\x00\n",
		"UTF-32LE":          "\xFF\xFE\x00\x00a\x00\x00\x00\xC0\x03\x00\x00\n\x00\x00\x00",
		"UTF-32BE":          "\x00\x00\xFE\xFF\x00\x00\x00a\x00\x00\x03\xC0\x00\x00\x00\n",
	} {
		assert.Equal(t, "aπ\n", Decode([]byte(raw)), name)
	}
}
