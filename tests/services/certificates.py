"""A private certificate authority, for servers on loopback."""

import ipaddress
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

_AUTHORITY = "Kenshin test authority"
_SIGNS_CERTIFICATES = x509.KeyUsage(False, False, False, False, False, True, True, False, False)


def _name(text):
    return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, text)])


class Authority:
    def __init__(self, folder):
        self._folder, self._key = folder, ec.generate_private_key(ec.SECP256R1())
        is_authority = x509.BasicConstraints(ca=True, path_length=None)
        self.file = self._sign(_AUTHORITY, self._key, folder / "ca.pem", is_authority, _SIGNS_CERTIFICATES)

    def issue(self, host):
        """The files of a certificate and its key."""
        key, key_file = ec.generate_private_key(ec.SECP256R1()), self._folder / f"{host}.key"
        key_file.write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
        name = x509.IPAddress(ipaddress.ip_address(host)) if host[0].isdigit() else x509.DNSName(host)
        file = self._sign(host, key, self._folder / f"{host}.pem", x509.SubjectAlternativeName([name]))
        return {"certificate": file, "key": key_file}

    def _sign(self, subject, key, file, *extensions):
        now, day = datetime.now(UTC), timedelta(days=1)
        draft = x509.CertificateBuilder(
            _name(_AUTHORITY),
            _name(subject),
            key.public_key(),
            x509.random_serial_number(),
            now - day,
            now + day,
        )
        draft = draft.add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False)
        issuer = x509.AuthorityKeyIdentifier.from_issuer_public_key(self._key.public_key())
        draft = draft.add_extension(issuer, False)
        for extension in extensions:
            draft = draft.add_extension(extension, True)
        file.write_bytes(draft.sign(self._key, hashes.SHA256()).public_bytes(Encoding.PEM))
        return file
