"""Checking XML against Schematron rules, with Saxon."""

from copy import deepcopy
from functools import cache

from lxml import etree
from saxonche import PySaxonProcessor

XSL = "http://www.w3.org/1999/XSL/Transform"
SCH = "{http://purl.oclc.org/dsdl/schematron}"


@cache
def _saxon():
    return PySaxonProcessor(license=False)


def _add(parent, tag, /, **attributes):
    return etree.SubElement(parent, f"{{{XSL}}}{tag}", attributes)


def _as_stylesheet(path):
    """Translate the part of Schematron that Peppol's rules use. Warnings are left out."""
    schema = etree.parse(path).getroot()
    prefixes = {each.get("prefix"): each.get("uri") for each in schema.iter(f"{SCH}ns")}
    sheet = etree.Element(f"{{{XSL}}}stylesheet", version="3.0", nsmap={"xsl": XSL, **prefixes})
    sheet.extend(map(deepcopy, schema.iter(f"{{{XSL}}}function")))
    for let in [*schema.findall(f"{SCH}let"), *schema.findall(f"{SCH}pattern/{SCH}let")]:
        _add(sheet, "variable", name=let.get("name"), select=let.get("value"))
    report = etree.SubElement(_add(sheet, "template", match="/"), "report")
    for n, pattern in enumerate(schema.iter(f"{SCH}pattern")):
        _add(sheet, "mode", **{"name": f"m{n}", "on-no-match": "deep-skip"})
        _add(report, "apply-templates", select="//* | //@*", mode=f"m{n}")
        # Within a pattern, a node is checked by the first rule that matches it.
        for rank, rule in enumerate(pattern.iter(f"{SCH}rule")):
            template = _add(
                sheet, "template", match=rule.get("context"), mode=f"m{n}", priority=str(-rank)
            )
            for let in rule.iter(f"{SCH}let"):
                _add(template, "variable", name=let.get("name"), select=let.get("value"))
            for each in rule.iter(f"{SCH}assert"):
                if each.get("flag") != "warning":
                    failed = _add(template, "if", test=f"not({each.get('test')})")
                    etree.SubElement(failed, "failed-assert").text = each.get("id")
    return {"stylesheet_text": etree.tostring(sheet, encoding="unicode")}


@cache
def _compiled(path):
    source = _as_stylesheet(path) if path.endswith(".sch") else {"stylesheet_file": path}
    return _saxon().new_xslt30_processor().compile_stylesheet(**source)


def broken_rules(xml, path):
    """Return what `xml` breaks of the rules in a .sch file, or in a stylesheet made from one."""
    document = _saxon().parse_xml(xml_text=xml.decode())
    report = _compiled(str(path)).transform_to_string(xdm_node=document)
    found = etree.fromstring(report.encode()).iter("{*}failed-assert", "{*}successful-report")
    return ["".join(each.itertext()).strip() for each in found]
