package remote

import (
	"errors"
	"strings"
	"sync"
	"time"
	"unicode"

	"google.golang.org/protobuf/proto"

	"github.com/spex/spex/internal/remote/wire"
)

// link is one session between a run and a worker. It carries messages of any size in order,
// or else fails: nothing is ever sent twice.
type link struct {
	node    *node
	peer    string
	session uint64

	sending sync.Mutex
	sent    uint64

	// These are for whoever takes the packets.
	heard    time.Time
	received uint64
	partial  []byte
}

func newLink(n *node, peer string, session uint64) *link {
	return &link{node: n, peer: peer, session: session, heard: time.Now()}
}

func beatInterval(timeout time.Duration) time.Duration {
	return min(max(timeout/5, time.Millisecond), time.Second)
}

// signal sends a packet that is no part of a message.
func (l *link) signal(kind wire.Packet_Kind, reason string) {
	l.sending.Lock()
	defer l.sending.Unlock()
	l.node.send(l.peer, &wire.Packet{Kind: kind, Session: l.session, PartsBefore: l.sent, Content: []byte(reason)})
}

func (l *link) send(m *wire.Message) {
	content, err := proto.Marshal(m)
	if err != nil {
		l.signal(wire.Packet_RESET, err.Error())
		return
	}
	l.sending.Lock()
	defer l.sending.Unlock()
	sendPart := func(kind wire.Packet_Kind, part []byte) {
		l.node.send(l.peer, &wire.Packet{Kind: kind, Session: l.session, PartsBefore: l.sent, Content: part})
		l.sent++
	}
	for len(content) > partBytes {
		sendPart(wire.Packet_PART, content[:partBytes])
		content = content[partBytes:]
	}
	sendPart(wire.Packet_LAST_PART, content)
}

// take returns the message that a packet completes, if it does. An error ends the link.
func (l *link) take(p *wire.Packet) (*wire.Message, error) {
	l.heard = time.Now()
	switch {
	case p.Kind == wire.Packet_RESET || p.Kind == wire.Packet_END:
		return nil, errors.New(printable(string(p.Content)))
	case p.PartsBefore != l.received:
		return nil, errors.New("a packet was lost")
	case p.Kind == wire.Packet_BEAT:
		return nil, nil
	}
	l.received++
	l.partial = append(l.partial, p.Content...)
	if p.Kind == wire.Packet_PART {
		return nil, nil
	}
	m := &wire.Message{}
	content := l.partial
	l.partial = nil
	return m, proto.Unmarshal(content, m)
}

// printable makes a peer's text fit for a log.
func printable(s string) string {
	const longest = 2000
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, s[:min(len(s), longest)])
}
