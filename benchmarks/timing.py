"""Timing and printing shared by the benchmarks."""

import os
import time
from contextlib import contextmanager


def seconds(work, repeats=1):
    """The best wall time of several calls."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


@contextmanager
def cores(count):
    """Confine this thread, and any thread or process that it starts, to `count` cores (Linux)."""
    if not hasattr(os, "sched_setaffinity"):
        print("This system cannot confine a process to some cores; all are used.")
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[-count:])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))
