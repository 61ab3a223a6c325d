"""What makes a table or a figure fit for print: its order, its names, its bold type and its size."""

import io
import re

import pytest

import csprun
from csprun.errors import InputError
from tests.support.campaigns import CONFIGS, campaign
from tests.support.helpers import run
from tests.support.reporting import HEADER, text_of


def test_configurations_keep_the_campaigns_order_whichever_run_ends_first(batch, write, tmp_path):
    write("c.toml", "[[config]]\nname = '{var}'\npreset = 'plain'\nvar = ['lex', 'dom', 'frba']\n")
    batch()
    write("c.toml", "[[config]]\nname = 'abs'\nvar = 'abs'\n")
    batch()
    header, *lines = (tmp_path / "out.csv").read_text().splitlines(keepends=True)
    write("out.csv", "".join([header, *reversed(lines)]))
    assert list(csprun.table(tmp_path / "out.csv").config) == ["lex", "dom", "frba", "abs", "VBS"]
    assert list(csprun.table(write("other.csv", campaign(5))).config[:-1]) == CONFIGS


def test_values_that_print_alike_are_equally_bold(report):
    rows = [["f/1", config, "SAT", time, 10, 5, 5] for config, time in zip("ABC", (1.2341, 1.2339, 1.24))]
    for name in "summary", "instances", "families", "completions":
        text = report(text_of(rows), "--table", name, "--format", "markdown")
        timed = re.findall(r"(\*\*)?(?:1 \()?(1\.2\d)", text.partition("VBS")[0])
        assert {*timed} == {("**", "1.23"), ("", "1.24")}, name


def test_latex_has_its_warnings_in_comments_only(report):
    rows = [["z", "A", "SAT", 1, 10], ["z", "B", "UNSAT", 1, 10], ["y", "A", "SAT", 1, 10]]
    text = report(text_of(rows, HEADER[:5]), "--format", "latex")
    for words in "CONTRADICTION", "missing runs":
        assert [line[0] for line in text.splitlines() if words in line] == ["%"] and words in report.stderr


def test_a_wide_table_is_split_under_grouped_headings_and_loses_no_cell(report):
    text = report(campaign(60), "--table", "instances", "--format", "latex")
    assert text.count(r"\begin{longtable}") > 1 and r"\resizebox" not in text and "booktabs,longtable" in text
    assert text.count(r"\cmidrule") == 8 and r"\phantom" in text
    cells = sum(line.count(" & ") for line in text.splitlines() if re.match(r"rlfap/rlfap-5 ", line))
    assert cells == 2 * 8


def test_renaming_reaches_tables_and_baselines(write):
    rows = write("rows.csv", campaign(10))
    renamed = {"dom/wdeg": "wdeg", CONFIGS[2]: "CHS, α=0.1"}
    for baseline in "wdeg", "dom/wdeg":
        effects = csprun.table(rows, "effects", rename=renamed, baseline=baseline, config=CONFIGS[:3])
        assert list(effects.config) == ["frba", "CHS, α=0.1"] and set(effects.baseline) == {"wdeg"}
    for text, cause in ("dom=frba", "second configuration"), ("dom", "OLD=NEW"), ("dum=x", "unknown config"):
        assert cause in run("report", rows, "--rename", text, status=2).stderr


def test_a_configuration_looks_the_same_in_every_plot_and_differs_from_the_others_in_grey(write):
    rows = write("rows.csv", campaign(10))

    def looks(kind, **flags):
        lines = csprun.plot(rows, kind, **flags).axes[0].lines
        return {re.sub(r" \(\d+\)$", "", line.get_label()): (line.get_color(), line.get_marker()) for line in lines}

    everyone = looks("profile")
    assert len({marker for _, marker in everyone.values()}) == len({colour for colour, _ in everyone.values()}) == 8
    assert looks("cactus", config=["abs", "frba"])["abs"] == looks("gap")["abs"] == everyone["abs"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_size_fonts_axes_and_style_can_be_set(encoding, write, tmp_path):
    from PIL import Image

    rows, style = write("rows.csv", campaign(10)), tmp_path / "mine.mplstyle"
    style.write_text("axes.facecolor: yellow\ntext.usetex: True\n", encoding)
    flags = {"size": "12.7x10.16cm", "font": "serif", "font_size": 8, "y_scale": "linear", "y_range": "0,5"}
    figure = csprun.plot(rows, style=str(style), **flags)
    (axes,) = figure.axes
    assert tuple(figure.get_size_inches()) == pytest.approx((5, 4)) and axes.get_facecolor()[:3] == (1, 1, 0)
    assert (axes.get_yscale(), axes.get_ylim()) == ("linear", (0, 5))
    assert (axes.xaxis.label.get_fontsize(), axes.xaxis.label.get_fontfamily()) == (8, ["serif"])
    assert Image.open(io.BytesIO(figure.image("png"))).size == (650, 520)


@pytest.mark.parametrize(
    "flags",
    [
        {"size": "12x8"},
        {"size": "1x1mm"},
        {"font": "No Such"},
        {"style": "none"},
        {"y_range": "0,5"},
        {"x_range": "5,1"},
    ],
)
def test_a_look_that_cannot_be_had_is_refused(flags, write):
    with pytest.raises(InputError):
        csprun.plot(write("rows.csv", campaign(5)), **flags)
