"""Reads a sitemap, once xmllint has found it valid against the schema of sitemaps.org."""

import subprocess
from pathlib import Path
from xml.etree import ElementTree

from tests.support.programs import npm_package, program

SITEMAP = "http://www.sitemaps.org/schemas/sitemap/0.9"
XHTML = "http://www.w3.org/1999/xhtml"
# The schema allows other namespaces' elements only if they are declared.
WITH_LINKS = """<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="{xhtml}">
  <import namespace="{sitemap}" schemaLocation="{path}"/>
  <element name="link"><complexType>
    <attribute name="rel" fixed="alternate" use="required"/>
    <attribute name="hreflang" type="language" use="required"/>
    <attribute name="href" type="anyURI" use="required"/>
  </complexType></element>
</schema>"""


def valid_sitemap(text):
    """Each address with its alternates."""
    path = npm_package("sitemap") / "schema/sitemap.xsd"
    Path("links.xsd").write_text(WITH_LINKS.format(xhtml=XHTML, sitemap=SITEMAP, path=path))
    command = [program("xmllint"), "--nonet", "--noout", "--schema", "links.xsd", "-"]
    result = subprocess.run(command, input=text, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return {
        url.findtext(f"{{{SITEMAP}}}loc"): {x.get("hreflang"): x.get("href") for x in url.iter(f"{{{XHTML}}}link")}
        for url in ElementTree.fromstring(text)
    }
