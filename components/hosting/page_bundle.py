"""The page's modules as one script, and its styles as one sheet.

As seventy files they cost a distant visitor a second, and a server more than all the runs of a class. Joining
them when they are served needs no build step, as long as they import and export in these plain ways.
"""

import posixpath
import re
from graphlib import TopologicalSorter
from pathlib import Path

_IMPORT = re.compile(r'^import (?:\* as (\w+)|(\{[\w, ]+\})) from "(\.[^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:const|class|function|async function) (\w+))", re.MULTILINE)
_OTHER_WAYS = re.compile(r"^(?:import|export)\b.*", re.MULTILINE)


def joined_script(folder: Path) -> str:
    """Each module becomes a function that returns its exports, and runs after those that it imports.

    The page calls `hcoStart` again when another model is chosen, which gives every module a fresh state.
    """
    texts: dict[str, str] = {}
    order: TopologicalSorter[str] = TopologicalSorter()

    def add(name: str) -> None:
        def linked(found: re.Match[str]) -> str:
            source = posixpath.normpath(posixpath.join(posixpath.dirname(name), found[3]))
            order.add(name, source)
            if source not in texts:
                add(source)
            return f'const {found[1] or found[2]} = modules["{source}"];'

        order.add(name)
        texts[name] = text = (folder / name).read_text(encoding="utf-8")
        exports = ", ".join(exported for _, exported in _EXPORT.findall(text))
        text = _EXPORT.sub(r"\1", _IMPORT.sub(linked, text))
        if other := _OTHER_WAYS.search(text):
            raise ValueError(f"{name} cannot be joined to the other scripts: {other[0]}")
        texts[name] = f'modules["{name}"] = (() => {{\n{text}return {{ {exports} }};\n}})();\n'

    add("main.js")
    modules = "".join(map(texts.__getitem__, order.static_order()))
    return f"window.hcoStart = () => {{\nconst modules = {{}};\n{modules}}};\nwindow.hcoStart();\n"


def joined_style(folder: Path) -> str:
    return "".join(path.read_text(encoding="utf-8") for path in sorted(folder.glob("*/*.css")))
