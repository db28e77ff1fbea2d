package text

import (
	"bytes"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Undecodable stands in for bytes that are not UTF-8. No code page is guessed, so it is
// harmless in a comment and a mistake anywhere else.
const Undecodable = "\uFFFD"

var newlines = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\uFEFF", "")

// Decode turns a text file into UTF-8 with \n for line ends and no byte-order marks.
func Decode(raw []byte) string {
	if wide := wideEncoding(raw); wide != nil {
		if decoded, err := wide.NewDecoder().Bytes(raw); err == nil {
			raw = decoded
		}
	}
	return strings.TrimRight(newlines.Replace(strings.ToValidUTF8(string(raw), Undecodable)), "\x00\x1a")
}

// wideEncoding goes by the byte-order mark, or else by the zero beside a first ASCII letter.
// unicode.BOMOverride knows neither UTF-32 nor unmarked UTF-16, and run folders keep their input as it was saved.
func wideEncoding(raw []byte) encoding.Encoding {
	starts := func(prefix string) bool { return bytes.HasPrefix(raw, []byte(prefix)) }
	switch {
	case len(raw) < 2:
	case starts("\xFF\xFE\x00\x00") || starts("\x00\x00\xFE\xFF"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xFF\xFE") || raw[0] != 0 && raw[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xFE\xFF") || raw[0] == 0 && raw[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}
