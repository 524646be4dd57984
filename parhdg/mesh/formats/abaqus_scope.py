"""The nodes, elements, sets and surfaces of one Abaqus instance, or of the model itself."""

import re
from collections import Counter

import numpy as np

from ...errors import InputError
from ...text import folded
from .abaqus_keywords import capitals
from .abaqus_syntax import Block, element_type, split
from .contents import ABSENT, Contents
from .scan import damaged, integer, number

_WIDE_BUT_NO_CELL = ("ITS", "DCOUP", "CONN", "SPRING", "DASHPOT", "GAP", "MASS", "JOINT")


class Model:
    """What all scopes share. Nodes and elements are numbered through all of them."""

    def __init__(self, by_gmsh: bool) -> None:
        self.by_gmsh = by_gmsh  # which gives cells of order 3 and more the type of order 1
        self.contents = Contents()
        self.points: list[list[float]] = []
        self.corners: list[tuple[str, list[int]]] = []  # each element's family and corners
        self.instances: dict[str, Scope] = {}
        self.spelling: dict[str, str] = {}  # of each folded name, as first met
        self.left_out: Counter[str] = Counter()  # by what they are


class Scope:
    """One space of node numbers, element numbers and names."""

    def __init__(self, model: Model, blocks: list[Block], name: str = "") -> None:
        self.model, self.name = model, name
        self.numbers: dict[str, dict[int, int]] = {"NSET": {}, "ELSET": {}}
        self.sets: dict[str, dict[str, list]] = {"NSET": {}, "ELSET": {}}
        self.surfaces: dict[str, dict[str, list]] = {"NSET": {}, "ELSET": {}, "EDGES": {}}
        self.faults: dict[str, str] = {}  # why a set or surface lacks members
        for keywords, method in (
            (["NODE"], self._read_nodes),
            (["ELEMENT"], self._read_elements),
            (["NSET", "ELSET"], self._read_set),
            (["SURFACE"], self._read_surface),
        ):
            for block in blocks:
                if block.keyword in keywords:
                    method(block)

    def _key(self, name: str) -> str:
        self.model.spelling.setdefault(folded(name), name)
        return folded(name)

    def _extend(self, kind: str, block: Block, members: list[int]) -> None:
        if name := block.options.get(kind):
            self.sets[kind].setdefault(self._key(name), []).extend(members)

    def _read_nodes(self, block: Block) -> None:
        if block.options.get("SYSTEM", "RECTANGULAR") != "RECTANGULAR":
            raise InputError(
                f"*NODE with SYSTEM={block.options['SYSTEM']} on {block.where} is not supported. "
                "Write the nodes in rectangular coordinates."
            )
        points, numbers = self.model.points, self.numbers["NSET"]
        for where, line in block.lines:
            label, *words = split(line)
            if len(words) > 3 and "." not in line and re.search(r"\d,\d.*, |, .*\d,\d", line):
                raise InputError(f"{where} seems to have decimal commas. Write decimal points.")
            node = integer(label, where)
            point = [number(word or "0", where) for word in [*words, "", "", ""][:3]]
            if node not in numbers:
                numbers[node] = len(points)
                points.append(point)
            elif points[numbers[node]] != point:
                raise InputError(f"{where} defines node {node} again, elsewhere. Renumber it.")
        self._extend("NSET", block, [numbers[int(words[0])] for _, words in block.rows()])

    def _read_elements(self, block: Block) -> None:
        kind = capitals(block.options.get("TYPE", ""))
        family, size = element_type(kind)
        corners = {"line": 2, "solid": size}.get(family, 3 if size in (3, 6) else 4)
        model, numbers = self.model, self.numbers["ELSET"]
        labels: list[str] = []
        rows: list[list[int]] = []
        for where, (label, *nodes) in block.element_rows(size, 16 * model.by_gmsh):
            if not family and len(nodes) > 2 and not kind.startswith(_WIDE_BUT_NO_CELL):
                raise InputError(
                    f'element {label} on {where} has the type "{kind}", which is not supported. '
                    "Use shell or plane elements, such as S3, S4, S8R or CPS4."
                )
            if model.by_gmsh and not rows and family in ("shell", "plane"):
                size = max(size, len(nodes))
            if len(nodes) < size or (len(nodes) > size and family in ("shell", "plane")):
                raise damaged(f"element {label} on {where} has {len(nodes)} nodes, not {size}")
            element = integer(label, where)
            if element in numbers:
                raise InputError(f"{where} defines element {element} again. Renumber it.")
            nodes = [nodes[0], nodes[size - 1]] if family == "line" else nodes[:size]
            row = [self._node(word, where, i >= corners) for i, word in enumerate(nodes)]
            numbers[element] = len(model.corners)
            model.corners.append((family, row[:corners]))
            labels.append(f"{self.name}.{element}" if self.name else str(element))
            rows.append(row)
        elements = model.contents.enrol(np.array(labels, str))
        if family:
            surface = "triangle" if corners == 3 else "quadrilateral"
            shape = family if family in ("line", "solid") else surface
            model.contents.add(shape, np.array(rows), elements)
        else:
            model.left_out[f"{kind} elements"] += len(rows)
        self._extend("ELSET", block, elements.tolist())

    def _node(self, word: str, where: str, optional: bool) -> int:
        if optional and word in ("", "0"):
            return ABSENT
        if found := self._find("NSET", word):
            return found[0]
        raise damaged(f'the element on {where} refers to node "{word}", which is not defined')

    def _find(self, kind: str, word: str) -> list[int] | None:
        """The nodes or elements that a number or a set's name stands for."""
        if word.isascii() and word.isdigit():
            return [self.numbers[kind][int(word)]] if int(word) in self.numbers[kind] else None
        if folded(word) in self.sets[kind]:
            return self.sets[kind][folded(word)]
        instance, _, rest = word.partition(".")
        scope = self.model.instances.get(folded(instance))
        return scope._find(kind, rest) if scope and rest else None

    def _members(self, kind: str, word: str, name: str) -> list[int]:
        found = self._find(kind, word)
        if found is None:
            self.model.left_out[f'undefined members of "{name}"'] += 1
            self.faults.setdefault(folded(name), f'its member "{word}" is not defined. Correct it.')
        elif folded(word) in self.faults:
            self.faults.setdefault(folded(name), self.faults[folded(word)])
        return found or []

    def _read_set(self, block: Block) -> None:
        kind, scope = block.keyword, self
        name = block.options.get(kind, "")
        if instance := block.options.get("INSTANCE"):
            if folded(instance) not in self.model.instances:
                raise damaged(f'{block.where} refers to the undefined instance "{instance}"')
            scope = self.model.instances[folded(instance)]
        members: list[int] = []
        if kind == "NSET" and (source := block.options.get("ELSET")):
            for element in scope._members("ELSET", source, name):
                members += self.model.corners[element][1]
        for where, fields in block.rows():
            words = [word for word in fields if word]
            if "GENERATE" in block.options:
                if len(words) < 2:
                    raise damaged(f"the range on {where} has no end")
                first, last, step = (integer(word, where) for word in [*words, "1"][:3])
                span, known = range(first, last + 1, max(step, 1)), scope.numbers[kind]
                labels = span if len(span) < len(known) else (n for n in known if n in span)
                members += [known[label] for label in labels if label in known]
            else:
                members += [m for word in words for m in scope._members(kind, word, name)]
        if fault := scope.faults.get(folded(name)):
            self.faults[folded(name)] = fault
        self._extend(kind, block, list(dict.fromkeys(members)))

    def _read_surface(self, block: Block) -> None:
        name, kind = block.options.get("NAME", ""), block.options.get("TYPE", "ELEMENT")
        nodes, cells, edges = (s.setdefault(self._key(name), []) for s in self.surfaces.values())
        if kind not in ("ELEMENT", "NODE") or {"COMBINE", "CROP"} & set(block.options):
            self.model.left_out[f'analytical or combined surface "{name}"'] += 1
            self.faults[folded(name)] = "analytical and combined surfaces are not read. Use a set."
            return
        for _, (word, *rest) in block.rows():
            if kind == "NODE":
                nodes += self._members("NSET", word, name)
                continue
            face = rest[0].upper() if rest else ""
            for element in self._members("ELSET", word, name):
                family, corners = self.model.corners[element]
                side = _side(family, face)
                if side == 0:
                    cells.append(element)
                elif 0 < side <= len(corners):
                    edges.append((corners[side - 1], corners[side % len(corners)]))
                else:
                    self.model.left_out[f'faces of "{name}" with no known edge label'] += 1
                    self.faults[folded(name)] = f'"{face}" names no edge. Write one of E1 to E4.'


def _side(family: str, face: str) -> int:
    """The edge, from 1, that a face label means; 0 for the whole element, -1 if unknown."""
    if face in ("SPOS", "SNEG", "SP", "SN") or (not face and family != "plane"):
        return 0
    if not re.fullmatch(r"[SE][1-6]", face) or family not in ("shell", "plane"):
        return -1
    if family == "shell" and face[0] == "S":  # CalculiX: S1 and S2 are the faces, S3 the first edge
        return max(int(face[1]) - 2, 0)
    return int(face[1])
