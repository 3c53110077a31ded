"""Runs one measurement in a fresh process, under limits on time and memory."""

import multiprocessing
import os
import re
import resource
import signal
from pathlib import Path

LIMIT = 20
_PATIENCE = 400
_MEMORY = 8 << 30


def isolated(measure, *arguments, limit=LIMIT, start="spawn"):
    """All that `measure` yields: once when it is set up, once with the seconds, and once with the rest."""
    context = multiprocessing.get_context(start)
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_child, args=(sender, measure, arguments))
    process.start()
    outcome = {}
    for seconds, fault in ((_PATIENCE, "no start"), (limit, "timeout"), (_PATIENCE, "unverified")):
        outcome |= receiver.recv() if receiver.poll(seconds) else {"fault": fault}
        if "fault" in outcome:
            break
    os.killpg(process.pid, signal.SIGKILL)
    process.join()
    return outcome


def peak_megabytes():
    """Of this process alone. `getrusage` would count what its parent held."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) // 1024


def _child(sender, measure, arguments):
    os.setpgrp()  # so that a peer's own process ends with this one
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))  # a runaway case must not stop the machine
    try:
        for results in measure(*arguments):
            sender.send(results or {})
    except Exception as error:
        sender.send({"fault": type(error).__name__})
    signal.pause()
