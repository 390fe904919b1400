"""The usual Faust agent: pydantic, then a Redis read and write for each event, and no mathematics.

Run as: python -m benchmarks.stream.usual_faust HOSTS TOPIC REDIS_URL
"""

import json
import os
import sys
from datetime import datetime

import faust
from pydantic import BaseModel
from redis.asyncio import Redis

hosts, topic, url = sys.argv[1:]
app = faust.App(
    f"usual-{os.getpid()}", broker=f"kafka://{hosts}", web_enabled=False, topic_disable_leader=True
)


class Reading(BaseModel):
    asset: str
    kind: str
    time: datetime
    h2_ppm: float | None = None
    ch4_ppm: float | None = None
    c2h2_ppm: float | None = None
    c2h4_ppm: float | None = None
    c2h6_ppm: float | None = None
    co_ppm: float | None = None
    co2_ppm: float | None = None
    pressure_bar: float | None = None
    demand_mva: float | None = None


@app.agent(app.topic(topic, key_serializer="raw", value_serializer="raw"))
async def remember(values):
    store, taken = Redis.from_url(url), 0
    async for value in values:
        reading = Reading.model_validate_json(value)
        recent = json.loads(await store.get(reading.asset) or "[]")
        newest = reading.h2_ppm or reading.pressure_bar or reading.demand_mva
        await store.set(reading.asset, json.dumps([newest, *recent[:2]]))
        taken += 1
        if taken % 100 == 0:
            print(f"\n{taken}", flush=True)  # Faust draws a spinner on the same output.


faust.Worker(app, loglevel="critical", quiet=True, redirect_stdouts=False).execute_from_commandline()
