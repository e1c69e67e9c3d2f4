"""Sends calls to an omc server through OMPython. Run as a script, in a process that can be killed.

OMPython waits forever for an omc that has crashed, so it is kept out of the caller's process.
Arguments: OpenModelica's home, a JSON file of calls, and the file for the replies, one JSON line each.
"""

import json
import logging
import os
import re
import sys
import threading
import time
from logging.handlers import BufferingHandler
from pathlib import Path

import OMPython
import psutil

_WARNING = re.compile(r"\[\w+:warning:\d+\] (.*)", re.DOTALL)


def _exit_when_omc_dies() -> None:
    started = False
    while True:
        time.sleep(0.1)
        try:
            states = [child.status() for child in psutil.Process().children()]
        except psutil.NoSuchProcess:
            continue
        started = started or bool(states)
        if started and all(state == psutil.STATUS_ZOMBIE for state in states):
            os._exit(1)


def _warnings(log: BufferingHandler) -> str:
    """Those since the last call, as omc prints them. OMPython passes them on only to its logger."""
    found = (_WARNING.search(record.getMessage()) for record in log.buffer)
    text = "".join(f"Warning: {match[1]}\n" for match in found if match)
    log.flush()
    return text


def main(home: str, calls: str, replies: str) -> None:
    """Make the calls in the file `calls` to the omc in `home`, and write a line to `replies` for each."""
    log = BufferingHandler(sys.maxsize)
    logging.getLogger().addHandler(log)
    threading.Thread(target=_exit_when_omc_dies, daemon=True).start()
    session = OMPython.OMCSessionLocal(omhome=home)
    with Path(replies).open("w", encoding="utf-8", buffering=1) as file:
        for call in json.loads(Path(calls).read_text(encoding="utf-8")):
            try:
                # Unparsed, because OMPython's parser passes parts of a reply to eval.
                print(json.dumps([session.sendExpression(call, parsed=False), _warnings(log)]), file=file)
            except OMPython.OMSessionException as error:
                print(json.dumps(["", str(error)]), file=file)
                break
    session.sendExpression("quit()")


if __name__ == "__main__":
    main(*sys.argv[1:])
