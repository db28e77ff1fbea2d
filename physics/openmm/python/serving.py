"""The process's main loop: one reply for each request."""

import os
import sys
import threading
import time
import traceback
from collections.abc import Callable

import openmm

from building import build
from stepping import Stepper
from wire import BlowUpError, Header, InputError, receive, send

Handler = Callable[[Header, bytes], tuple[Header, bytes]]


def _exit_with_parent(parent: int) -> None:
    """A closed pipe goes unnoticed during a long call, so the parent is watched as well."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def main() -> None:
    parent, reply_descriptor = map(int, sys.argv[-2:])
    threading.Thread(target=_exit_with_parent, args=(parent,), daemon=True).start()
    replies = os.fdopen(reply_descriptor, "wb")
    handlers: dict[str, Handler] = {"build": lambda recipe, _: build(recipe)}

    def load(settings: Header, _: bytes) -> tuple[Header, bytes]:
        stepper = Stepper(settings)
        for handler in (stepper.define, stepper.start, stepper.rebias, stepper.step, stepper.probe):
            handlers[handler.__name__] = handler
        return {"version": openmm.__version__}, b""

    handlers["load"] = load
    while True:
        try:
            request, body = receive(sys.stdin.buffer)
        except EOFError:
            return
        try:
            reply = handlers[request["op"]](request["with"], body)
        except InputError as error:
            reply = {"error": str(error), "key": error.key}, b""
        except BlowUpError as error:
            reply = {"error": str(error), "blow_up": True}, b""
        except Exception:
            reply = {"error": traceback.format_exc()}, b""
        send(replies, *reply)
