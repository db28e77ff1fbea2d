"""Keeps a process's threads on one core while it steps.

Even with one thread, OpenMM's CPU platform hands each force to a second thread and waits. When
cores are idle the kernel spreads the two, and waking each other can double a small molecule's step.
"""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import openmm

# Beyond this the hand-overs hardly count, and a call is so long that the kernel should be free to move it.
_MOST_PARTICLES = 2000

_libc = ctypes.CDLL(None)


def wants_one_core(context: openmm.Context) -> bool:
    platform = context.getPlatform()
    return bool(
        sys.platform == "linux"
        and platform.getName() == "CPU"
        and platform.getPropertyValue(context, "Threads") == "1"
        and context.getSystem().getNumParticles() <= _MOST_PARTICLES
    )


@contextmanager
def on_one_core() -> Iterator[None]:
    """Takes the core that the kernel has just chosen, so that engines and other programs still spread out."""
    allowed = os.sched_getaffinity(0)
    _confine({max(_libc.sched_getcpu(), 0)})
    try:
        yield
    finally:
        _confine(allowed)


def _confine(cores: set[int]) -> None:
    with suppress(OSError):  # a sandbox may forbid it, which costs only speed
        for thread in os.listdir("/proc/self/task"):
            with suppress(ProcessLookupError):
                os.sched_setaffinity(int(thread), cores)
