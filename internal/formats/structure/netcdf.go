package structure

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// This file reads the classic NetCDF format, in the three versions that differ in the width of their integers.

var errNetCDFHeader = errors.New("the NetCDF file is cut short or damaged within its header")

const (
	netCDFChar   = 2
	netCDFFloat  = 5
	netCDFDouble = 6
)

// netCDFWidths has the size in bytes of each data type.
var netCDFWidths = map[int]int{1: 1, netCDFChar: 1, 3: 2, 4: 4, netCDFFloat: 4, netCDFDouble: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}

func isNetCDF(content []byte) bool {
	return len(content) > 3 && bytes.HasPrefix(content, []byte("CDF")) && bytes.ContainsAny(content[3:4], "\x01\x02\x05")
}

// netCDFValues is an array of one data type.
type netCDFValues struct {
	kind int
	data []byte
}

// reals is empty unless the values are floating-point numbers.
func (v netCDFValues) reals() (numbers []float64) {
	for rest := v.data; v.kind == netCDFFloat && len(rest) >= 4; rest = rest[4:] {
		numbers = append(numbers, float64(math.Float32frombits(binary.BigEndian.Uint32(rest))))
	}
	for rest := v.data; v.kind == netCDFDouble && len(rest) >= 8; rest = rest[8:] {
		numbers = append(numbers, math.Float64frombits(binary.BigEndian.Uint64(rest)))
	}
	return numbers
}

func (v netCDFValues) text() string { return string(bytes.Trim(v.data, "\x00 ")) }

type netCDFVariable struct {
	name       string
	attributes map[string]netCDFValues
	kind       int
	// perRecord says that the variable has values in each record. Then size is that of one record's.
	perRecord    bool
	offset, size int
}

// netCDF is a file with its header read. A record is a frame.
type netCDF struct {
	content             []byte
	variables           map[string]netCDFVariable
	records, recordSize int
}

// netCDFReader reads a header, which is in XDR.
type netCDFReader struct {
	xdrReader
	version byte
}

// readNetCDF also checks that the file has all the values that its header announces.
func readNetCDF(content []byte) (*netCDF, error) {
	r := &netCDFReader{xdrReader{rest: content[4:]}, content[3]}
	file := &netCDF{content: content, variables: map[string]netCDFVariable{}, records: r.count()}
	var dimensions []int
	r.list(func(string) { dimensions = append(dimensions, r.count()) })
	r.attributes()
	var inOrder []netCDFVariable
	r.list(func(name string) {
		v := r.variable(dimensions)
		v.name = name
		file.variables[name] = v
		inOrder = append(inOrder, v)
		if v.perRecord {
			file.recordSize += (v.size + 3) &^ 3
		}
	})
	if r.damaged {
		return nil, errNetCDFHeader
	}
	for _, v := range inOrder {
		room := len(content) - v.offset - v.size
		switch {
		case !v.perRecord && room < 0:
			return nil, fmt.Errorf("the NetCDF file is cut short: it ends after %d bytes, before the end of its variable %s", len(content), v.name)
		case !v.perRecord || file.records == 0:
		case room < 0 || room/file.recordSize < file.records-1:
			whole := (room + file.recordSize) / file.recordSize
			return nil, fmt.Errorf("the NetCDF file is cut short in frame %d of %d", max(whole, 0)+1, file.records)
		}
	}
	return file, nil
}

// reals are a variable's values in one record, times its scale_factor. There are none if the file lacks the variable.
func (f *netCDF) reals(name string, record int) []float64 {
	v := f.variables[name]
	if v.perRecord {
		v.offset += record * f.recordSize
	}
	numbers := netCDFValues{v.kind, f.content[v.offset:][:v.size]}.reals()
	if scale := v.attributes["scale_factor"].reals(); len(scale) == 1 {
		for i := range numbers {
			numbers[i] *= scale[0]
		}
	}
	return numbers
}

func (r *netCDFReader) natural(wide bool) int {
	const largest = 1 << 48
	n := uint64(uint32(r.integer()))
	if wide {
		n = n<<32 | uint64(uint32(r.integer()))
	}
	if !r.require(n < largest) {
		return 0
	}
	return int(n)
}

func (r *netCDFReader) count() int { return r.natural(r.version == 5) }

// list reads the name of each element, and leaves the rest of it to the function.
func (r *netCDFReader) list(element func(name string)) {
	r.integer() // the kind of list
	for n := r.count(); n > 0 && !r.damaged; n-- {
		element(string(r.bytes(r.count())))
	}
}

func (r *netCDFReader) kind() int {
	kind := r.integer()
	r.require(netCDFWidths[kind] > 0)
	return kind
}

func (r *netCDFReader) attributes() map[string]netCDFValues {
	attributes := map[string]netCDFValues{}
	r.list(func(name string) {
		kind := r.kind()
		attributes[name] = netCDFValues{kind, r.bytes(r.count() * netCDFWidths[kind])}
	})
	return attributes
}

// variable takes the lengths of the dimensions, of which that of the records is given as 0.
func (r *netCDFReader) variable(dimensions []int) (v netCDFVariable) {
	const mostValues = 1 << 40
	values := 1
	for i, rank := 0, r.count(); i < rank; i++ {
		id := r.count()
		if !r.require(id < len(dimensions) && dimensions[id] <= mostValues/values) {
			return v
		}
		v.perRecord = v.perRecord || dimensions[id] == 0
		values *= max(dimensions[id], 1)
	}
	v.attributes = r.attributes()
	v.kind = r.kind()
	v.size = values * netCDFWidths[v.kind]
	r.count() // the padded size
	v.offset = r.natural(r.version > 1)
	return v
}
