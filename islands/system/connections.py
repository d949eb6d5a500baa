"""Tells whether a TCP connection on this machine was opened by the user who runs this program."""

from __future__ import annotations

import contextlib
import ipaddress
import os
import struct
import sys
from pathlib import Path

import psutil

Address = tuple[str, int]


def is_own_connection(client: Address, server: Address) -> bool:
    """Return False also if the client's socket is closed, or cannot be found."""
    if sys.platform == "linux":
        return _owner_on_linux(client, server) == os.geteuid()
    return _is_in_own_process(client, server)


def _spellings(address: Address) -> dict[str, str]:
    """Return how each of the kernel's tables writes the address. An IPv6 socket, as Java's are, can reach IPv4."""
    host = ipaddress.ip_address(address[0])
    hosts = {"tcp6": host} if host.version == 6 else {"tcp": host, "tcp6": ipaddress.ip_address(f"::ffff:{host}")}
    return {
        table: "".join(f"{word:08X}" for (word,) in struct.iter_unpack("=I", host.packed)) + f":{address[1]:04X}"
        for table, host in hosts.items()
    }


def _owner_on_linux(client: Address, server: Address) -> int | None:
    """Return the user who owns the client's socket. The kernel's list is far quicker than a look at each process."""
    for table, local in _spellings(client).items():
        ends = f" {local} {_spellings(server)[table]} "
        with contextlib.suppress(OSError), Path("/proc/net", table).open() as lines:
            for line in lines:
                if ends in line:
                    *_, owner, _, inode = line.split()[:10]
                    return int(owner) if inode != "0" else None  # a closed socket is shown as root's
    return None


def _is_in_own_process(client: Address, server: Address) -> bool:
    def plain(address: tuple[str, int] | tuple[()]) -> Address | None:
        return (address[0].removeprefix("::ffff:"), address[1]) if address else None

    user = psutil.Process().username()
    for process in psutil.process_iter(["username"]):
        with contextlib.suppress(psutil.Error):
            connections = process.net_connections("tcp") if process.info["username"] == user else []
            if any(
                (plain(connection.laddr), plain(connection.raddr)) == (client, server) for connection in connections
            ):
                return True
    return False
