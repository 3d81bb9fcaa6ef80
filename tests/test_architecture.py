"""Rules on how the package is put together."""

import ast
import re
import subprocess
import sys

from gateway.cli import main
from gateway.files.formats import FORMATS
from gateway.server.loading import load
from tests.support.programs import ROOT

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(path.read_text())
    for path in (ROOT / "gateway").rglob("*.py")
}
PURE = """
wire model texts guard overlay richtext lists addresses shapes cli.onboarding cache.validators cache.directives cache.entry cache.keys cache.policy cache.visitors
files translating.machine.candidates translating.machine.masking translating.machine.term_masking pipeline.selection
texts.history store.catalog.positions translating.editor.words translating.editor.forms
config.settings config.report config.base_variants config.languages config.webhooks translating.webhooks.messages
""".split()
DOES_IO = {
    "asyncio",
    "httptools",
    "httpx",
    "socket",
    "sqlalchemy",
    "redis",
    "logging",
    "os",
    "subprocess",
    "time",
    "click",
}


def within(module, packages):
    return any(f"{module}.".startswith(f"gateway.{package}.") for package in packages)


def imports(node):
    """Those that run, so none under TYPE_CHECKING."""
    if isinstance(node, ast.If) and getattr(node.test, "id", "") == "TYPE_CHECKING":
        return set()
    if isinstance(node, ast.ImportFrom):
        return {name if (name := f"{node.module}.{alias.name}") in MODULES else node.module for alias in node.names}
    if isinstance(node, ast.Import):
        return {alias.name for alias in node.names}
    return set().union(*map(imports, ast.iter_child_nodes(node)))


def test_pure_modules_import_nothing_that_does_io():
    pure = {
        name: imports(tree) for name, tree in MODULES.items() if within(name, PURE) and name != "gateway.files.disk"
    }
    assert len(pure) > 40
    wrong = [
        (name, other)
        for name, found in pure.items()
        for other in found
        if other.partition(".")[0] in DOES_IO or (other in MODULES and other not in pure)
    ]
    assert wrong == []


def test_no_core_module_names_a_dialect():
    dialects = set(load({"languages": ["en"]}).registry.dialects)
    assert len(dialects) == 5
    for name, tree in MODULES.items():
        if not within(name, ["server.builtins", "dialects", "shapes", "cli.demo", "cli.onboarding.products"]):
            texts = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
            particular = {other for other in imports(tree) if within(other, ["dialects", "shapes"])}
            assert (texts & dialects, particular - {"gateway.shapes.mapped", "gateway.shapes.grammar"}) == (
                set(),
                set(),
            ), name


def test_no_two_classes_share_a_name():
    """A built-in may be named for its product in each folder that knows it."""
    places = {}
    for module, tree in MODULES.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef):
                places.setdefault(node.name, []).append(module)
    products = ["dialects", "shapes", "cli.onboarding.products"]
    shared = {name: own for name, own in places.items() if len(own) > 1 and not all(within(x, products) for x in own)}
    assert shared == {}


def test_help_loads_no_library_but_click():
    script = "import sys; from gateway.cli import main; main(['--help'], standalone_mode=False); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert loaded & {"click", "httptools", "httpx", "pydantic", "sqlalchemy", "starlette", "babel"} == {"click"}


def test_help_names_every_format():
    [option] = [option for option in main.commands["export"].params if option.name == "format_name"]
    assert option.help.startswith(", ".join(FORMATS) + ".")


def test_the_manual_names_every_folder_and_only_files_that_exist():
    page, package = (ROOT / "docs/architecture.md").read_text(), ROOT / "gateway"
    folders = [path.parent.name for path in package.glob("*/__init__.py")]
    assert [name for name in folders if f"`{name}/`" not in page] == []
    named = re.findall(r"`(\w+/[a-z_0-9]+\.py)`", page)
    assert (len(named) > 20, [name for name in named if not (package / name).exists()]) == (True, [])
