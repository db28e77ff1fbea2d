package remote

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/asynkron/protoactor-go/remote"
	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"

	"github.com/spex/spex/actors"
	"github.com/spex/spex/examples"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/molecule"
)

// network is a listener and one worker of this test's own, on loopback.
type network struct {
	*testing.T
	sim      *input.Simulation
	listener *Listener
	pool     *actors.Pool
}

// These tell a child process which end it is: the first holds the listener's folder, the second the worker's join file.
const listenerVariable, workerVariable = "SPEX_TEST_LISTENER", "SPEX_TEST_WORKER"

// onNetwork runs the calling test again in a process for each end, since a process may hold only one node.
// The listener's runs check, and the worker's calls engine.
func onNetwork(t *testing.T, system *molecule.System, engine func(*input.Simulation) dynamics.Engine, check func(*network)) {
	switch {
	case os.Getenv(workerVariable) != "":
		require.NoError(t, (&Worker{
			JoinFile: os.Getenv(workerVariable), Patience: time.Minute, Log: zerolog.Nop(),
			Engines: func(_ context.Context, sim *input.Simulation, _ *molecule.System, _ func(string)) ([]dynamics.Engine, error) {
				return []dynamics.Engine{engine(sim)}, nil
			},
		}).Serve(t.Context()))
	case os.Getenv(listenerVariable) != "":
		check(newNetwork(t, os.Getenv(listenerVariable), system))
	default:
		require.NoError(t, <-runAgain(t, listenerVariable, t.TempDir()))
	}
}

func runAgain(t *testing.T, variable, value string) <-chan error {
	child := exec.CommandContext(context.WithoutCancel(t.Context()), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=10m", "-test.v")
	child.Env = append(os.Environ(), variable+"="+value)
	ended := make(chan error, 1)
	go func() {
		if output, err := child.CombinedOutput(); err != nil || !bytes.Contains(output, []byte("--- PASS: "+t.Name())) {
			ended <- errors.Join(err, fmt.Errorf("%s did not pass:\n%s", variable, output))
		}
		close(ended)
	}()
	return ended
}

func newNetwork(t *testing.T, dir string, system *molecule.System) *network {
	source, err := input.FromExample(examples.Files, "double-well")
	require.NoError(t, err)
	n := &network{T: t, pool: actors.NewPool(false, zerolog.Nop())}
	n.sim, err = input.Load(source)
	require.NoError(t, err)
	n.listener, err = Listen(dir, ListenerOptions{Address: "127.0.0.1:0", Timeout: time.Minute, Log: zerolog.Nop()})
	require.NoError(t, err)
	require.NoError(t, n.listener.Attach(n.pool, n.sim, system, true))
	served := runAgain(t, workerVariable, n.listener.joinFile)
	t.Cleanup(func() { assert.NoError(t, errors.Join(n.listener.Close(), n.pool.Close(), <-served)) })
	return n
}

func modelEngine(sim *input.Simulation) dynamics.Engine { return sim.Model.NewEngine(false) }

// script is a task that runs given segments.
type script []*dynamics.Segment

func (s *script) Next(*dynamics.Workspace) (next *dynamics.Segment, _ error) {
	if len(*s) > 0 {
		next, *s = (*s)[0], (*s)[1:]
	}
	return next, nil
}

func (n *network) run(segments ...*dynamics.Segment) {
	ctx, cancel := context.WithTimeout(n.Context(), 2*time.Minute)
	defer cancel()
	require.NoError(n, n.pool.Drive(ctx, (*script)(&segments)))
}

func (n *network) requireWorking() {
	s := &dynamics.Segment{Start: n.sim.Start, Steps: 10}
	n.run(s)
	require.Equal(n, 10, s.Result.Steps)
}

// worker is the only one, as the listener sees it.
func (n *network) worker() (m *joinedWorker) {
	n.listener.mutex.Lock()
	defer n.listener.mutex.Unlock()
	for _, m = range n.listener.workers {
		if m.proxies != nil {
			return m
		}
	}
	return nil
}

func (n *network) dial(address string, with credentials.TransportCredentials) remote.RemotingClient {
	connection, err := grpc.NewClient("passthrough:///"+address, grpc.WithTransportCredentials(with), grpc.WithNoProxy())
	require.NoError(n, err)
	n.Cleanup(func() { _ = connection.Close() })
	return remote.NewRemotingClient(connection)
}

// deliver returns io.EOF if the other end has taken the whole batch.
func (n *network) deliver(client remote.RemotingClient, batch *remote.MessageBatch) error {
	stream, err := client.Receive(n.Context())
	if err == nil {
		_ = stream.Send(&remote.RemoteMessage{MessageType: &remote.RemoteMessage_MessageBatch{MessageBatch: batch}})
		_ = stream.CloseSend()
		_, err = stream.Recv()
	}
	return err
}

func (n *network) admitted() *tls.Config {
	_, config, err := readInvitation(n.listener.joinFile)
	require.NoError(n, err)
	return config
}
