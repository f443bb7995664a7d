"""Signed checkpoints. A chain cannot show that it was written anew or cut short, and these can."""

from nacl.exceptions import CryptoError
from nacl.signing import SigningKey, VerifyKey

from gatebook.domain.messages import Value
from gatebook.domain.names import Slug
from gatebook.engine.records import Head


class Checkpoint(Value, frozen=True):
    """The venue's word that entry `seq` ended a record with this hash.

    The signature is Ed25519, over the text `gatebook.checkpoint.1 VENUE SEQ RECORD`. The hash, the
    key and the signature are in hexadecimal.
    """

    venue: Slug
    seq: int
    record: str
    key: str
    signature: str

    def is_genuine(self) -> bool:
        """Whether its own key signed it. The log says which keys are the venue's."""
        try:
            signed = _signed_text(self.venue, self.seq, self.record)
            VerifyKey(bytes.fromhex(self.key)).verify(signed, bytes.fromhex(self.signature))
        except (CryptoError, ValueError):
            return False
        return True


class Signer:
    def __init__(self, seed: str) -> None:
        self._key = SigningKey(bytes.fromhex(seed))
        self.public_key = bytes(self._key.verify_key).hex()

    def sign(self, venue: str, head: Head) -> Checkpoint:
        """Takes only a head that is on disk."""
        signature = self._key.sign(_signed_text(venue, head.seq, head.hash.hex())).signature
        return Checkpoint(venue, head.seq, head.hash.hex(), self.public_key, signature.hex())


def _signed_text(venue: str, seq: int, record: str) -> bytes:
    return f"gatebook.checkpoint.1 {venue} {seq} {record}".encode()
