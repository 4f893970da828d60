"""Knocking at the ports of a cluster that a test has started."""

import asyncio
import ssl

import psutil
import pytest
from distributed.core import rpc

from sweep._execution.cluster.security import new_key


def ports(process):
    """The ports on which a process and its children listen. All must be on loopback."""
    members = [process, *process.children(recursive=True)]
    found = [
        each.laddr for one in members for each in one.net_connections() if each.status == psutil.CONN_LISTEN
    ]
    assert {address.ip for address in found} <= {"127.0.0.1"}
    return {address.port for address in found}


def _identity(port, scheme, *certificate):
    """Asks a dask server what it is, as a client that trusts any server."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    if certificate:
        context.load_cert_chain(*certificate)

    async def ask():
        address = f"{scheme}://127.0.0.1:{port}"
        async with rpc(address, timeout=5, connection_args={"ssl_context": context}) as server:
            return await asyncio.wait_for(server.identity(), 5)

    return asyncio.run(ask())


def assert_only_the_key_admits(port, key, folder):
    assert key.stat().st_mode & 0o777 == 0o600
    assert key.parent.stat().st_mode & 0o777 == 0o700
    assert _identity(port, "tls", key.with_name("certificate.pem"), key)["type"]
    (folder / "another.pem").write_bytes(b"".join(new_key()))
    for way in (["tcp"], ["tls"], ["tls", folder / "another.pem"]):
        with pytest.raises(OSError) as refusal:
            _identity(port, *way)
        assert not isinstance(refusal.value, TimeoutError)
