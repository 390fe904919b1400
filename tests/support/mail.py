"""A mail server on loopback that asks for STARTTLS and a password, and keeps what it is sent."""

import base64
import email
import email.policy
import socketserver

from tests.support.services.threaded import ThreadedServer


class MailServer(ThreadedServer):
    """`taken` holds each message with its recipients. `logins` holds each user and password."""

    def __init__(self, certificates):
        self.taken, self.logins = [], set()
        context = certificates.server_context()
        mail = self

        class Handler(socketserver.BaseRequestHandler):
            def handle(self):
                self.request.sendall(b"220 ready\r\n")
                with self.request.makefile("rb") as plain:
                    plain.readline()
                    self.request.sendall(b"250-hello\r\n250 STARTTLS\r\n")
                    assert plain.readline() == b"STARTTLS\r\n"
                self.request.sendall(b"220 go on\r\n")
                with context.wrap_socket(self.request, server_side=True) as secure:
                    mail._converse(secure)

        super().__init__(Handler)

    def _converse(self, connection):
        recipients = []
        replies = {b"EHLO": b"250-hello\r\n250 AUTH PLAIN", b"AUTH": b"235 welcome", b"QUIT": b"221 bye"}
        with connection.makefile("rb") as lines:
            for line in lines:
                if line.startswith(b"AUTH"):
                    self.logins.add(tuple(base64.b64decode(line.split()[2]).decode().split("\0")[1:]))
                elif line.startswith(b"RCPT"):
                    recipients.append(line.decode().partition("<")[2].partition(">")[0])
                elif line.startswith(b"DATA"):
                    connection.sendall(b"354 go on\r\n")
                    raw = b"".join(each.removeprefix(b".") for each in iter(lines.__next__, b".\r\n"))
                    self.taken.append(
                        (recipients, email.message_from_bytes(raw, policy=email.policy.default))
                    )
                connection.sendall(replies.get(line[:4], b"250 done") + b"\r\n")
