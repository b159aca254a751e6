"""Timing and printing shared by the benchmarks."""

import os
import time
from contextlib import contextmanager


def seconds(work):
    """The wall time of one call."""
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def race(*works, rounds=7):
    """The best wall time of each. They take turns, so that a busy moment slows them alike."""
    times = [[seconds(work) for work in works] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


@contextmanager
def cores(count, process=0):
    """Confine a process, by default this one, and all that it starts, to `count` cores (Linux)."""
    if not hasattr(os, "sched_setaffinity"):
        print("This system cannot confine a process to some cores; all are used.")
        yield
        return
    allowed = os.sched_getaffinity(process)
    os.sched_setaffinity(process, sorted(allowed)[-count:])
    try:
        yield
    finally:
        os.sched_setaffinity(process, allowed)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))
