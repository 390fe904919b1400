"""Makes every HTTP client and TLS context, from the environment's proxy and certificate settings.

Only the settings that apply to the URL are read, so a broken one stops nothing that does not need it.
An error names the variable. It never quotes a URL or a proxy, since either may hold a secret.
"""

import ipaddress
import os
import ssl
from pathlib import Path
from typing import Any
from urllib.request import getproxies

import certifi
import httpx

_PROXY_SCHEMES = ("http", "https", "socks5", "socks5h")


class ClientSetupError(ValueError):
    """A URL, proxy or certificate setting that cannot be used. Trying again will not help."""


def http_client(url: str, *, ca_file: Path | str | None = None, **options: Any) -> httpx.Client:
    """A client for requests to the host of `url`. `options` are those of `httpx.Client`."""
    target = usable_url(url)
    if target is None:
        raise ClientSetupError("the URL must be http://HOST… or https://HOST…")
    # Plain HTTP never uses its context, so it gets one that trusts nobody and reads no file.
    context = _https_context(ca_file) if target.scheme == "https" else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    variable, proxy = _proxy_for(target) or ("", None)
    try:
        return httpx.Client(verify=context, proxy=proxy, trust_env=False, **options)
    except ImportError:
        if proxy is None:
            raise
        raise ClientSetupError(
            f"{variable} names a SOCKS proxy, which needs the package socksio. "
            "Install that, or give an HTTP proxy, or list the host in NO_PROXY."
        ) from None


def tls_context(
    ca_file: Path | str | None = None, cert_file: Path | str | None = None, key_file: Path | str | None = None
) -> ssl.SSLContext:
    """Trusts `ca_file`, or else the system's authorities, which SSL_CERT_FILE and SSL_CERT_DIR can change."""
    if ca_file:
        context = _context_trusting(f"the CA file {ca_file}", cafile=ca_file)
    else:
        # Check the variables first. OpenSSL ignores a wrong one, and then blames the server's certificate.
        _context_from_variables()
        context = _context_trusting("the system's CA file")
    if cert_file:
        try:
            # The empty password stops OpenSSL from prompting for an encrypted key's.
            context.load_cert_chain(cert_file, key_file, password="")
        except OSError as error:
            raise ClientSetupError(
                f"cannot read the client certificate {cert_file} and its key: {_cause(error)}. "
                "Give a matching pair, as unencrypted PEM."
            ) from None
    return context


def usable_url(text: str, schemes: tuple[str, ...] = ("http", "https")) -> httpx.URL | None:
    """None unless it has one of the schemes, and a host and port that could be connected to."""
    try:
        url = httpx.URL(text)
        url.raw_host.decode().encode("idna")
        return url if url.scheme in schemes and url.host and 0 < (url.port or 80) < 65536 else None
    except (httpx.InvalidURL, UnicodeError):
        return None


def _https_context(ca_file: Path | str | None) -> ssl.SSLContext:
    if ca_file:
        return tls_context(ca_file)
    return _context_from_variables() or _context_trusting("certifi's CA file", cafile=certifi.where())


def _context_from_variables() -> ssl.SSLContext | None:
    if file := os.environ.get("SSL_CERT_FILE"):
        return _context_trusting(f"SSL_CERT_FILE ({file})", cafile=file)
    if folders := os.environ.get("SSL_CERT_DIR"):
        # OpenSSL finds a certificate there only under its hashed name.
        if not any(_holds_hashed_names(Path(folder)) for folder in folders.split(os.pathsep) if folder):
            raise ClientSetupError(
                f"SSL_CERT_DIR ({folders}) is not a folder of certificates with hashed names. "
                "Run `openssl rehash` on it, or unset the variable."
            )
        return _context_trusting(f"SSL_CERT_DIR ({folders})", capath=folders)
    return None


def _holds_hashed_names(folder: Path) -> bool:
    try:
        return any(folder.glob("[0-9a-f]" * 8 + ".[0-9]*"))
    except OSError:
        return False


def _context_trusting(
    place: str, cafile: Path | str | None = None, capath: str | None = None
) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=cafile, capath=capath)
    except OSError as error:
        if error.filename and error.filename == os.environ.get("SSLKEYLOGFILE"):
            problem = f"cannot write SSLKEYLOGFILE ({error.filename}): {_cause(error)}. Unset the variable."
        else:
            problem = f"cannot read {place}: {_cause(error)}. It must name a file of PEM certificates."
        raise ClientSetupError(problem) from None


def _cause(error: OSError) -> str:
    return "OpenSSL does not accept its content" if isinstance(error, ssl.SSLError) else str(error.strerror)


def _proxy_for(url: httpx.URL) -> tuple[str, httpx.Proxy] | None:
    """The proxy, and the name of the variable that gave it."""
    settings = getproxies()
    scheme = next((scheme for scheme in (url.scheme, "all") if settings.get(scheme)), None)
    # Never use a proxy for loopback, as it would connect to its own machine.
    direct = ["localhost", "127.0.0.0/8", "::1", *settings.get("no", "").lower().split(",")]
    if scheme is None or any(_no_proxy_covers(entry.strip(), url) for entry in direct):
        return None
    variable = f"{scheme}_proxy" if os.environ.get(f"{scheme}_proxy") else f"{scheme.upper()}_PROXY"
    text = settings[scheme]
    address = usable_url(text if "://" in text else f"http://{text}", _PROXY_SCHEMES)
    if address is None:
        raise ClientSetupError(
            f"{variable} must be http://HOST:PORT, https://HOST:PORT or socks5://HOST:PORT. "
            "Correct it, or list the host in NO_PROXY."
        )
    return variable, httpx.Proxy(
        address, ssl_context=_https_context(None) if address.scheme == "https" else None
    )


def _no_proxy_covers(entry: str, url: httpx.URL) -> bool:
    """Whether an entry of NO_PROXY covers the URL: `*`, a network, or a domain with or without a port."""
    entry = entry.removeprefix(f"{url.scheme}://").removeprefix("all://")
    try:
        return ipaddress.ip_address(url.host) in ipaddress.ip_network(entry.strip("[]"), strict=False)
    except ValueError:
        domain = entry.lstrip("*.")
        names = (f".{url.host}", f".{url.netloc.decode()}")
        return entry == "*" or any(name.endswith(f".{domain}") for name in names if domain)
