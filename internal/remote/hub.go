package remote

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/spex/spex/actors"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/remote/wire"
	"github.com/spex/spex/physics/molecule"
)

// HubOptions are how a run listens.
type HubOptions struct {
	Address, Version string
	// Timeout is how long a peer may be silent.
	Timeout time.Duration
	Log     zerolog.Logger
}

// Hub is the run's end. It gives the engines of its workers to one pool at a time.
type Hub struct {
	HubOptions
	joinFile string
	stop     context.CancelFunc

	mutex   sync.Mutex
	node    *node
	members map[uint64]*member
	ended   bool
	*attachment
}

type attachment struct {
	pool      *actors.Pool
	system    *wire.System
	catalogue *catalogue
	// alone says that the pool has no engines of its own.
	alone bool
}

// Listen makes new certificates, and writes the join file into a folder.
func Listen(dir string, options HubOptions) (*Hub, error) {
	h := &Hub{HubOptions: options, joinFile: filepath.Join(dir, JoinFile), members: map[uint64]*member{}}
	own, workers, err := newIdentities()
	if err != nil {
		return nil, err
	}
	config, err := own.config(workerRole)
	if err != nil {
		return nil, err
	}
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.node, err = listen(options.Address, config, h.receive); err != nil {
		return nil, fmt.Errorf("--listen %w", err)
	}
	if host, port, _ := net.SplitHostPort(h.node.address); net.ParseIP(host).IsUnspecified() {
		host, err = os.Hostname()
		h.node.address = net.JoinHostPort(host, port)
	}
	if err = errors.Join(err, invitation{h.node.address, options.Timeout.Seconds(), workers}.write(h.joinFile)); err != nil {
		h.node.close()
		return nil, err
	}
	var ctx context.Context
	ctx, h.stop = context.WithCancel(context.Background())
	go h.watch(ctx)
	h.Log.Info().Str("address", h.node.address).Msg("listening; start workers with: spex worker --join " + h.joinFile)
	return h, nil
}

// Attach gives a pool the engines of all workers, now and as they join. Alone says that it has no others.
func (h *Hub) Attach(pool *actors.Pool, sim *input.Simulation, system *molecule.System, alone bool) error {
	encoded, err := encodeSystem(sim, system)
	if err != nil {
		return err
	}
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.attachment = &attachment{pool, encoded, newCatalogue(sim, system), alone}
	for _, m := range h.members {
		h.brief(m)
	}
	if alone && len(h.members) == 0 {
		h.Log.Info().Msg("waiting for a worker")
	}
	return nil
}

// Detach must come before the pool is closed. The workers stay for the next one.
func (h *Hub) Detach() {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.attachment = nil
	for _, m := range h.members {
		if m.briefed {
			m.end()
			m.briefed, m.proxies = false, nil
		}
	}
}

// Close tells the workers that the run has ended.
func (h *Hub) Close() error {
	h.Detach()
	h.stop()
	h.mutex.Lock()
	h.ended = true
	for _, m := range h.members {
		m.signal(wire.Packet_END, "")
	}
	// Packets leave in the background, so wait a moment for the workers to go.
	for deadline := time.Now().Add(2 * time.Second); len(h.members) > 0 && time.Now().Before(deadline); h.mutex.Lock() {
		h.mutex.Unlock()
		time.Sleep(5 * time.Millisecond)
	}
	h.mutex.Unlock()
	h.node.close()
	if err := os.Remove(h.joinFile); !errors.Is(err, os.ErrNotExist) {
		return err
	}
	return nil
}

// watch sends beats, and drops the workers that have sent none.
func (h *Hub) watch(ctx context.Context) {
	for beats := time.Tick(beatInterval(h.Timeout)); ; {
		select {
		case <-ctx.Done():
			return
		case <-beats:
		}
		h.mutex.Lock()
		for _, m := range h.members {
			if time.Since(m.heard) > h.Timeout {
				h.drop(m, fmt.Errorf("it was silent for %v", h.Timeout))
			} else {
				m.signal(wire.Packet_BEAT, "")
			}
		}
		h.mutex.Unlock()
	}
}
