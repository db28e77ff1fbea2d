package run

import "time"

// News returns a function for a long phase to tell how far it is. That reaches the log every few seconds.
func (o *Options) News() func(string) {
	const pause = 3 * time.Second
	next := time.Now().Add(pause)
	return func(news string) {
		if now := time.Now(); now.After(next) {
			next = now.Add(pause)
			o.Log.Info().Msg(news)
		}
	}
}
