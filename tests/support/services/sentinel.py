"""A Redis primary with replicas, watched by the system's redis-sentinel."""

from contextlib import ExitStack, suppress

import redis

from tests.support.services.redis import Redis, tls_options
from tests.support.services.server import Server, Startable, program, wait_until

SERVICE = "gridvigil"


class Sentinel(Server):
    def __init__(self, lines, password=None, certificates=None):
        self._program = program("redis-sentinel")
        super().__init__()
        self.password, self._certificates = password, certificates
        lines = ["bind 127.0.0.1", f"port {0 if certificates else self.port}", *lines]
        if password:
            lines.append(f"requirepass {password}")
        if certificates:
            lines += [f"{name.replace('_', '-')} {value}" for name, value in _tls(certificates).items()]
            lines.append(f"tls-port {self.port}")
        # Sentinel keeps what it learns in this file, and so has it after a restart.
        (self.directory / "sentinel.conf").write_text("\n".join(lines) + "\n")

    def command(self):
        return [self._program, str(self.directory / "sentinel.conf")]

    def ask(self, *words):
        tls = {"ssl": True, "ssl_ca_certs": str(self._certificates.ca)} if self._certificates else {}
        with redis.Redis(
            "127.0.0.1", self.port, password=self.password, socket_timeout=2, retry=None, protocol=2, **tls
        ) as client:
            return _text(client.execute_command("SENTINEL", *words))

    def view(self):
        """This Sentinel's record of the service, or None if it does not answer."""
        try:
            return _fields(self.ask("MASTER", SERVICE))
        except redis.RedisError:
            return None


class RedisWithSentinel(Startable):
    """Other keyword options are those of `Redis`. A server that is started again rejoins as a replica."""

    def __init__(self, replicas=1, sentinels=3, *, sentinel_password=None, down_after_ms=2000, **options):
        self._counts, self._options = (replicas, sentinels), options
        self._sentinel_password, self._down_after_ms = sentinel_password, down_after_ms
        self.servers, self.sentinels = [], []
        self._stack = ExitStack()

    @property
    def url(self):
        first = self.servers[0]
        login = f":{first.password}@" if first.password else ""
        hosts = ",".join(sentinel.address for sentinel in self.sentinels)
        if first.certificates:
            return f"rediss+sentinel://{login}{hosts}/{SERVICE}/0?ssl_ca_certs={first.certificates.ca}"
        return f"redis+sentinel://{login}{hosts}/{SERVICE}/0"

    def primary(self):
        """The primary that the Sentinel with the newest configuration names. In a failover it may be down."""
        views = wait_until(lambda: list(filter(None, (each.view() for each in self.sentinels))))
        port = int(max(views, key=lambda view: int(view["config-epoch"]))["port"])
        return next(server for server in self.servers if server.port == port)

    def client(self):
        return self.primary().client()

    def fail_over(self):
        """A planned failover. Gives the new primary; the old one takes writes for some seconds more."""
        old = self.primary()

        def begun():
            # Refused while one is in progress, or no replica is fit yet.
            for sentinel in self.sentinels:
                with suppress(redis.RedisError):
                    if (sentinel.view() or {}).get("port") == str(old.port):
                        return sentinel.ask("FAILOVER", SERVICE)
            return False

        wait_until(lambda: self.primary() is not old or begun(), 120, "a failover to begin", 0.2)
        wait_until(lambda: self.primary() is not old, 120, "a new primary")
        return self.primary()

    def settle(self):
        """Waits until every running server is the primary or in step with it."""

        def settled():
            primary = self.primary()
            with suppress(redis.RedisError), primary.client() as client:
                info = client.info("replication")
                linked = [info[f"slave{n}"] for n in range(info["connected_slaves"])]
                online = {each["port"] for each in linked if each["state"] == "online"}
                others = {each.port for each in self.servers if each.running and each is not primary}
                return info["role"] == "master" and online == others
            return False

        wait_until(settled, 120, "the replicas to be in step")

    def close(self):
        self._stack.close()

    def start(self):
        replicas, sentinels = self._counts
        for _ in range(1 + replicas):
            server = _Member(**{"repl_diskless_sync_delay": 0} | self._options)
            self.servers.append(server)
            server.join(self.servers[0])
            self._stack.enter_context(server)
        first = self.servers[0]
        with first.client() as client:
            # Sentinel learns of replicas from the primary, which it asks only every ten seconds.
            wait_until(lambda: client.info("replication")["connected_slaves"] == replicas)
        lines = [
            f"sentinel monitor {SERVICE} 127.0.0.1 {first.port} {sentinels // 2 + 1}",
            f"sentinel down-after-milliseconds {SERVICE} {self._down_after_ms}",
            f"sentinel failover-timeout {SERVICE} 5000",
            *([f"sentinel auth-pass {SERVICE} {first.password}"] if first.password else []),
        ]
        for _ in range(sentinels):
            sentinel = Sentinel(lines, self._sentinel_password, first.certificates)
            self.sentinels.append(self._stack.enter_context(sentinel))

        def found_each_other():
            views = [sentinel.view() or {} for sentinel in self.sentinels]
            seen = {(view.get("num-slaves"), view.get("num-other-sentinels")) for view in views}
            return seen == {(str(replicas), str(sentinels - 1))}

        wait_until(found_each_other, what="the Sentinels to find each other")


class _Member(Redis):
    """Starts from a file, in which Sentinel has it record whose replica it is."""

    def join(self, primary):
        lines = [] if primary is self else [f"replicaof 127.0.0.1 {primary.port}"]
        (self.directory / "redis.conf").write_text("\n".join(lines) + "\n")
        if self.password:
            self.options["masterauth"] = self.password
        if self.certificates:
            self.certificates = primary.certificates
            self.options |= _tls(self.certificates)

    def command(self):
        name, *options = super().command()
        return [name, str(self.directory / "redis.conf"), *options]


def _tls(certificates):
    return tls_options(certificates) | {"tls_ca_cert_file": certificates.ca, "tls_replication": "yes"}


def _text(reply):
    if isinstance(reply, list):
        return [_text(each) for each in reply]
    return reply.decode() if isinstance(reply, bytes) else reply


def _fields(words):
    return dict(zip(words[::2], words[1::2], strict=True))
