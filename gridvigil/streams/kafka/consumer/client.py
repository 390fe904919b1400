"""The client with which a worker reads the events topic, as a member of the group."""

import asyncio
from typing import Any

from aiokafka import AIOKafkaConsumer, errors
from aiokafka.abc import AbstractTokenProvider
from aiokafka.protocol.metadata import MetadataRequest

from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.options.tokens import TokenSource, TokenUnavailable

MAX_POLL_INTERVAL_S = 300
"""A worker whose sink blocks for longer than this loses its partitions. It rejoins when the sink is free."""


class _AsyncTokenProvider(AbstractTokenProvider):  # type: ignore[misc]
    def __init__(self, tokens: TokenSource, extensions: dict[str, str]) -> None:
        self._tokens, self._extensions = tokens, extensions

    async def token(self) -> str:
        try:
            return await asyncio.to_thread(self._tokens.token)
        except TokenUnavailable as error:  # An error that is not aiokafka's own would end its tasks.
            raise errors.KafkaConnectionError(str(error)) from None

    def extensions(self) -> dict[str, str]:
        return self._extensions


def group_consumer(settings: KafkaSettings) -> AIOKafkaConsumer:
    properties = settings.properties
    rebalance_ms = max(10_000, properties.session_timeout_ms)
    options = {"metadata_max_age_ms": 10_000, **settings.client_options(), **settings.fetch_options()}
    # The reply to a join comes only when the rebalance ends.
    options["request_timeout_ms"] = max(properties.request_timeout_ms or 0, rebalance_ms + 5000)
    if settings.tokens:
        options["sasl_oauth_token_provider"] = _AsyncTokenProvider(
            settings.tokens, dict(settings.token_extensions)
        )
    consumer = AIOKafkaConsumer(
        **options,
        **properties.given("session_timeout_ms", "heartbeat_interval_ms"),
        max_poll_interval_ms=properties.max_poll_interval_ms or MAX_POLL_INTERVAL_S * 1000,
        group_id=settings.group_id,
        rebalance_timeout_ms=rebalance_ms,
    )
    _forbid_auto_creation(consumer._client)
    return consumer


def _forbid_auto_creation(client: Any) -> None:
    """aiokafka lets the broker create each topic that it asks about, and has no option against that."""
    get_connection = client._get_conn

    async def guarded(*arguments: Any, **options: Any) -> Any:
        connection = await get_connection(*arguments, **options)
        if connection is not None and "send" not in vars(connection):
            send = connection.send

            def send_guarded(request: Any, *arguments: Any, **options: Any) -> Any:
                if isinstance(request, MetadataRequest):
                    request._allow_auto_topic_creation = False
                return send(request, *arguments, **options)

            connection.send = send_guarded
        return connection

    client._get_conn = guarded
