"""The bank's SFTP server. It hears not even the user name until it has shown the pinned host key."""

import io
import socket
import stat
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

import paramiko

from bankops.link import credentials
from bankops.link.credentials import Credential
from bankops.link.models import Link
from bankops.link.places import Listed, LoginRefused, doing
from bankops.refusal import Refused

_SECONDS = 20


def private_key(credential: Credential) -> paramiko.PKey:
    for kind in (paramiko.Ed25519Key, paramiko.ECDSAKey, paramiko.RSAKey):
        with suppress(paramiko.SSHException, ValueError, IndexError, TypeError):
            return kind.from_private_key(io.StringIO(credential.text), credential.passphrase or None)
    raise Refused("This is not an Ed25519, ECDSA or RSA private key, or its passphrase is wrong.")


@contextmanager
def _as_os_errors() -> Iterator[None]:
    try:
        yield
    except (paramiko.SSHException, paramiko.SFTPError, EOFError) as fault:
        raise OSError(str(fault).rstrip(": ")) from fault


@contextmanager
def connect(link: Link) -> Iterator["Server"]:
    with doing(f"reach {link.host} on port {link.port}"), _as_os_errors():
        transport = _to_pinned_host(link)
    with closing(transport):
        with doing("log in and start SFTP"), _as_os_errors():
            _log_in(transport, link)
            channel = transport.open_session(timeout=_SECONDS)
            channel.settimeout(_SECONDS)
            channel.invoke_subsystem("sftp")
            client = paramiko.SFTPClient(channel)
        yield Server(client)


def _to_pinned_host(link: Link) -> paramiko.Transport:
    """A server may have a key of each type, and shows one at a time."""
    shown: list[str] = []  # fingerprints
    tried_types: list[str] = []
    while True:
        connection = socket.create_connection((link.host, link.port), _SECONDS)
        transport = paramiko.Transport(connection, disabled_algorithms={"keys": tried_types})
        try:
            transport.start_client(timeout=_SECONDS)
            key = transport.get_remote_server_key()
        except BaseException as fault:
            transport.close()
            if shown and isinstance(fault, paramiko.ssh_exception.IncompatiblePeer):
                raise Refused(
                    f"The server's host key is not the pinned one, so nothing was sent to it. It shows "
                    f"{' and '.join(dict.fromkeys(shown))}. Ask the bank whether its key has changed."
                ) from None
            raise
        if key.fingerprint == link.host_key:
            return transport
        shown.append(key.fingerprint)
        tried_types.append(str(transport.host_key_type))
        transport.close()


def _log_in(transport: paramiko.Transport, link: Link) -> None:
    """A bank may want the key, the password, or one after the other."""
    if link.ssh_key_id:
        with suppress(paramiko.AuthenticationException):
            transport.auth_publickey(link.username, private_key(credentials.fetch(link.ssh_key_id)))
    if link.password_id and not transport.is_authenticated():
        with suppress(paramiko.AuthenticationException):
            transport.auth_password(link.username, credentials.fetch(link.password_id).text)
    if not transport.is_active():
        raise EOFError
    if not transport.is_authenticated():
        raise LoginRefused("The server did not accept the user name with this key or password.")


class Server:
    def __init__(self, client: paramiko.SFTPClient) -> None:
        self._client = client

    @_as_os_errors()
    def files(self, folder: str) -> list[Listed]:
        return [
            Listed(each.filename, each.st_size or 0, each.st_mtime or 0)
            for each in self._client.listdir_attr(folder)
            if stat.S_IFMT(each.st_mode or 0) in (0, stat.S_IFREG) and "/" not in each.filename
        ]

    @_as_os_errors()
    def has(self, path: str) -> bool:
        try:
            self._client.lstat(path)
        except FileNotFoundError:
            return False
        return True

    @_as_os_errors()
    def read(self, path: str, most: int) -> bytes:
        with self._client.open(path, "rb") as file:
            return file.read(most)

    @_as_os_errors()
    def write(self, path: str, content: bytes) -> None:
        # Not pipelined: paramiko would then pass over a write that the server refused.
        with self._client.open(path, "wxb", bufsize=0) as file:
            for start in range(0, len(content), file.MAX_REQUEST_SIZE):
                file.write(content[start : start + file.MAX_REQUEST_SIZE])
        if self._client.stat(path).st_size != len(content):
            raise OSError("The server kept only part of it")

    @_as_os_errors()
    def rename(self, old: str, new: str) -> None:
        self._client.rename(old, new)  # SFTP's own, which unlike posix_rename fails if the name is taken

    @_as_os_errors()
    def remove(self, path: str) -> None:
        self._client.remove(path)
