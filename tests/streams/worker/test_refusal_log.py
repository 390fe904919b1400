from gridvigil.streams.events.event import Rejection
from gridvigil.streams.worker.refusal_log import RefusalLog


def test_each_minute_has_ten_lines_and_then_a_count(caplog):
    now_s = 0
    log = RefusalLog(lambda: now_s)
    for now_s in range(130):
        log.note([Rejection("bad", asset="T1")] * 2 if now_s < 65 else [])
    told = [record.getMessage()[:20] for record in caplog.records]
    assert told == [*["Refused an event of "] * 10, "110 more such lines ", *["Refused an event of "] * 10]
