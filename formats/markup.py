"""Writing XML from nested tuples, for schemas whose elements go many levels deep."""

import re
from collections.abc import Mapping
from typing import Any

from lxml import etree

# A path such as "a/b", then text, attributes and further nodes. None is left out.
Node = tuple[Any, ...] | None

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def optional(path: str, text: str, *rest: Any) -> Node:
    return (path, text, *rest) if text else None


def with_double_quotes(xml: bytes) -> bytes:
    """Rewrite the declaration, which lxml puts in single quotes. Some banks refuse those."""
    declaration, newline, rest = xml.partition(b"\n")
    return declaration.replace(b"'", b'"') + newline + rest


def serialise(root: str, namespaces: Mapping[Any, str], *nodes: Node, prefix: str | None) -> bytes:
    """A name with no prefix of its own takes `prefix`. ":Name" is in the default namespace."""

    def tag(name: str) -> str:
        own, colon, local = name.rpartition(":")
        return f"{{{namespaces[(own or None) if colon else prefix]}}}{local}"

    def fill(element: etree._Element, parts: tuple[Any, ...]) -> None:
        for part in parts:
            if isinstance(part, tuple):
                child = element
                for name in part[0].split("/"):
                    child = etree.SubElement(child, tag(name))
                fill(child, part[1:])
            elif isinstance(part, dict):
                element.attrib.update(part)
            elif part is not None:
                element.text = _NOT_XML.sub(" ", part)

    document = etree.Element(tag(root), nsmap=dict(namespaces))
    fill(document, nodes)
    return etree.tostring(document, xml_declaration=True, encoding="UTF-8", pretty_print=True)
