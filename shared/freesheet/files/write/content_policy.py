"""What the HTML exports need for their content security policies."""

from base64 import b64encode
from hashlib import sha256


def source_hash(source: str) -> str:
    """The policy's term that allows an inline script or style with exactly this text."""
    return f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"
