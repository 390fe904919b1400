"""The options that say how to reach Kafka."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import typer

from gridvigil.cli.options import file_option, secret_from
from gridvigil.cli.output import fail
from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.options.properties import ClientProperties, entries_of_file, parse_properties


@dataclass(frozen=True)
class KafkaLogin:
    kafka: Annotated[str | None, typer.Option(metavar="HOSTS", help="Brokers, as HOST:PORT,HOST:PORT.")] = (
        None
    )
    kafka_tls: Annotated[bool, typer.Option("--kafka-tls", help="Use TLS. A CA file implies it.")] = False
    kafka_ca_file: Annotated[Path | None, file_option("The CA that signed the brokers' certificates.")] = None
    kafka_cert_file: Annotated[Path | None, file_option("A client certificate.")] = None
    kafka_key_file: Annotated[Path | None, file_option("Its key.")] = None
    kafka_sasl_mechanism: Annotated[
        str | None, typer.Option(help="PLAIN, SCRAM-SHA-256, SCRAM-SHA-512 or OAUTHBEARER.")
    ] = None
    kafka_username: Annotated[str | None, typer.Option(help="The SASL user, or the OAuth client id.")] = None
    kafka_password: Annotated[str | None, typer.Option(help="Its password, or the client secret.")] = None
    kafka_password_file: Annotated[Path | None, file_option("A file holding that password.")] = None
    kafka_token_url: Annotated[
        str | None, typer.Option(metavar="URL", help="For OAUTHBEARER: the token endpoint.")
    ] = None
    kafka_token_scope: Annotated[str | None, typer.Option(help="The scope to ask it for.")] = None
    kafka_token_file: Annotated[Path | None, file_option("Or a token, read again at each login.")] = None
    kafka_token_extension: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Sent with the token. Repeatable.")
    ] = None
    kafka_property: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A client property, such as request.timeout.ms. Repeatable."),
    ] = None
    kafka_properties_file: Annotated[Path | None, file_option("Client properties, one to a line.")] = None

    def settings(self) -> KafkaSettings | None:
        if not self.kafka:
            return None
        try:
            return KafkaSettings(
                self.kafka,
                tls=self.kafka_tls,
                ca_file=self.kafka_ca_file,
                cert_file=self.kafka_cert_file,
                key_file=self.kafka_key_file,
                sasl_mechanism=self.kafka_sasl_mechanism and self.kafka_sasl_mechanism.upper(),
                username=self.kafka_username,
                password=secret_from(self.kafka_password, self.kafka_password_file),
                token_file=self.kafka_token_file,
                token_url=self.kafka_token_url,
                token_scope=self.kafka_token_scope,
                token_extensions=tuple(each.partition("=")[::2] for each in self.kafka_token_extension or ()),
                properties=self._properties(),
            )
        except ValueError as error:
            fail(str(error))

    def _properties(self) -> ClientProperties:
        entries: list[tuple[str, str]] = []
        if path := self.kafka_properties_file:
            try:
                entries += entries_of_file(path.read_text("utf-8-sig", "replace"), str(path))
            except OSError as error:
                fail(f"{path}: {error.strerror}")
        return parse_properties(entries + [("--kafka-property", each) for each in self.kafka_property or ()])


@dataclass(frozen=True)
class KafkaOptions(KafkaLogin):
    topic_prefix: Annotated[str, typer.Option(help="The start of each topic's name, and the group.")] = (
        "gridvigil"
    )
    partitions: Annotated[int, typer.Option(min=1, help="For topics that are created.")] = 12
    replication: Annotated[
        int | None, typer.Option(min=1, help="For topics that are created. Default: up to 3.")
    ] = None

    def settings(self) -> KafkaSettings | None:
        try:
            login = super().settings()
            return login and replace(
                login, prefix=self.topic_prefix, partitions=self.partitions, replication=self.replication
            )
        except ValueError as error:
            fail(str(error))
