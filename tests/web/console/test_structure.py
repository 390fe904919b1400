"""How the console's modules import each other. It is read from their source, with no browser."""

import posixpath
import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

from tests.support.manual import ROOT

CONSOLE = ROOT / "gridvigil/web/console"
# `from "./a.js"`, `import "./a.js"` and `import("./a.js")`.
_IMPORT = re.compile(r"""\b(?:from|import)\s*\(?\s*["'`](\.[^"'`]+)["'`]""")


def imports_in(folder):
    """Pairs of a module and one that it imports."""
    return {
        (name, posixpath.normpath(posixpath.join(posixpath.dirname(name), target)))
        for path in folder.rglob("*.js")
        for name in [path.relative_to(folder).as_posix()]
        for target in _IMPORT.findall(path.read_text())
    }


def between_folders(imports):
    pairs = {(posixpath.dirname(importer), posixpath.dirname(imported)) for importer, imported in imports}
    return {(importer, imported) for importer, imported in pairs if importer != imported}


def cycle_in(imports):
    graph = defaultdict(set)
    for importer, imported in imports:
        graph[importer].add(imported)
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_every_module_but_the_first_is_imported_and_every_import_exists():
    modules = {path.relative_to(CONSOLE).as_posix() for path in CONSOLE.rglob("*.js")}
    assert {imported for _, imported in imports_in(CONSOLE)} == modules - {"main.js"}


def test_the_modules_have_no_import_cycle():
    assert cycle_in(imports_in(CONSOLE)) == []


def test_the_folders_have_no_import_cycle():
    assert cycle_in(between_folders(imports_in(CONSOLE))) == []


def test_a_cycle_through_a_lazy_import_is_found(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "a.js").write_text('export const open = () => import("./sub/b.js");')
    (tmp_path / "sub/b.js").write_text('import {\n  open,\n} from "../a.js";')
    assert set(cycle_in(imports_in(tmp_path))) == {"a.js", "sub/b.js"}
    assert set(cycle_in(between_folders(imports_in(tmp_path)))) == {"", "sub"}
