"""Runs a protocol's coroutines beside a bridge."""

import asyncio
from collections.abc import Coroutine, Iterable
from typing import Any

from gridvigil.ingest.bridges.core.bridge import Bridge

_FLUSH_EVERY_S = 0.2


async def run_until_stopped(bridge: Bridge, readers: Iterable[Coroutine[Any, Any, None]]) -> None:
    """A reader ends only by raising what stops the bridge."""
    tasks = [asyncio.create_task(each) for each in readers]
    try:
        while not bridge.stop.is_set():
            ended, _ = await asyncio.wait(tasks, timeout=_FLUSH_EVERY_S, return_when=asyncio.FIRST_COMPLETED)
            for task in ended:
                task.result()
            bridge.flush()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks, timeout=3)
