"""Where the server listens, and whom it lets in."""

import contextlib
import errno
import ipaddress
import re
import secrets
import socket

import ifaddr

from els.errors import Refusal

_USUAL = "127.0.0.1:0"
_TOKEN_BYTES = 16
_HOST_PORT = re.compile(
    r"(?:\[(?P<v6>[0-9a-f:.]+)\]|(?P<name>[a-z0-9._-]+))(?::(?P<port>\d{1,5}))?"
)
_HTTP_PORT = 80


def _split(text: str) -> tuple[str, int | None] | None:
    found = _HOST_PORT.fullmatch(text.lower()) if text.isascii() else None
    if not found:
        return None
    return found["v6"] or found["name"], int(found["port"]) if found["port"] else None


class Listener:
    """A listening socket, and this run's token."""

    def __init__(self, listen: str | None = None) -> None:
        listen = _USUAL if listen is None else listen.strip()
        self._host, port = _split(listen) or ("", None)
        if port is None or port > 65_535:
            raise Refusal(
                "usage",
                f"--listen takes HOST:PORT, not '{listen[:60]}'; "
                "write 127.0.0.1:8080 for this computer alone, or 0.0.0.0:8080 for its network",
            )
        self.socket = _listening(self._host, port)
        bound, self.port = self.socket.getsockname()[:2]
        self._bound = ipaddress.ip_address(bound)
        self.token = secrets.token_hex(_TOKEN_BYTES)
        own = socket.gethostname().lower()
        self._names = {"localhost"} if self.is_private else {"localhost", own, own + ".local"}
        if not self._bound.is_unspecified:
            self._names.add(self._host)

    @property
    def is_private(self) -> bool:
        return self._bound.is_loopback

    def addresses(self) -> list[str]:
        """Of the page, the likeliest first."""
        hosts = self._own_hosts() if self._bound.is_unspecified else [self._host]
        hosts = [f"[{host}]" if ":" in host else host for host in hosts]
        return [f"http://{host}:{self.port}/?token={self.token}" for host in hosts]

    def _own_hosts(self) -> list[str]:
        texts = [
            each.ip if isinstance(each.ip, str) else each.ip[0]
            for adapter in ifaddr.get_adapters()
            for each in adapter.ips
        ]
        found = [
            address
            for address in map(ipaddress.ip_address, texts)
            if address.version == self._bound.version and not address.is_link_local
        ]
        found.sort(key=lambda address: address.is_loopback)
        return [str(address) for address in found] or ["localhost"]

    def objection(self, token: str, host: str, origin: str | None, reached: str) -> str | None:
        """Why a request that came to our address `reached` is turned away, if it is.

        Any site can point its own name at this computer, so only our own names pass as the Host.
        """
        name, port = _split(host) or ("", None)
        if (port or _HTTP_PORT) != self.port or name not in self._names | {reached}:
            return "that is not this server's name"
        if origin is not None and origin.lower() != f"http://{host.lower()}":
            return "that request came from another site"
        if not (token.isascii() and secrets.compare_digest(token, self.token)):
            return "the token is missing, or is from an earlier run"
        return None

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self.socket.close()


def _listening(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:  # the latter for a name that cannot be encoded
        number = getattr(error, "errno", None)
        if number == errno.EADDRINUSE:
            why = "it is in use; choose another port, or end the other els ui"
        elif number == errno.EACCES:
            why = "you may not use that port; choose one above 1023"
        else:
            why = "that is no address of this computer; use 127.0.0.1, or 0.0.0.0 for all of them"
        raise Refusal("bad_listen", f"cannot listen on {host}:{port}: {why}") from None
