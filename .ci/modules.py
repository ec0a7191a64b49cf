"""Fails if two modules import each other. A folder counts as one module beside its siblings."""

import re
from collections.abc import Iterator
from pathlib import Path

from toolchain import ROOT

Module = tuple[str, ...]
USE = r"(?m)^ *(?:pub\S* )?use ([^;]+);"
TOP_USE = USE.replace("^ *", "^")
CRATES = ["src", "bindings/python/src", "bindings/js/wasm/src"]


def sources(folder: Path) -> dict[Module, str]:
    """Each module's code, without its comments and its tests."""
    found = {}
    for file in folder.rglob("*.rs"):
        parts = file.relative_to(folder).with_suffix("").parts
        if parts != ("main",):
            code = re.sub(r"//.*", "", file.read_text().split("]\nmod tests {")[0])
            found[parts[:-1] if parts[-1] in ("mod", "lib", "main") else parts] = code
    return found


def expanded(tree: str) -> Iterator[Module]:
    """The paths of a `use` tree."""
    while group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        tree = tree.replace(group[0], ",".join(group[1] + item.strip() for item in group[2].split(",") if item.strip()))
    yield from (tuple(path.split()[0].split("::")) for path in tree.split(",") if path.strip())


def defined_in(modules: dict[Module, str], here: Module, path: Module) -> Module:
    """The module that defines what `path` names, through any re-exports."""
    for step, name in enumerate(path):
        if name in ("crate", "super", "self"):
            here = {"crate": (), "super": here[:-1], "self": here}[name]
        elif (*here, name) in modules:
            here = (*here, name)
        else:
            named = (own for tree in re.findall(TOP_USE, modules[here]) for own in expanded(tree) if own[-1] == name)
            source = next((own for own in named if len(own) > 1), None)
            return defined_in(modules, here, source) if source and step > 0 and source != path else here
    return here


def imports(modules: dict[Module, str]) -> dict[tuple[Module, Module], str]:
    """For each pair of siblings, a place where the first imports the second."""
    pairs = {}
    for module, code in modules.items():
        trees = re.findall(USE, code) + re.findall(r"\b(?:crate|super)(?:::\w+)+", code)
        for path in (path for tree in trees for path in expanded(tree)):
            other = defined_in(modules, module, path)
            depth = next((i + 1 for i, (a, b) in enumerate(zip(module, other)) if a != b), None)
            if depth:
                pairs[module[:depth], other[:depth]] = f"{'::'.join(module)} uses {'::'.join(path)}"
    return pairs


def main() -> None:
    mutual = []
    for crate in CRATES:
        pairs = imports(sources(ROOT / crate))
        mutual += [
            f"{crate}: {place}, and {pairs[b, a]}" for (a, b), place in pairs.items() if a < b and (b, a) in pairs
        ]
    if mutual:
        raise SystemExit("\n".join(mutual))


if __name__ == "__main__":
    main()
