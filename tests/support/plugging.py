"""Makes plugins, and runs them."""

from csprun.config.resolution import resolve
from csprun.solving.metering import Meter
from csprun.solving.run import Run


def executed(net, **options):
    """The result, and the state that counts the calls."""
    one = Run(resolve("plain", **options), "", "", Meter(None, None, alone=False))
    return one.execute(lambda: net), one.worker.host.state


def plugin(write, base, body):
    """The body starts on line 3."""
    return write(
        "mine.py",
        f"import csprun\nclass Mine(csprun.{base}):\n" + "".join(f"    {line}\n" for line in body.splitlines()),
    )
