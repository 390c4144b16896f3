"""Where a room listens, the address that guests are given, and the addresses that it answers to."""

import errno
import ipaddress
import re
import socket
import sys
from typing import NamedTuple
from urllib.parse import urlsplit

from core.support.errors import MarketError, excerpt

USUAL_PORT = 8765
LOOPBACK = "127.0.0.1"
LOOPBACK_NAMES = frozenset({LOOPBACK, "localhost", "[::1]"})
BACKLOG = 1024

_HOST = re.compile(r"([a-z0-9_.-]+|\[[0-9a-f:.]+\])(?::[0-9]{1,5})?")
_VIRTUAL = re.compile(r"docker|br-|bridge|veth|virbr|vmnet|vmware|vbox|virtualbox|u?tun|tap|wg|tailscale|zt", re.I)


class Address(NamedTuple):
    """How a room that is being served can be reached."""

    port: int
    is_on_lan: bool
    lan_addresses: tuple[str, ...]
    """This computer's addresses on its networks, the likeliest first, if the room listens on them."""
    outside_url: str | None

    @property
    def url(self) -> str:
        """The address to give to guests."""
        return self.outside_url or f"http://{(*self.lan_addresses, LOOPBACK)[0]}:{self.port}"

    @property
    def other_urls(self) -> list[str]:
        """Addresses to try if `url` is on the wrong network."""
        return [url for own in self.lan_addresses if (url := f"http://{own}:{self.port}") != self.url]

    @property
    def who_can_reach(self) -> str:
        """Tell the host plainly who can reach the room, and who can read what is sent."""
        plain = "It is plain HTTP, so others on the way can read what is sent, and could take over a seat."
        if self.outside_url is not None:
            outside = f"Anyone who can reach {self.outside_url} can reach this room"
            if self.is_on_lan:
                return f"{outside}, and so can anyone on this computer's network. There, i{plain[1:]}"
            return f"{outside}." if self.outside_url.startswith("https:") else f"{outside}. {plain}"
        if not self.is_on_lan:
            return "Only this computer can reach this room."
        if not self.lan_addresses:
            return f"This computer seems to be on no network. Anyone on one that it joins can reach this room. {plain}"
        return f"Anyone on this computer's network can reach this room. {plain}"

    def answers_to(self, host: str, arrived_at: str) -> bool:
        """Say whether a Host header names this room. Any other name may be a stranger's, pointed at this computer."""
        if (found := _HOST.fullmatch(host.lower())) is None:
            return False
        name = found[1]
        if name in LOOPBACK_NAMES or (self.outside_url and name.strip("[]") == urlsplit(self.outside_url).hostname):
            return True
        own_name = socket.gethostname().lower().removesuffix(".local")
        return self.is_on_lan and name in (arrived_at, *self.lan_addresses, own_name, f"{own_name}.local")

    def is_own_origin(self, origin: str, host: str) -> bool:
        """Say whether an Origin header is that of the room's own page."""
        if self.outside_url is not None and urlsplit(self.outside_url).netloc == host.lower():
            return origin.lower() == self.outside_url
        return origin.lower() in (f"http://{host.lower()}", self.outside_url)


def checked_url(url: str) -> str:
    """Check an outside address, and spell it as a browser's Origin header does."""
    found = re.fullmatch(r"(https?)://([^/]+)/?", url.strip().lower()) if isinstance(url, str) else None
    host = found and _HOST.fullmatch(found[2])
    if not found or not host or int(found[2].removeprefix(host[1]).lstrip(":") or 0) > 65535:
        cause = f"an outside address is like https://markets.example.org, in ASCII and with no path, not {excerpt(url)}"
        raise MarketError(cause, field="url")
    return f"{found[1]}://{found[2].removesuffix(':443' if found[1] == 'https' else ':80')}"


def lan_addresses() -> tuple[str, ...]:
    """List this computer's IPv4 addresses, with those of real networks first. It sends nothing."""
    import psutil

    ranked, statuses = [], psutil.net_if_stats()
    for interface, addresses in psutil.net_if_addrs().items():
        if interface in statuses and statuses[interface].isup:
            for own in (ipaddress.IPv4Address(own.address) for own in addresses if own.family == socket.AF_INET):
                if not own.is_loopback:
                    ranked.append(((own.is_link_local, bool(_VIRTUAL.match(interface)), not own.is_private), str(own)))
    return tuple(address for _, address in sorted(ranked))


def listening_socket(port: int | None, last_port: int | None, *, is_on_lan: bool) -> socket.socket:
    """Listen on the port that was asked for, or the room's last. A new room takes the usual one, or else any."""
    wanted = (last_port or USUAL_PORT) if port is None else port
    # Naming TCP makes asyncio turn off Nagle's algorithm, which would hold each reply's body back for 40 ms.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        if sys.platform != "win32":  # There it would let two programs have one port.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(("0.0.0.0" if is_on_lan else LOOPBACK, wanted))
        listener.listen(BACKLOG)
    except OSError as error:
        listener.close()
        if port is None and last_port is None:
            return listening_socket(0, None, is_on_lan=is_on_lan)
        if error.errno == errno.EADDRINUSE:
            cause = f"port {wanted} is in use, perhaps by this room; on another port, links already given out will fail"
            raise MarketError(cause, field="port") from None
        raise MarketError(f"port {wanted} cannot be used: {error.strerror}", field="port") from None
    return listener
