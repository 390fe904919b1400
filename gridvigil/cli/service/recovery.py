"""`gridvigil backup`, `restore` and `rebuild`"""

import logging
from pathlib import Path
from typing import Annotated

import typer

from gridvigil.cli.options import Calibration, grouped, profile_from
from gridvigil.cli.output import SOME_REJECTED, fail, note
from gridvigil.cli.servers.kafka import KafkaOptions
from gridvigil.cli.servers.store import StoreOptions
from gridvigil.cli.service.run import start_logging
from gridvigil.streams.kafka.connection import KafkaUnavailable
from gridvigil.streams.worker.recovery.backup_file import BadBackup

Replace = Annotated[bool, typer.Option("--replace", help="Wipe the state that the store holds.")]


@grouped
def backup(file: Annotated[Path, typer.Argument(help="The file to write.")], store: StoreOptions) -> None:
    """Save the state to a file. The service can keep running.

    Example: gridvigil backup state.gz --redis redis://redis1:6379/0
    """
    from gridvigil.streams.store.server.connection import connect
    from gridvigil.streams.worker.recovery.backup import back_up

    if not store.redis and not (store.data_dir / "appendonlydir").is_dir():
        fail(f"{store.data_dir} holds no state. Pass --data-dir or --redis.")
    with store.opened(share=True) as redis, connect(redis) as client:
        try:
            contents = back_up(client, file)
        except BadBackup as error:
            fail(str(error))
    note(f"Saved {contents.assets:,} assets to {file}.")


@grouped
def restore(
    file: Annotated[Path, typer.Argument(help="A file from `gridvigil backup`.")],
    store: StoreOptions,
    replace: Replace = False,
) -> None:
    """Load a backup. Workers wait meanwhile, and then catch up from Kafka without paging anyone twice.

    Example: gridvigil restore state.gz --data-dir gridvigil-data
    """
    from gridvigil.streams.store.server.connection import connect
    from gridvigil.streams.worker.recovery import backup

    with store.opened(share=True) as redis, connect(redis) as client:
        try:
            contents = backup.restore(client, file, profile_from(None), replace)
        except BadBackup as error:
            fail(str(error))
    note(f"Restored {contents.assets:,} assets, as they were at {contents.time}.")


@grouped
def rebuild(
    kafka: KafkaOptions,
    store: StoreOptions,
    calibration: Calibration = None,
    replace: Replace = False,
    accept_loss: Annotated[
        bool, typer.Option("--accept-loss", help="Wipe it even though retention has dropped events.")
    ] = False,
) -> None:
    """Work the state out again from the events topic, paging nobody for old alerts.

    Acknowledgements and shelves are kept. Workers wait meanwhile. Exits 1 if retention has dropped events.

    Example: gridvigil rebuild --kafka kafka1:9092 --redis redis://redis1:6379/0
    """
    from gridvigil.streams.store.server.connection import connect
    from gridvigil.streams.worker.recovery import rebuild as rebuilding

    start_logging(logging.WARNING)
    settings = kafka.settings() or fail("a rebuild reads the events topic: pass --kafka")
    profile = profile_from(calibration)
    with store.opened(share=True) as redis, connect(redis) as client:
        try:
            done = rebuilding.rebuild(client, settings, profile, replace, accept_loss, note)
        except KafkaUnavailable as error:
            fail(str(error))
    note(f"Replayed {done.replayed:,} events. About {done.waiting:,} newer ones are left for the workers.")
    if done.dropped:
        note(f"EVENTS LOST: the state lacks up to {done.dropped:,} events that retention dropped.")
        raise typer.Exit(SOME_REJECTED)
