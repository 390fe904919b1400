"""A stand-in for a schema registry: the few routes that Confluent's own client uses to write and read."""

import json
import uuid
from http.server import ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

from tests.support.services.threaded import QuietHandler, ThreadedServer


class SchemaRegistry(ThreadedServer):
    """While `failure` is a status, every read gets it."""

    def __init__(self):
        self.failure, self.logins, schemas = None, [], []
        registry = self

        class Handler(QuietHandler):
            def do_POST(self):
                subject, number = unquote(self.path.split("/")[2]), len(schemas) + 1
                known = {"id": number, "guid": str(uuid.UUID(int=number)), "subject": subject, "version": 1}
                schemas.append(json.loads(self.read_body()) | known)
                self._reply(200, schemas[-1])

            def do_GET(self):
                registry.logins.append(self.headers.get("Authorization"))
                _, first, second, third, *_ = *map(unquote, urlsplit(self.path).path.split("/")), "", ""
                name, wanted = (
                    ("subject", second) if first == "subjects" else (second.removesuffix("s"), third)
                )
                found = [each for each in schemas if str(each.get(name)) == wanted]
                if registry.failure:
                    self._reply(registry.failure, {"error_code": registry.failure, "message": "failing"})
                elif found:
                    self._reply(200, found[-1])
                else:
                    self._reply(404, {"error_code": 40403, "message": "Schema not found"})

            def _reply(self, status, body):
                self.send_response(status)
                self.send_header("Content-Length", str(len(content := json.dumps(body).encode())))
                self.end_headers()
                self.wfile.write(content)

        super().__init__(Handler, ThreadingHTTPServer)
        self.url = f"http://{self.address}"
