//go:build !amd64 || !(linux || freebsd)

package lanes

import "unsafe"

// Widest is the widest backend that this machine can run.
func Widest() Backend { return PureGo }

type machineCode struct{}

func mapExecutable([]byte) *machineCode { return nil }

func (*machineCode) call(*Memory, unsafe.Pointer, int, int) {}

func transposeAVX2(_, _, _, _, _ *float64, _, _ int) {}

func reverseAVX2(_, _ *float64, _ int) {}

func largestAVX2(*float64, int, float64, uint64) float64 { return 0 }

func matchAVX2(*float64, int, uint64, uint64) uint64 { return 0 }

func addScaledAVX2(_, _ *float64, _ int, _, _ float64) {}

// Prefetch asks for a number to be brought into the cache.
func Prefetch(*float64) {}
