"""Checks the topics from time to time, and creates any that has gone."""

import logging
from contextlib import suppress

from gridvigil.streams.kafka.connection import KafkaSettings, KafkaUnavailable
from gridvigil.streams.kafka.topics import check_topics, ensure_topics
from gridvigil.streams.worker.health import Health

_log = logging.getLogger(__name__)
_TOPIC_CHECK_S = 25


def mend_topics(settings: KafkaSettings, health: Health) -> bool:
    """Checks the topics, and then waits until that is due again or something goes wrong.

    To the clients, a topic that has gone is only a timeout, which they would retry for ever.
    """
    # At start, this leaves the consumer time to create them.
    if health.problems and health.stopping.wait(3):
        return False
    with suppress(KafkaUnavailable):  # The consumer reports that.
        warnings = check_topics(settings)
        if any(warning.check == "missing" for warning in warnings):
            for topic in ensure_topics(settings, timeout_s=5):
                _log.warning("Created %s, which was missing.", topic)
            warnings = check_topics(settings)
        health.warn_of(warnings)
        for _ in range(_TOPIC_CHECK_S):
            if health.problems or health.stopping.wait(1):
                break
    return False
