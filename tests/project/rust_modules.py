"""Which modules of a Rust crate use which, read from its source."""

import graphlib
import re

_NOT_CODE = re.compile(r'//[^\n]*|/\*.*?\*/|\br(#*)".*?"\1|"(?:\\.|[^"\\])*"|' r"'(?:\\.|[^'\\])'", re.S)
_INLINE_MODULE = re.compile(r"(#\[cfg\(test\)\]\s*)?(?:pub(?:\([^)]*\))?\s+)?\bmod\s+(\w+)\s*\{")
_USE = re.compile(r"(\bpub(?:\([^)]*\))?\s+)?\buse\s+([\w:{][^;]*);")
_PATH = re.compile(r"(?<![\w:])\w+(?:::\w+)+")


def code_of(path):
    """Without comments, strings and characters."""
    return _NOT_CODE.sub(" ", path.read_text(encoding="utf-8"))


def _modules(name, code):
    """The module and those written within it, each with its own code. Unit tests may use anything."""
    while found := _INLINE_MODULE.search(code):
        end, depth = found.end(), 1
        while depth:
            depth += (code[end] == "{") - (code[end] == "}")
            end += 1
        if not found[1]:
            yield from _modules((*name, found[2]), code[found.end() : end - 1])
        code = code[: found.start()] + code[end:]
    yield name, code


def _leaves(tree):
    """Each path of a `use`, with the name that it gets."""
    groups, path, alias = [()], (), None
    tokens = iter([*re.findall(r"\w+|[{},*]", tree), ","])
    for token in tokens:
        if token == "{":
            groups.append(groups[-1] + path)
            path = ()
        elif token in ",}":
            if path:
                whole = groups[-1] + (() if path == ("self",) else path)
                yield whole, alias or whole[-1]
            path, alias = (), None
            if token == "}":
                groups.pop()
        elif token == "as":
            alias = next(tokens)
        else:
            path += (token,)


class Crate:
    """A module is the tuple of its path, and the crate's root is `()`."""

    def __init__(self, source):
        self.code = {}
        for path in sorted(source.rglob("*.rs")):
            name = path.relative_to(source).with_suffix("").parts
            is_of_its_folder = name[-1] == "mod" or name == ("lib",)
            self.code.update(_modules(name[:-1] if is_of_its_folder else name, code_of(path)))
        self._imported = {
            module: [leaf for _, tree in _USE.findall(code) for leaf in _leaves(tree)]
            for module, code in self.code.items()
        }

    def _home(self, module, path, seen=()):
        """The module that defines what `path` means in `module`, past re-exports. `None` for other crates."""
        if (module, path) in seen:
            return None
        seen = (*seen, (module, path))
        for place, step in enumerate(path):
            if step == "crate":
                module = ()
            elif step == "super":
                module = module[:-1]
            elif (*module, step) in self.code:
                module = (*module, step)
            elif step != "self":
                for origin, name in self._imported[module]:
                    if name == step != "*":
                        return self._home(module, origin + path[place + 1 :], seen)
                for origin, name in self._imported[module]:
                    home = self._home(module, origin[:-1], seen) if name == "*" else None
                    if home and re.search(rf"\bpub\b[^;{{=:]*\b{step}\b", self.code[home]):
                        return home
                return module if place else None
        return module

    def uses(self, module):
        """A re-export is no use: it counts for whoever takes the name from there."""
        code = self.code[module]
        paths = [path for public, tree in _USE.findall(code) if not public for path, _ in _leaves(tree)]
        paths += [tuple(path.split("::")) for path in _PATH.findall(_USE.sub("", code))]
        return {self._home(module, path) for path in paths} - {None, module}

    def graph(self):
        """Among the members of each folder, where a folder stands for all that is in it.

        A module may use those above and below it, as a file uses the types in its `mod.rs`.
        """
        graph = {}
        for module in self.code:
            for used in self.uses(module):
                for depth, (ours, theirs) in enumerate(zip(module, used, strict=False), 1):
                    if ours != theirs:
                        graph.setdefault("::".join(module[:depth]), set()).add("::".join(used[:depth]))
                        break
        return graph

    def cycle(self):
        """The modules of one cycle, if there is any."""
        try:
            graphlib.TopologicalSorter(self.graph()).prepare()
        except graphlib.CycleError as error:
            return set(error.args[1])
        return set()
