"""The page of `report --html`, in a real browser. `make test-tools` runs these."""

import shlex

import pytest

import csprun
from csprun.report.table import seconds
from csprun.results.kept import kept_file
from tests.support.browsing import browsing, grid, settled
from tests.support.campaigns import CONFIGS, campaign
from tests.support.helpers import rows_of, run
from tests.support.tools import needs

pytestmark = [pytest.mark.tools, needs("chromium")]


@pytest.fixture
def rows(write, tmp_path):
    """Its page is beside it."""
    path = write("rows.csv", campaign(40, seeds=3) + "z,z,dom,0,WRONG,1,,,,,,,60,,,,,,1\n")
    write(kept_file(path, "rlfap/rlfap-0", "frba", 1, ".output"), "<script>alert(1)</script>")
    run("report", "rows.csv", "--html", "page.html", cwd=tmp_path)
    return path


def totals_by_python(rows, **flags):
    summary = csprun.table(rows, **flags)
    return [[row.config, str(row.solved), seconds(row.tt)] for row in summary[:-1].itertuples()]


@pytest.mark.filterwarnings("ignore::csprun.CsprunWarning")
def test_it_opens_on_the_verdicts_and_follows_the_filters(rows):
    with browsing(rows.with_name("page.html")) as page:
        assert page.locator("h2").all_text_contents()[:3] == ["Verdicts", "Wrong answers and warnings", "Set-up"]
        effects = csprun.table(rows, "effects", baseline="dom/wdeg")
        assert page.locator("#sentences .verdict").all_text_contents() == list(effects.verdict)
        assert "dom on z" in page.text_content(".alarm") and "a processor" in page.text_content("#setup")
        assert page.locator("#setup th").all_text_contents() == ["config", "var", "last_conflict"]
        assert grid(page, "totals") == totals_by_python(rows) and page.is_hidden("#verdicts-outdated")

        page.select_option("[name=family]", "langford")
        page.uncheck("#configs input[value=abs]")
        shown = [config for config in CONFIGS if config != "abs"]
        assert grid(settled(page), "totals") == totals_by_python(rows, family="langford", config=shown)
        assert len(grid(page, "instances")) == 8 and "do not follow" in page.text_content("#verdicts-outdated")
        assert page.evaluate("document.getElementById('cactus').data.length") == 7

        with page.expect_download() as download:
            page.click("#download")
        wanted = [row for row in rows_of(rows) if row["family"] == "langford" and row["config"] != "abs"]
        assert rows_of(download.value.path()) == [{key: row[key] for key in row if key != "host"} for row in wanted]

        page.click("#clear")
        page.select_option("[name=status]", "TIMEOUT")
        late = {row["instance"] for row in rows_of(rows) if row["status"] == "TIMEOUT"}
        assert {row[0] for row in grid(settled(page), "instances")} == late


@pytest.mark.filterwarnings("ignore::csprun.CsprunWarning")
def test_a_sorted_view_under_another_metric_can_be_shared(rows):
    with browsing(rows.with_name("page.html")) as page:
        page.select_option("[name=metric]", "nodes")
        settled(page).select_option("[name=baseline]", "frba")
        settled(page).fill("[name=instance]", "RLFAP")
        page.wait_for_url("**instance=RLFAP*")
        settled(page).locator("#instances th").nth(2).click()
        shown = grid(settled(page), "instances")
        nodes = csprun.table(rows, "instances", metric="nodes", family="rlfap").sort_values("frba nodes")
        assert [row[0] for row in shown] == list(nodes.instance)
        assert "than frba" in page.text_content("#sentences") and "nodes" in page.text_content("#sentences")
        page.reload()
        assert grid(settled(page), "instances") == shown and page.input_value("[name=metric]") == "nodes"


def test_a_cell_or_a_point_leads_to_its_run(rows):
    with browsing(rows.with_name("page.html"), fragment="#family=rlfap") as page:
        page.locator("#instances tbody tr").first.locator("button").nth(1).click()
        page.wait_for_selector("dialog[open]")
        assert page.text_content("#run-title") == "rlfap/rlfap-0 under frba"
        assert page.locator("dialog tbody tr").count() == 3 and "<script>alert(1)" in page.text_content("dialog")
        page.keyboard.press("Escape")
        page.select_option("[name=family]", "MaximumDensityOscillatingLife")
        settled(page).select_option("#rival", CONFIGS[-1])
        point = settled(page).locator("#scatter .points path").first
        point.scroll_into_view_if_needed()
        point.hover(force=True)
        assert "MaximumDensityOscillatingLife/" in page.text_content("#scatter .hovertext")
        point.click(force=True)
        page.wait_for_selector("dialog[open] #bounds .scatterlayer path")
        assert f"--config={CONFIGS[-1]}" in shlex.split(page.text_content("dialog pre"))
        page.reload()
        assert page.wait_for_selector("dialog[open]") and page.locator("img[src=x]").count() == 0


def test_it_fits_a_phone_and_survives_a_stale_link(rows):
    with browsing(rows.with_name("page.html"), 390, "#metric=constructor&baseline=gone&family=no&run=x&of=y") as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert page.text_content("#count").startswith("40 of 40")


def test_blocks_and_a_single_configuration(write, tmp_path):
    path = write("rows.csv", campaign(10))
    run("report", path, "--group-by", "last_conflict", "--html", tmp_path / "blocks.html")
    with browsing(tmp_path / "blocks.html") as page:
        page.select_option("[name=block]", "last_conflict = 1")
        assert [row[0] for row in grid(settled(page), "totals")] == CONFIGS[1::2]
    run("report", path, "--config", "dom", "--rename", "dom=smallest", "--html", tmp_path / "one.html")
    with browsing(tmp_path / "one.html") as page:
        assert "needs two" in page.text_content("#method") and grid(page, "totals")[0][0] == "smallest"
