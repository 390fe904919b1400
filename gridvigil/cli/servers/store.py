"""The options that say where the state is kept."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridvigil.cli.options import file_option, secret_from
from gridvigil.cli.output import fail

if TYPE_CHECKING:
    from gridvigil.streams.store.server.connection import RedisSettings

DEFAULT_DATA_DIR = Path("gridvigil-data")


@dataclass(frozen=True)
class StoreOptions:
    redis: Annotated[
        str | None,
        typer.Option(
            metavar="URL", help="redis://HOST:6379/0, rediss://… or redis+sentinel://HOST,HOST/SERVICE."
        ),
    ] = None
    redis_password: Annotated[str | None, typer.Option(help="Its password.")] = None
    redis_password_file: Annotated[Path | None, file_option("A file holding that password.")] = None
    redis_sentinel_password: Annotated[str | None, typer.Option(help="The Sentinels' own password.")] = None
    redis_sentinel_password_file: Annotated[Path | None, file_option("A file holding that password.")] = None
    redis_ca_file: Annotated[Path | None, file_option("The CA that signed Redis's certificate.")] = None
    data_dir: Annotated[
        Path, typer.Option(metavar="DIR", help="With no --redis, where the embedded store keeps its data.")
    ] = DEFAULT_DATA_DIR

    @contextmanager
    def opened(self, share: bool = False) -> Iterator["RedisSettings"]:
        """The Redis that was named, or else the embedded one, which runs until the block ends.

        `share` is for a command that may run while the service does. It uses the service's embedded store if
        that is running, and fails if the server restarts or fails over meanwhile.
        """
        from gridvigil.streams.store.server.connection import RedisSettings, StoreUnavailable, StoreUnfit
        from gridvigil.streams.store.server.embedded import EmbeddedStoreError, embedded_valkey, shared_valkey

        try:
            if self.redis:
                password = secret_from(self.redis_password, self.redis_password_file)
                for_sentinels = secret_from(self.redis_sentinel_password, self.redis_sentinel_password_file)
                yield RedisSettings(self.redis, password, self.redis_ca_file, for_sentinels, one_server=share)
            else:
                with (shared_valkey if share else embedded_valkey)(self.data_dir) as url:
                    yield RedisSettings(url, one_server=share)
        except (EmbeddedStoreError, StoreUnavailable, StoreUnfit) as error:
            fail(str(error))
