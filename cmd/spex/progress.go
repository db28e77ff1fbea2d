package main

import (
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

// display shows progress: as a bar on a terminal, and as log lines elsewhere.
type display struct {
	log  zerolog.Logger
	bars *mpb.Progress // nil without a terminal
	bar  *mpb.Bar

	start, nextLine time.Time
	firstCycle      int
	left            atomic.Int64 // a time.Duration
}

func newDisplay(stderr io.Writer, quiet bool) *display {
	d := &display{}
	level := zerolog.InfoLevel
	file, isFile := stderr.(*os.File)
	terminal := isFile && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
	if quiet {
		level = zerolog.WarnLevel
	} else if terminal {
		d.bars = mpb.New(mpb.WithOutput(stderr), mpb.WithWidth(40))
		stderr = d.bars // puts log lines above the bar
	}
	plain := !terminal || os.Getenv("NO_COLOR") != ""
	writer := zerolog.ConsoleWriter{Out: zerolog.SyncWriter(stderr), NoColor: plain, TimeFormat: time.DateTime}
	d.log = zerolog.New(writer).Level(level).With().Timestamp().Logger()
	return d
}

func (d *display) update(done, total int) {
	now := time.Now()
	if d.start.IsZero() {
		d.start = now
		d.firstCycle = done
	}
	elapsed := now.Sub(d.start)
	if done > d.firstCycle {
		d.left.Store(int64(min(float64(elapsed)*float64(total-done)/float64(done-d.firstCycle), 1<<62)))
	}
	switch {
	case d.bars != nil:
		if d.bar == nil {
			d.bar = d.bars.AddBar(int64(total), mpb.BarRemoveOnComplete(),
				mpb.PrependDecorators(decor.CountersNoUnit("cycle %d of %d")),
				mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return d.timeLeft() + " left" })))
		}
		d.bar.SetCurrent(int64(done))
	case now.After(d.nextLine) || done == total:
		// Lines thin out as a run goes on, so that one of days leaves a log that can be read.
		d.nextLine = now.Add(min(max(5*time.Second, elapsed/5), 30*time.Minute))
		line := d.log.Info().Int("cycle", done).Int("of", total)
		if done > d.firstCycle && done < total {
			line = line.Str("left", d.timeLeft())
		}
		line.Msg("progress")
	}
}

func (d *display) timeLeft() string { return time.Duration(d.left.Load()).Round(time.Second).String() }

func (d *display) close() {
	if d.bar != nil {
		d.bar.Abort(true)
	}
	if d.bars != nil {
		d.bars.Wait()
	}
}
