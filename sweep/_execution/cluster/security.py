"""TLS for the cluster that a run starts, since whoever can connect to dask can run code as its owner."""

from __future__ import annotations

import datetime
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dask
from distributed import Security

from sweep._errors import RunError

_ROLES = ("scheduler", "worker", "client")
_WORKER_FLAGS = {
    "tls_ca_file": "--tls-ca-file",
    "tls_worker_cert": "--tls-cert",
    "tls_worker_key": "--tls-key",
}


@contextmanager
def run_security(parent: str | None = None, own: Security | None = None) -> Iterator[Security]:
    """The user's own settings, or else a key for this run, in a private folder in `parent` while it lasts."""
    if dask.config.get("distributed.comm.require-encryption", None) is False and own is None:
        yield Security()
        return
    own = own or Security()
    with ExitStack() as stack:
        try:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=".sweep-key-", dir=parent)))
            if all(getattr(own, key) for key in ("tls_ca_file", *(f"tls_{role}_cert" for role in _ROLES))):
                settings = _own_settings(own, folder)
            else:
                settings = _new_settings(folder)
        except OSError as error:
            raise RunError(
                f"Cannot prepare the TLS key of this run: {error}. On a job queue, name a folder of yours "
                "that all nodes share as shared-temp-directory, under jobqueue in your dask configuration."
            ) from error
        yield Security(require_encryption=True, **settings)


def worker_arguments(security: Security) -> list[str]:
    """What `dask worker` needs in order to connect. It names the files of the keys, never their content."""
    if not security.require_encryption:
        return []
    paths = {flag: getattr(security, setting) for setting, flag in _WORKER_FLAGS.items()}
    return [word for flag, path in paths.items() if path for word in (flag, path)]


def _own_settings(own: Security, folder: Path) -> dict[str, object]:
    """The user's settings with full paths. dask also takes a key's own text, which is put in a file."""
    settings = {key: getattr(own, key) for key in ("tls_ciphers", "tls_min_version", "tls_max_version")}
    for key in ("tls_ca_file", *(f"tls_{role}_{part}" for role in _ROLES for part in ("cert", "key"))):
        value = getattr(own, key)
        if value and "\n" in value:
            value = _private_file(folder / f"{key}.pem", value.encode())
        elif value and not os.path.isfile(value):
            raise RunError(f"Your dask configuration names the TLS file '{value}', which does not exist.")
        settings[key] = value and os.path.abspath(value)
    return settings


def _new_settings(folder: Path) -> dict[str, object]:
    """One key serves every role, and its certificate is the only one that they trust."""
    key, certificate = new_key()
    key_file = _private_file(folder / "key.pem", key)
    certificate_file = _private_file(folder / "certificate.pem", certificate)
    settings: dict[str, object] = {"tls_ca_file": certificate_file}
    for role in _ROLES:
        settings |= {f"tls_{role}_key": key_file, f"tls_{role}_cert": certificate_file}
    return settings


def new_key() -> tuple[bytes, bytes]:
    """A private key and its certificate. It is dated a day back, for a node whose clock is slow."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec

    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "hydrosweep run")])
    now = datetime.datetime.now(datetime.UTC)
    start, end = now - datetime.timedelta(days=1), now + datetime.timedelta(days=730)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number(), start, end)
        .add_extension(x509.BasicConstraints(ca=True, path_length=0), critical=True)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return secret, certificate.public_bytes(pem)


def _private_file(path: Path, content: bytes) -> str:
    with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        # A file system shared from Windows may ignore the modes that it is given.
        if os.name == "posix" and path.stat().st_mode & 0o077 and path.parent.stat().st_mode & 0o077:
            raise PermissionError(f"others could read it in '{path.parent.parent}'")
        file.write(content)
    return os.path.abspath(path)
