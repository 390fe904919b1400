import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import redis

from gridvigil.streams.store.server.embedded import EmbeddedStoreError, embedded_valkey
from tests.support.services import wait_until

OWNER = """
import pathlib, signal, sys, time, redis
from gridvigil.streams.store.server.embedded import embedded_valkey
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits SIG_IGN.
sys.platform = sys.argv[2]
with embedded_valkey(pathlib.Path(sys.argv[1])) as url:
    client = redis.Redis.from_url(url)
    client.set("key", "acknowledged")
    try:
        print(client.info()["process_id"], flush=True)
        time.sleep(120)
    except KeyboardInterrupt:
        time.sleep(0.3)
        client.set("key", "last words")
"""


@contextmanager
def owner(directory, platform=sys.platform):
    command = [sys.executable, "-c", OWNER, directory, platform]
    with subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as process:
        try:
            yield process, int(process.stdout.readline())
        finally:
            process.kill()


def alive(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


def stored(directory):
    with embedded_valkey(directory) as url:
        return redis.Redis.from_url(url).get("key")


@pytest.mark.parametrize("name", ["data", "a folder?#%20", "long" * 40])
def test_only_its_user_can_reach_it_and_only_data_is_left(tmp_path, name):
    directory = tmp_path / name
    with embedded_valkey(directory) as url:
        client = redis.Redis.from_url(url)
        client.set("key", "kept")
        pid = client.info()["process_id"]
        socket_path = Path(client.config_get("unixsocket")["unixsocket"])
        assert psutil.Process(pid).net_connections("inet") == []
        assert directory.stat().st_mode & 0o777 == socket_path.parent.stat().st_mode & 0o777 == 0o700
        assert client.config_get("appendfsync") == {"appendfsync": "always"}
    assert not alive(pid)
    assert sorted(path.name for path in directory.iterdir()) == ["appendonlydir", "server.json"]
    assert socket_path.parent == directory or not socket_path.parent.exists()
    assert stored(directory) == b"kept"


def test_a_temporary_store_leaves_nothing():
    with embedded_valkey() as url:
        directory = Path(redis.Redis.from_url(url).config_get("dir")["dir"])
        assert directory.exists()
    assert not directory.exists()


def test_a_second_user_of_the_directory_is_refused_and_harms_nothing(tmp_path):
    with embedded_valkey(tmp_path) as url:
        with pytest.raises(EmbeddedStoreError, match="in use by another gridvigil"):
            stored(tmp_path)
        assert redis.Redis.from_url(url).ping()


def test_a_file_is_refused_as_a_directory(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(EmbeddedStoreError, match=r"Cannot keep data in .*file"):
        stored(tmp_path / "file")


def test_a_write_survives_sigkill_of_the_owner(tmp_path):
    with owner(tmp_path) as (process, server):
        process.kill()
    if sys.platform == "linux":
        wait_until(lambda: not alive(server))
    assert stored(tmp_path) == b"acknowledged"


def test_an_orphan_is_cleared_at_the_next_start(tmp_path):
    with owner(tmp_path, platform="darwin") as (process, server):
        process.kill()
    assert alive(server)
    assert stored(tmp_path) == b"acknowledged"
    wait_until(lambda: not alive(server))


def test_the_owner_can_still_write_after_ctrl_c(tmp_path):
    with owner(tmp_path) as (process, server):
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait() == 0
    assert not alive(server)
    assert stored(tmp_path) == b"last words"


def test_a_server_that_dies_comes_back_with_its_data(tmp_path):
    with embedded_valkey(tmp_path) as url:
        client = redis.Redis.from_url(url)
        client.set("key", "kept")
        first = client.info()["process_id"]
        os.kill(first, signal.SIGKILL)

        def back():
            with suppress(redis.ConnectionError):
                return client.info()["process_id"] != first and client.get("key")

        assert wait_until(back) == b"kept"


def append_to_log(directory, tail):
    with embedded_valkey(directory) as url:
        redis.Redis.from_url(url).set("key", "kept")
    with next(directory.glob("appendonlydir/*.incr.aof")).open("ab") as file:
        file.write(tail)


@pytest.mark.parametrize(
    "tail", [b"*3\r\n$3\r\nSET\r\n$3\r\nke", b"*1\r\n$5\r\nMULTI\r\n*2\r\n$3\r\nDEL\r\n$3\r\nkey\r\n"]
)
def test_a_write_torn_by_a_power_cut_is_dropped_whole(tmp_path, tail):
    append_to_log(tmp_path, tail)
    assert stored(tmp_path) == b"kept"


def test_a_damaged_log_is_refused_with_the_servers_reason(tmp_path):
    append_to_log(tmp_path, b"not a command\r\n")
    with pytest.raises(EmbeddedStoreError, match=r"did not open.*Bad file format"):
        stored(tmp_path)
