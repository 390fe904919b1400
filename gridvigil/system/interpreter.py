"""Fits Python's threads, collector and allocator to long work on many assets."""

import ctypes
import gc
import sys

# glibc keeps the freed pages that lie between live blocks until this is called. Others lack it.
_malloc_trim = getattr(ctypes.CDLL(None), "malloc_trim", None)


def switch_threads_often() -> None:
    # An event passes through several threads, and each hand-over can wait this long for a busy one.
    sys.setswitchinterval(0.0002)


def collect_garbage_seldom() -> None:
    # A full collection walks every cached asset. Next to nothing here makes cycles, so it can be rare.
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


def return_free_memory() -> bool:
    if _malloc_trim:
        _malloc_trim(ctypes.c_size_t(0))
    return False
