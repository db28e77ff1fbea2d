package model

import "github.com/spex/spex/physics/dynamics"

// queue is a ring of segments that wait for a lane.
type queue struct {
	ring          []*dynamics.Segment // its length is a power of two
	first, length int
}

func (q *queue) at(i int) **dynamics.Segment { return &q.ring[(q.first+i)&(len(q.ring)-1)] }

func (q *queue) push(s *dynamics.Segment, toFront bool) {
	if q.length == len(q.ring) {
		grown := make([]*dynamics.Segment, max(2*q.length, 16))
		for i := range q.length {
			grown[i] = *q.at(i)
		}
		q.ring = grown
		q.first = 0
	}
	q.length++
	if toFront {
		q.first--
		*q.at(0) = s
	} else {
		*q.at(q.length - 1) = s
	}
}

func (q *queue) pop() *dynamics.Segment {
	s := *q.at(0)
	q.first++
	q.length--
	return s
}
