// Package remote runs engines on other machines, over protoactor's remote.
//
// Tasks stay with the run. For each engine of a worker, the run's pool has a proxy that sends it
// segments. A segment is a pure function of its request, so one that is lost is simply run again.
package remote

import (
	"context"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/asynkron/protoactor-go/remote"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/spex/spex/internal/remote/wire"
)

const (
	mailboxName = "spex"
	// gRPC limits the size of a whole batch of packets.
	partBytes, packetsInBatch = 1 << 20, 8
)

// node is one end of the network: an actor that takes packets from admitted peers.
type node struct {
	system  *actor.ActorSystem
	remote  *remote.Remote
	mailbox *actor.PID
	address string
}

// broken tells a node's actor that its connection to an address has failed.
type broken string

// SplitAddress checks HOST:PORT.
func SplitAddress(address string) (host string, port int, err error) {
	host, written, err := net.SplitHostPort(address)
	number, notPort := strconv.ParseUint(written, 10, 16)
	if err != nil || notPort != nil {
		return "", 0, fmt.Errorf("%q is not HOST:PORT, as in node1:7000, or :0 for any free port on all interfaces", address)
	}
	return host, int(number), nil
}

// listen may be called once in a process: protoactor's Start sets gRPC's logger, which is a global with no lock.
func listen(address string, config *tls.Config, receive func(message any)) (n *node, err error) {
	host, port, err := SplitAddress(address)
	if err != nil {
		return nil, err
	}
	if strings.Contains(host, ":") {
		host = "[" + host + "]"
	}
	n = &node{system: actor.NewActorSystem(actor.WithLoggerFactory(func(*actor.ActorSystem) *slog.Logger { return slog.New(slog.DiscardHandler) }))}
	if n.mailbox, err = n.system.Root.SpawnNamed(actor.PropsFromFunc(func(c actor.Context) { receive(c.Message()) }), mailboxName); err != nil {
		return nil, err
	}
	n.system.EventStream.Subscribe(func(event any) {
		if e, ok := event.(*remote.EndpointTerminatedEvent); ok {
			n.system.Root.Send(n.mailbox, broken(e.Address))
		}
	})
	secure := credentials.NewTLS(config)
	settings := remote.Configure(host, port,
		remote.WithEndpointWriterBatchSize(packetsInBatch), remote.WithEndpointWriterQueueSize(64),
		remote.WithDialOptions(grpc.WithTransportCredentials(secure), grpc.WithNoProxy(), grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: time.Minute})),
		remote.WithServerOptions(grpc.Creds(secure), grpc.MaxRecvMsgSize(2*packetsInBatch*partBytes), grpc.UnaryInterceptor(refuse),
			grpc.StreamInterceptor(n.sift), grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: time.Second})))
	settings.MaxRetryCount = 1
	n.remote = remote.NewRemote(n.system, settings)
	defer func() {
		if failure := recover(); failure != nil { // how Start reports an address in use
			n = nil
			err = fmt.Errorf("%s: %v", address, failure)
		}
	}()
	n.remote.Start()
	n.address = n.system.Address()
	return n, nil
}

// refuse stands before protoactor's diagnostic calls, which would panic.
func refuse(context.Context, any, *grpc.UnaryServerInfo, grpc.UnaryHandler) (any, error) {
	return nil, status.Error(codes.Unimplemented, "not served")
}

func (n *node) sift(server any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handle grpc.StreamHandler) error {
	return handle(server, messageFilter{stream, n.mailbox})
}

// messageFilter lets only packets through, and only to the node's own actor. Protoactor would take any
// type for any actor, and trust every index in a batch.
type messageFilter struct {
	grpc.ServerStream
	mailbox *actor.PID
}

func (s messageFilter) RecvMsg(m any) error {
	err := s.ServerStream.RecvMsg(m)
	message, _ := m.(*remote.RemoteMessage)
	if batch := message.GetMessageBatch(); err == nil && batch != nil {
		packet := string(proto.MessageName(&wire.Packet{}))
		batch.Envelopes = slices.DeleteFunc(batch.Envelopes, func(e *remote.MessageEnvelope) bool {
			return e.TypeId < 0 || int(e.TypeId) >= len(batch.TypeNames) || batch.TypeNames[e.TypeId] != packet
		})
		for i, e := range batch.Envelopes {
			batch.Envelopes[i] = &remote.MessageEnvelope{MessageData: e.MessageData}
		}
		batch.TypeNames = []string{packet}
		batch.Targets = []*actor.PID{s.mailbox}
	}
	return err
}

func (n *node) send(to string, p *wire.Packet) {
	p.Sender = n.address
	n.remote.SendMessage(actor.NewPID(to, mailboxName), nil, p, nil, 0)
}

func (n *node) close() { n.remote.Shutdown(false) }
