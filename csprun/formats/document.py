"""From a file's bytes to an XML tree. No entity is expanded, and nothing is fetched."""

import codecs
import io
import json
import re
from collections.abc import Iterator
from importlib import import_module
from itertools import chain
from typing import IO, Any

from lxml import etree

from csprun.base.text import END_OF_FILE, ESCAPED
from csprun.errors import CsprunError, InputError
from csprun.formats.limits import MOST_BYTES

Node = Any  # an lxml element
CHUNK = 1 << 20
_MAGIC = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "lzma", b"\x5d\x00\x00": "lzma"}
_DECLARATION = re.compile(r"[\s\ufeff]*<\?xml\s[^>]*\?>")
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.-]+)""")


def _open(content: bytes) -> IO[bytes]:
    for magic, module in _MAGIC.items():
        if content.startswith(magic):
            return import_module(module).open(io.BytesIO(content))
    return io.BytesIO(content)


def decompressed(content: bytes) -> Iterator[bytes]:
    try:
        stream, size = _open(content), 0
        while chunk := stream.read(CHUNK):
            size += len(chunk)
            if size == 32 * CHUNK:  # a large file: measure it before holding any more of it
                ahead = _open(content)
                ahead.seek(MOST_BYTES)
                if ahead.read(1):
                    raise InputError(f"larger than the limit of {MOST_BYTES:,} bytes, once decompressed")
            yield chunk
    except (CsprunError, MemoryError):
        raise
    except Exception as error:  # each compression library has errors of its own
        raise InputError(f"the compressed data is damaged: {error}") from None


def _encoding(start: bytes) -> str:
    """A declaration that can be read as ASCII is wrong to claim a wide encoding."""
    if not (declared := _ENCODING.match(start)):
        return json.detect_encoding(start)
    name = declared[1].decode()
    try:
        return name if b"<?xml".decode(name, "replace") == "<?xml" else "utf-8"
    except (LookupError, UnicodeError):
        raise InputError(f"unknown encoding {name!r}", line=1) from None


def text_of(content: bytes) -> Iterator[str]:
    """In pieces, decompressed and decoded, and without the XML declaration."""
    chunks = decompressed(content)
    start = next(chunks, None)
    if start is None:
        raise InputError("the file is empty")
    pieces = codecs.iterdecode(chain([start], chunks), _encoding(start), ESCAPED)
    first = next(pieces, "")
    declaration = _DECLARATION.match(first)
    yield "\n" * declaration[0].count("\n") + first[declaration.end() :] if declaration else first
    yield from pieces


def parse_xml(content: bytes) -> Node:
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, huge_tree=True, remove_comments=True, remove_pis=True, encoding="utf-8"
    )
    has_doctype, tail = False, ""
    try:
        for text in text_of(content):
            has_doctype = has_doctype or "<!DOCTYPE" in tail + text
            if has_doctype and "<!ENTITY" in tail + text:
                raise InputError("it declares XML entities, which csprun never expands")
            tail = text[-10:]
            parser.feed(text.rstrip(END_OF_FILE).encode("utf-8", "replace"))
        root = parser.close()
    except etree.XMLSyntaxError as error:
        cause = re.sub(r", line \d+, column \d+$", "", " ".join(error.msg.split()))
        raise InputError(f"not well-formed XML: {cause}", line=error.lineno) from None
    for entity in root.iter(etree.Entity) if has_doctype else ():
        raise InputError(f"it uses the entity {entity.text}, which csprun never expands", line=entity.sourceline)
    if "}" in root.tag:
        for node in root.iter(etree.Element):
            node.tag = etree.QName(node).localname
    return root


def attribute(node: Node, name: str) -> str:
    value = node.get(name)
    if value is None:
        raise InputError(f"<{node.tag}> lacks the attribute {name}", line=node.sourceline)
    return str(value).strip()


class located:
    """Gives the errors raised inside it the line of an element, unless they have one."""

    __slots__ = ("node",)

    def __init__(self, node: Node) -> None:
        self.node = node

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, CsprunError):
            error.at(line=self.node.sourceline)
