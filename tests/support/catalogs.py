"""Compares the system's MO files, as the gateway reads them, with msgunfmt. Run: python -m tests.support.catalogs"""

import subprocess
from pathlib import Path

from gateway.files.formats import read_units
from gateway.files.po import charset_in
from gateway.files.units import Reading
from gateway.wire.errors import InputError
from tests.support.programs import missing, program


def system_catalogs():
    return sorted(Path("/usr/share/locale").glob("**/*.mo")) or missing("there are no catalogs in /usr/share/locale")


def texts(data, name):
    # A PO file that is valid UTF-8 would be read as such, whatever it declares.
    units = read_units(data, Reading(name, encoding=charset_in(data) if name.endswith(".po") else None))
    return {(unit.key, unit.context, unit.source): unit.target for unit in units}


def differences(paths):
    for path in paths:
        source = subprocess.run([program("msgunfmt"), "--force-po", path], capture_output=True)
        try:
            if source.returncode == 0 and texts(path.read_bytes(), str(path)) != texts(source.stdout, f"{path}.po"):
                yield f"{path}: the texts differ"
        except InputError as error:
            yield str(error)


if __name__ == "__main__":
    found = list(differences(paths := system_catalogs()))
    print(*found, f"{len(found)} of {len(paths)} differ", sep="\n")
