package store

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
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

// Records visits those that the folder keeps up to a checkpoint, in order. The record is reused between calls.
func (f *Folder) Records(upTo *Checkpoint, visit func(*record.Record) error) error {
	if upTo.Cycles() == 0 {
		return nil
	}
	file, err := os.Open(f.path(cyclesFile))
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	in := bufio.NewReaderSize(file, bufferSize)
	r := f.Run.Layout.New()
	var chain Chain
	for n := range f.Run.Output.RecordsOf(upTo.Cycles()) {
		cycle := n * f.Run.Output.Every
		if err := f.readRecord(in, r, cycle); err != nil {
			return f.damaged(cyclesFile, "the record of cycle %d, at byte %d: %v", cycle, n*len(r.Bytes), err)
		}
		chain.Add(r)
		if err := visit(r); err != nil {
			return err
		}
	}
	if chain != upTo.kept {
		return f.damaged(cyclesFile, "its records are not those of %s", checkpointFile)
	}
	return nil
}

func (f *Folder) readRecord(in io.Reader, r *record.Record, cycle int) error {
	_, err := io.ReadFull(in, r.Bytes)
	switch {
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return errCutShort
	case err != nil:
		return err
	case *r.Checksum != r.Hash():
		return errChecksum
	case *r.Cycle != uint64(cycle) || !f.Run.Layout.Sound(r):
		return errShape
	}
	return nil
}

// Scan is Records for a user who waits: it tells how far it is, and ends with the context.
func (f *Folder) Scan(ctx context.Context, upTo *Checkpoint, tell func(string), visit func(*record.Record)) error {
	const bytesBetweenNews = 4 << 20
	unreported := 0
	return f.Records(upTo, func(r *record.Record) error {
		visit(r)
		unreported += len(r.Bytes)
		if unreported < bytesBetweenNews {
			return nil
		}
		unreported = 0
		tell(fmt.Sprintf("reading cycle %d of %d", *r.Cycle, upTo.Cycles()))
		return context.Cause(ctx)
	})
}
