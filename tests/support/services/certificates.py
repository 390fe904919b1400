"""A throwaway certificate authority, with a certificate for loopback and one for a client."""

import ssl

import trustme


class Certificates:
    """PEM files: `ca`, and `server_cert`, `server_key`, `client_cert` and `client_key` signed by it."""

    def __init__(self, directory):
        authority = trustme.CA()
        self.ca = directory / "ca.pem"
        authority.cert_pem.write_to_path(self.ca)
        self.server_cert, self.server_key = _issue(authority, directory / "server", "127.0.0.1", "localhost")
        self.client_cert, self.client_key = _issue(authority, directory / "client", "client.test")

    def server_context(self):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.server_cert, self.server_key)
        return context


def _issue(authority, stem, *names):
    issued = authority.issue_cert(*names)
    certificate, key = stem.with_suffix(".pem"), stem.with_suffix(".key")
    issued.cert_chain_pems[0].write_to_path(certificate)
    issued.private_key_pem.write_to_path(key)
    return certificate, key
