"""`gridvigil bridge modbus` and `gridvigil bridge opcua`"""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from gridvigil.cli.bridges.running import BridgeIdentity, LiveBridgeOptions, reporting_faults
from gridvigil.cli.options import file_option, grouped, secret_from
from gridvigil.cli.output import note_each
from gridvigil.ingest.bridges.core.errors import require_extra
from gridvigil.ingest.bridges.modbus.devices import DeviceOptions, points_on_devices
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.meaning.points import Point, PointsList
from gridvigil.ingest.files.points.reading import points_list, read_points


@dataclass(frozen=True)
class PointsOptions:
    points: Annotated[Path, file_option("The points list, as CSV or XLSX.")]
    asset: Annotated[str | None, typer.Option(metavar="ID", help="The asset of rows that name none.")] = None
    component: Annotated[
        str | None, typer.Option(metavar="NAME", help="The component of rows that name none.")
    ] = None
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="The zone of a monitor's own date and time. Default: UTC."),
    ] = None

    def rows(self) -> list[Point]:
        rows, notes = read_points(self.points)
        note_each(notes)
        return rows

    def options(self, points: PointsList) -> ReadOptions:
        return ReadOptions(source="online", notation=Notation(timezone=self.timezone), points=points)


@grouped
def modbus(
    listed: PointsOptions,
    bridging: LiveBridgeOptions,
    device: Annotated[
        list[str] | None,
        typer.Option(metavar="[NAME=]HOST:PORT[/UNIT]", help="May be repeated, or given in the list."),
    ] = None,
    unit_id: Annotated[int, typer.Option(min=0, max=255, help="For a device that states none.")] = 1,
    rtu: Annotated[
        bool, typer.Option("--rtu", help="RTU over TCP. For one device, write rtu://HOST:PORT.")
    ] = False,
    poll_s: Annotated[float, typer.Option(min=0.05, max=86_400, help="Seconds between polls.")] = 10,
    timeout_s: Annotated[float, typer.Option(min=0.05, max=600, help="How long to wait for an answer.")] = 3,
) -> None:
    """Poll monitors over Modbus TCP, and send each new reading once. It only reads.

    Example: gridvigil bridge modbus --device monitor1:502 --points examples/points/modbus.csv --dry-run
    """
    with reporting_faults():
        require_extra("modbus", "The Modbus bridge")
        devices = DeviceOptions(device or (), unit_id, rtu, listed.asset, listed.component)
        options = listed.options(points_on_devices(listed.rows(), devices))
    from gridvigil.ingest.bridges.modbus.polling import poll_devices

    identity = BridgeIdentity("modbus", listed.points.name, (str(listed.points.resolve()), device, unit_id))
    with bridging.running(identity, options) as bridge:
        poll_devices(bridge, poll_s, timeout_s)


@grouped
def opcua(
    server: Annotated[str, typer.Option("--server", "--endpoint", metavar="URL", help="opc.tcp://HOST:4840")],
    listed: PointsOptions,
    bridging: LiveBridgeOptions,
    history_days: Annotated[
        float,
        typer.Option(min=0, max=366, help="How much history to read of a node that is new to the bridge."),
    ] = 0,
    opcua_cert_file: Annotated[
        Path | None, file_option("The bridge's certificate, to sign and encrypt.")
    ] = None,
    opcua_key_file: Annotated[Path | None, file_option("Its key.")] = None,
    opcua_server_cert_file: Annotated[Path | None, file_option("The server's certificate.")] = None,
    opcua_sign_only: Annotated[
        bool, typer.Option("--opcua-sign-only", help="Sign, and do not encrypt.")
    ] = False,
    opcua_username: Annotated[str | None, typer.Option(help="The server's user.")] = None,
    opcua_password: Annotated[str | None, typer.Option(help="Its password.")] = None,
    opcua_password_file: Annotated[Path | None, file_option("A file holding that password.")] = None,
    opcua_user_cert_file: Annotated[Path | None, file_option("Or a user's certificate.")] = None,
    opcua_user_key_file: Annotated[Path | None, file_option("Its key.")] = None,
) -> None:
    """Subscribe to an OPC UA server's nodes, and fill gaps from its history. It only reads.

    Example: gridvigil bridge opcua --server scada1:4840 --points examples/points/opcua.csv --dry-run
    """
    with reporting_faults():
        require_extra("opcua", "The OPC UA bridge")
        from gridvigil.ingest.bridges.opcua.nodes import check_nodes
        from gridvigil.ingest.bridges.opcua.security import Connector, OpcUaServer
        from gridvigil.ingest.bridges.opcua.subscription import subscribe

        check_nodes(points := points_list(listed.rows(), listed.asset, listed.component))
        options = listed.options(points)
        connector = Connector(
            OpcUaServer(
                server,
                opcua_cert_file,
                opcua_key_file,
                opcua_server_cert_file,
                opcua_sign_only,
                opcua_username,
                secret_from(opcua_password, opcua_password_file),
                opcua_user_cert_file,
                opcua_user_key_file,
            )
        )
    identity = BridgeIdentity("opcua", listed.points.name, (str(listed.points.resolve()), connector.url))
    with bridging.running(identity, options) as bridge:
        subscribe(bridge, connector, history_days)
