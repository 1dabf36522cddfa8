"""The operator's street tiles: the one thing that the page may load from another host."""

import re

_URL = re.compile(r"(?P<origin>https?://(?:[a-z0-9.-]|\{s\})+(?::[0-9]+)?)?/(?!/)[^\s\\]*", re.IGNORECASE)
_NEEDED = {"z", "x", "y"}
_KNOWN = {*_NEEDED, "-y", "s", "r"}
_SUBDOMAINS = "abc"  # what Leaflet puts for {s}


def tile_origins(url: str) -> list[str]:
    """The hosts that a tile URL names, for the content security policy; none for a path on this host."""
    # The URL is left out of the messages, since it may hold the tile provider's key.
    match = _URL.fullmatch(url)
    names = set(re.findall(r"\{([^}]*)\}", url))
    if not match or not {name.removeprefix("-") for name in names} >= _NEEDED:
        raise ValueError("the tile URL must look like https://tiles.example.org/{z}/{x}/{y}.png")
    if unknown := sorted(names - _KNOWN):
        raise ValueError(f"the tile URL has the unknown placeholder {{{unknown[0]}}}")
    origin = match["origin"]
    return sorted({origin.replace("{s}", letter) for letter in _SUBDOMAINS}) if origin else []
