package sweep

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spex/spex/internal/formats/csvfile"
	"github.com/spex/spex/internal/store"
	"github.com/spex/spex/internal/view/report"
)

func (o *Outcome) write(dir string) error {
	for name, fill := range map[string]func(*csvfile.Writer){"sweep.csv": o.writeSettings, "repeats.csv": o.writeRepeats, "course.csv": o.writeTimeSeries} {
		var out bytes.Buffer
		fill(csvfile.NewWriter(&out))
		if err := store.Replace(filepath.Join(dir, name), out.Bytes()); err != nil {
			return err
		}
	}
	content, err := o.page().HTML()
	if err != nil {
		return err
	}
	return store.Replace(filepath.Join(dir, report.File), content)
}

// columns are the estimates of all settings, each new one after that which it follows in its own.
func (o *Outcome) columns() (names []string) {
	for _, results := range o.Results {
		next := 0
		for _, name := range results.Names {
			if !slices.Contains(names, name) {
				names = slices.Insert(names, next, name)
			}
			next = slices.Index(names, name) + 1
		}
	}
	return names
}

func writeHeader(w *csvfile.Writer, columns []string) *csvfile.Writer {
	for _, name := range columns {
		w.Text(name, name+"_error")
	}
	return w
}

func writeResults(w *csvfile.Writer, columns []string, results *Results) *csvfile.Writer {
	for _, name := range columns {
		e := results.Get(name)
		w.Number(e.Value, e.Error)
	}
	return w
}

func doubtCell(results *Results) string { return strings.Join(results.doubted(), " ") }

func (o *Outcome) writeSettings(w *csvfile.Writer) {
	columns := o.columns()
	writeHeader(w.Text(o.Keys...), columns).Text("repeats", "doubts").End()
	for n, setting := range o.Settings {
		writeResults(w.Text(setting.Values...), columns, o.Results[n]).Whole(len(o.repeats[n])).Text(doubtCell(o.Results[n])).End()
	}
}

func (o *Outcome) writeRepeats(w *csvfile.Writer) {
	columns := o.columns()
	writeHeader(w.Text(o.Keys...).Text("repeat", "repeat_seed"), columns).Text("doubts").End()
	for n, setting := range o.Settings {
		for _, r := range o.repeats[n] {
			results := summarize(setting.Sim, []*repeat{r})
			w.Text(setting.Values...).Whole(r.Repeat, int(setting.Sim.Seed)+r.Repeat)
			writeResults(w, columns, results).Text(doubtCell(results)).End()
		}
	}
}

func (o *Outcome) writeTimeSeries(w *csvfile.Writer) {
	writeHeader(w.Text(o.Keys...).Text("cycle"), []string{"channel_switches", "share"}).Text("share_scatter").End()
	for n, setting := range o.Settings {
		for _, s := range timeSeries(setting.Sim, o.repeats[n]) {
			w.Text(setting.Values...).Whole(s.cycles).Number(s.switches.Value, s.switches.Error, s.fraction.Value, s.fraction.Error, s.stdDev).End()
		}
	}
}
