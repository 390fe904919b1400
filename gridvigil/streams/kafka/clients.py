"""Opens and closes kafka-python's clients. Every use of that library's private parts is in this module.

A client that cannot connect reports only a timeout, whether the broker is down, the certificate is wrong or
the password is. It also leaves its thread running. We retry for ever, so this module finds the real cause and
stops the thread.
"""

from contextlib import suppress
from typing import Any

from kafka import errors
from kafka.net.compat import KafkaNetClient
from kafka.net.sasl.oauth import AbstractTokenProvider

from gridvigil.streams.kafka.connection import KafkaSettings, KafkaUnavailable
from gridvigil.streams.kafka.options.tokens import TokenSource, TokenUnavailable

_CONNECTION_SETUP_S = 10


class _TokenProvider(AbstractTokenProvider):  # type: ignore[misc]
    def __init__(self, tokens: TokenSource, extensions: dict[str, str]) -> None:
        self._tokens, self._extensions = tokens, extensions

    def token(self) -> str:
        try:
            return self._tokens.token()
        except TokenUnavailable as error:
            raise errors.SaslAuthenticationFailedError(str(error)) from None

    def extensions(self) -> dict[str, str]:
        return self._extensions


def open_client(kind: type[Any], settings: KafkaSettings, **options: Any) -> Any:
    """Returns a connected client, or raises the real cause. The user's properties override `options`."""
    networks: list[Any] = []
    failures: list[BaseException] = []
    if settings.tokens:
        options["sasl_oauth_token_provider"] = _TokenProvider(
            settings.tokens, dict(settings.token_extensions)
        )
        try:
            # Ask now. If the client met the error, it would retry until its deadline before reporting it.
            settings.tokens.token()
        except TokenUnavailable as error:
            raise KafkaUnavailable(str(error)) from None

    def network(**config: Any) -> Any:
        setup_ms = settings.timeout_s(_CONNECTION_SETUP_S) * 1000
        client = KafkaNetClient(**config, socket_connection_setup_timeout_ms=setup_ms)
        # The client does not pass this option on. A topic made by the broker would drop events in a week.
        client._manager.cluster.config["allow_auto_create_topics"] = False
        get_connection = client._manager.get_connection

        def get_watched_connection(*arguments: Any, **keywords: Any) -> Any:
            connection = get_connection(*arguments, **keywords)
            connection.init_future.add_errback(
                lambda error: failures.append(_cause(settings, connection, error))
            )
            return connection

        client._manager.get_connection = get_watched_connection
        networks.append(client)
        return client

    try:
        client = kind(**options | settings.client_options(), kafka_client=network)
    except BaseException as error:
        # The last attempt is often cut short by the deadline, which explains nothing.
        causes = [failure for failure in failures if not isinstance(failure, errors.KafkaTimeoutError)]
        for opened in networks:
            opened.close()
            opened._net.stop()
        if causes and isinstance(error, errors.KafkaTimeoutError):
            raise causes[0] from error
        raise
    del networks[0]._manager.get_connection
    return client


def _cause(settings: KafkaSettings, connection: Any, error: BaseException) -> BaseException:
    # The client misses a refused login if the broker closes the connection at the same moment.
    handshake_done = connection.broker_version_data is not None
    if settings.sasl_mechanism and handshake_done and isinstance(error, errors.KafkaConnectionError):
        error = errors.SaslAuthenticationFailedError(
            f"the broker hung up on {settings.username}'s {settings.sasl_mechanism} login. Check the password"
        )
    if settings.tokens and isinstance(error, errors.SaslAuthenticationFailedError):
        settings.tokens.refused()
        error = errors.SaslAuthenticationFailedError(
            "the broker refused the OAUTHBEARER token. Check its issuer, audience and expiry"
        )
    return error


def fatal_error(producer: Any) -> BaseException | None:
    """What stopped a producer for good. Its messages may each have failed with some other error."""
    error: BaseException | None = producer._transaction_manager.last_error
    return error


def close_now(producer: Any) -> None:
    """Close a producer at once, dropping whatever it has not delivered."""
    with suppress(errors.KafkaTimeoutError):
        producer.close(timeout=0)
        return
    # close() gave up at its flush, before it had stopped the thread that sends.
    producer._closed = True
    producer._sender.force_close()
