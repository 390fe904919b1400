"""An OPC UA server: asyncua's, in a process of its own."""

import asyncio
import json
import subprocess
from datetime import UTC, datetime
from pathlib import Path

from tests.support.services.server import Server, as_program, program, wait_until

NAMESPACE = "urn:gridvigil:test"


def certificate(folder, name):
    """Self-signed. Gives the certificate's file and the key's."""
    files = folder / f"{name}.pem", folder / f"{name}.key"
    options = [
        "-subj",
        f"/CN={name}",
        "-addext",
        f"subjectAltName=URI:urn:{name}",
        "-out",
        files[0],
        "-keyout",
        files[1],
    ]
    subprocess.run(
        [program("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", *options],
        check=True,
        capture_output=True,
    )
    return files


class OpcUa(Server):
    """Its nodes are those that have been written. Their history, if it keeps one, outlives a restart.

    With `secure`, it takes only encrypted connections, and only `password` or the `user` certificate.
    """

    username, password = "reader", "correct-horse"

    def __init__(self, history=True, secure=False):
        super().__init__()
        self.url, self._settings = (
            f"opc.tcp://{self.address}",
            {"port": self.port, "history": history, "secure": secure},
        )
        (self.directory / "values").touch()
        if secure:
            self.cert_file, self.user = (
                certificate(self.directory, "server")[0],
                certificate(self.directory, "user"),
            )

    def command(self):
        return as_program(__name__, "serve", self._settings)

    def write(self, time_s, status="Good", **values):
        """It may be down, as a historian behind a gateway that is down goes on recording."""
        with (self.directory / "values").open("a") as file:
            file.write(json.dumps([time_s, status, values]) + "\n")
        if self.running:
            wait_until(
                lambda: self.log().rstrip().endswith(f"took {(self.directory / 'values').stat().st_size}")
            )

    def services(self):
        """The names of the requests that it has had."""
        return set((self.directory / "requests").read_text().split())


def serve(port, history, secure):
    asyncio.run(_serve(port, history, secure))


async def _serve(port, history, secure):
    import asyncua
    from asyncua import ua
    from asyncua.crypto.permission_rules import User, UserRole
    from asyncua.server.uaprocessor import UaProcessor

    class Users:
        def get_user(self, iserver, username=None, password=None, certificate=None):
            import ssl

            is_known = certificate == ssl.PEM_cert_to_DER_cert(Path("user.pem").read_text())
            is_right = (username, password) == (OpcUa.username, OpcUa.password)
            return User(role=UserRole.User) if is_known or is_right else None

    process = UaProcessor._process_message

    async def noting(self, typeid, *arguments):
        with Path("requests").open("a") as file:
            print(ua.ObjectIdNames[typeid.Identifier].partition("Request")[0], file=file)
        return await process(self, typeid, *arguments)

    UaProcessor._process_message = noting
    server = asyncua.Server(user_manager=Users() if secure else None)
    await server.init()
    server.set_endpoint(f"opc.tcp://127.0.0.1:{port}")
    if secure:
        await server.set_application_uri("urn:server")
        await server.load_certificate("server.pem")
        await server.load_private_key("server.key", format="pem")
        server.set_security_policy(
            [ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt, ua.SecurityPolicyType.Basic256Sha256_Sign]
        )
    else:
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    index, nodes, storage = (
        await server.register_namespace(NAMESPACE),
        {},
        server.iserver.history_manager.storage,
    )
    # Small pages, so that a reader must follow continuation points.
    storage.max_history_data_response_size = 3

    async def take(file):
        for time_s, status, values in map(json.loads, file.readlines()):
            for name, value in values.items():
                if name not in nodes:
                    nodes[name] = await server.nodes.objects.add_variable(
                        ua.NodeId(name, index), name, 0.0, ua.VariantType.Float
                    )
                    if history:
                        await nodes[name].write_attribute(ua.AttributeIds.Historizing, ua.DataValue(True))
                        for level in (ua.AttributeIds.AccessLevel, ua.AttributeIds.UserAccessLevel):
                            await nodes[name].set_attr_bit(level, ua.AccessLevel.HistoryRead)
                        await storage.new_historized_node(nodes[name].nodeid, None)
                data = ua.DataValue(
                    ua.Variant(float(value), ua.VariantType.Float),
                    ua.StatusCode(getattr(ua.StatusCodes, status)),
                    datetime.fromtimestamp(time_s, UTC),
                )
                await server.write_attribute_value(nodes[name].nodeid, data)
                if history:
                    await storage.save_node_value(nodes[name].nodeid, data)
            print("took", file.tell(), flush=True)

    with Path("values").open("rb") as file:
        await take(file)
        async with server:
            while True:
                await asyncio.sleep(0.02)
                await take(file)
