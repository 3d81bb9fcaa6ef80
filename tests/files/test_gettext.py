"""PO and MO files are read as gettext's own programs read them."""

import struct
import subprocess
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.files.formats import read_units
from gateway.files.units import Reading
from gateway.wire.errors import InputError
from tests.support.catalogs import differences, system_catalogs
from tests.support.programs import ROOT, program

COMPILED = (ROOT / "tests/translating/returned/latin1-header.mo").read_bytes()


def test_a_sample_of_the_systems_catalogs():
    """`python -m tests.support.catalogs` compares them all."""
    paths = system_catalogs()
    assert list(differences(paths[:: len(paths) // 40 + 1])) == []


@pytest.mark.parametrize("order", ["little", "big"])
@pytest.mark.parametrize(("charset", "escaped"), [("UTF-8", '\\303"\n"\\xbc'), ("ISO-8859-1", "\\374")])
def test_escapes_and_system_dependent_strings(order, charset, escaped):
    header = f'msgid ""\nmsgstr "Content-Type: text/plain; charset={charset}\\n"\n'
    entries = f'msgid "a"\nmsgstr "ä{escaped} \\42\\134\\\\101\\12."\n#, c-format\nmsgid "%<PRIu64> b"\nmsgstr "c %I<PRIu64>"\n'
    Path("x.po").write_bytes((header + entries).encode(charset))
    subprocess.run([program("msgfmt"), f"--endianness={order}", "-o", "x.mo", "x.po"], check=True)
    for name in ("x.po", "x.mo"):
        units = read_units(Path(name).read_bytes(), Reading(name))
        assert {unit.source: unit.target for unit in units} == {"a": 'äü "\\\\101\n.', "%<PRIu64> b": "c %I<PRIu64>"}


def test_escapes_that_are_not_of_the_charset():
    with pytest.raises(InputError, match=r"x\.po:1: .*escapes are not utf-8"):
        read_units(b'msgid "a"\nmsgstr "\\374"', Reading("x.po"))


@given(st.integers(0, len(COMPILED)), st.binary(max_size=4), st.integers(0, 4))
def test_a_damaged_catalog_is_read_or_refused_with_its_name(start, noise, length):
    try:
        assert isinstance(read_units(COMPILED[:start] + noise + COMPILED[start + length :], Reading("x.mo")), list)
    except InputError as error:
        assert str(error).startswith("x.mo: ")


def test_overlapping_strings_count_against_the_limit():
    data = struct.pack("<5I", 0x950412DE, 0, 1000, 20, 20) + struct.pack("<2I", 8000, 0) * 1000
    with pytest.raises(InputError, match=r"limits\.importFile"):
        read_units(data, Reading("x.mo", limit=100_000))
