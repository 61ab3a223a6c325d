"""The names that outputs may have."""

from collections.abc import Collection
from pathlib import Path

from csprun.errors import InputError

# A file with one of these suffixes is expected to be in a particular format.
_TELLING = {
    f".{suffix}"
    for suffix in "bz2 csv doc docx eps gif gz htm html ipynb jpeg jpg json latex lzma markdown md ods odt parquet pdf "
    "png pptx ps py rtf svg tex tif tiff toml tsv webp xls xlsx xml xz yaml yml zip".split()
}


def refuse_misleading(path: Path, content: str, fitting: Collection[str]) -> None:
    """Refuse a name whose suffix promises another format."""
    if path.suffix.lower() in _TELLING - set(fitting):
        raise InputError(f"{content} cannot be written as {path.suffix}: end the name in {' or '.join(fitting)}", path)


def results_path(out: Path) -> Path:
    """A file that is there already is judged by what it holds."""
    if not out.exists():
        refuse_misleading(out, "the rows", [".csv"])
    return out


def picture_format(path: Path) -> str:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError("a plot needs a file that ends in .png, .svg or .pdf", path)
    return path.suffix.lower()[1:]
