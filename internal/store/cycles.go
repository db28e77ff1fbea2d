package store

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"os"

	"github.com/cespare/xxhash/v2"

	"github.com/spex/spex/internal/record"
)

// Chain is a running hash of all cycle records.
type Chain uint64

// Add takes the next record.
func (c *Chain) Add(r *record.Record) {
	var both [16]byte
	binary.LittleEndian.PutUint64(both[:], uint64(*c))
	binary.LittleEndian.PutUint64(both[8:], *r.Checksum)
	*c = Chain(xxhash.Sum64(both[:]))
}

// Records visits the cycles up to a checkpoint, in order. The record is reused between calls.
func (f *Folder) Records(upTo *Checkpoint, visit func(*record.Record) error) error {
	if upTo.Cycles() == 0 {
		return nil
	}
	file, err := os.Open(f.path(cyclesFile))
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	in, layout := bufio.NewReaderSize(file, bufferSize), f.Run.Layout
	r, chain := layout.New(), Chain(0)
	for cycle := range upTo.Cycles() {
		_, err := io.ReadFull(in, r.Bytes)
		switch {
		case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
			err = errCutShort
		case err != nil:
		case *r.Checksum != r.Hash():
			err = errChecksum
		case *r.Cycle != uint64(cycle) || !layout.Sound(r):
			err = errShape
		}
		if err != nil {
			return f.damaged(cyclesFile, "the record of cycle %d, at byte %d: %v", cycle, cycle*layout.Size, err)
		}
		chain.Add(r)
		if err := visit(r); err != nil {
			return err
		}
	}
	if chain != upTo.Chain {
		return f.damaged(cyclesFile, "its records are not those of %s", checkpointFile)
	}
	return nil
}
