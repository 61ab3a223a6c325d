"""What all plots look like."""

import io
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import matplotlib
import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.ticker import FuncFormatter, NullFormatter, ScalarFormatter

from csprun.base.text import ESCAPED, read_text
from csprun.errors import InputError, unknown
from csprun.report.plots.colours import look_of
from csprun.report.plots.look import Look

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STYLE = {
    "text.parse_math": False,
    "font.size": 10,
    "svg.hashsalt": "csprun",
    "pdf.fonttype": 42,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


class Plot(Figure):
    """It remembers its settings for when it is saved. A notebook shows it, though pyplot has never heard of it."""

    settings: dict[str, Any] = STYLE

    def image(self, form: str) -> bytes:
        image, undated = io.BytesIO(), {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
        with matplotlib.rc_context(self.settings):
            self.savefig(image, format=form, dpi=self.settings.get("savefig.dpi", 130), metadata=undated.get(form))
        return image.getvalue()

    def _repr_png_(self) -> bytes:
        return self.image("png")


def _style_in(path: Path) -> dict[str, object]:
    """Through a copy, since matplotlib reads nothing but plain UTF-8."""
    with TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        copy.write_text(read_text(path, ESCAPED), encoding="utf-8")
        try:
            return dict(matplotlib.rc_params_from_file(copy, fail_on_error=True, use_default_template=False))
        except ValueError as error:
            raise InputError(f"this is no matplotlib style: {error}", str(path)) from None


def settings_of(look: Look) -> dict[str, object]:
    """csprun's own, then the style's, then the flags'. No style may have users' text read as TeX."""
    chosen = dict(STYLE)
    if look.style in matplotlib.style.library:
        chosen |= matplotlib.style.library[look.style]
    elif look.style and Path(look.style).is_file():
        chosen |= _style_in(Path(look.style))
    elif look.style:
        raise unknown("style or file", look.style, [name for name in matplotlib.style.library if name[0] != "_"])
    if look.font:
        try:
            findfont(FontProperties(family=[look.font]), fallback_to_default=False)
        except ValueError:
            raise InputError(f"the font {look.font!r} is not installed: try serif or sans-serif") from None
        chosen["font.family"] = look.font
    if look.font_size:
        chosen["font.size"] = look.font_size
    return chosen | {"text.usetex": False, "text.parse_math": False, "axes.formatter.use_mathtext": False}


def set_axes(axes: "Axes", look: Look) -> None:
    for which in "xy":
        scale, ends = look.axis(which)
        if scale == "log":
            logarithmic(axes, which)
        elif scale == "linear":
            getattr(axes, f"set_{which}scale")("linear")
            getattr(axes, f"{which}axis").set_major_formatter(ScalarFormatter())
        if getattr(axes, f"get_{which}scale")() == "log" and any(end is not None and end <= 0 for end in ends):
            raise InputError(
                f"a logarithmic axis has no place for 0: change --{which}-range, or add --{which}-scale linear"
            )
        if ends != (None, None):
            getattr(axes, f"set_{which}lim")(*ends)


def line(number: int, points: int) -> dict[str, Any]:
    colour, marker, dashes = look_of(number, 0)
    return {
        "color": colour,
        "linestyle": dashes,
        "marker": marker,
        "markevery": max(points // 12, 1),
        "markersize": 0.45 * matplotlib.rcParams["font.size"],
        "linewidth": 1.3,
    }


def logarithmic(axes: "Axes", which: str) -> None:
    getattr(axes, f"set_{which}scale")("log")
    axis, (low, high) = getattr(axes, f"{which}axis"), getattr(axes, f"get_{which}lim")()
    plain = FuncFormatter(lambda value, _: f"{value:,.0f}" if 1000 <= value < 1e10 else f"{value:g}")
    axis.set_major_formatter(plain)
    axis.set_minor_formatter(plain if high < 10 * low else NullFormatter())


def legend(axes: "Axes", handles: Any = None, labels: Any = None) -> None:
    """Beside the plot, or below it in a narrow figure. Unless handles are passed, a name like _x would be hidden."""
    handles, labels = handles or axes.lines, labels or [each.get_label() for each in axes.lines]
    letter = 0.6 * matplotlib.rcParams["font.size"] / 72  # inches
    width, needed = axes.figure.get_figwidth() / axes.get_gridspec().ncols, letter * (max(map(len, labels)) + 7)
    if needed < 0.4 * width or width > 6:
        axes.legend(handles, labels, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    elif not axes.figure.legends:
        columns = max(int(axes.figure.get_figwidth() / needed), 1)
        axes.figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False, columnspacing=1)
