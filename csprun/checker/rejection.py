"""How the checker says no."""


class Rejected(Exception):
    """The step in hand is malformed, or does not follow."""


class Unsettled(Rejected):
    """The step may well follow, but it is beyond the checker's limits."""


def quoted(text: str) -> str:
    """A piece of a proof, short and harmless enough for a terminal."""
    return ascii(text[:60] + "..." * (len(text) > 60))
