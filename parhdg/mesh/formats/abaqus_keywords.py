"""The Abaqus keywords that bear on the mesh, their parameters, and how they may be shortened.

All words here are in capitals and have no blanks, which Abaqus ignores on a keyword line.
"""

import difflib
from collections.abc import Collection

from ...errors import InputError

_SET = ("GENERATE", "INSTANCE", "INTERNAL", "UNSORTED")
_CONTACT = ("TRIM", "MAXRATIO", "NOOFFSET", "NOTHICK", "SCALETHICK", "PROPERTY", "REGIONTYPE")
_ANALYTICAL = ("FILLETRADIUS", "DEFINITION")
_PARAMETERS = {  # those that are followed, and those that cannot change the mesh
    "NODE": ("NSET", "INPUT", "SYSTEM"),
    "ELEMENT": ("TYPE", "ELSET", "INPUT"),
    "NSET": ("NSET", "ELSET", *_SET),
    "ELSET": ("ELSET", *_SET),
    "SURFACE": ("NAME", "TYPE", "INTERNAL", "COMBINE", "CROP", *_CONTACT, *_ANALYTICAL),
    "INCLUDE": ("INPUT",),
    "PART": ("NAME",),
    "INSTANCE": ("NAME", "PART"),
    "ASSEMBLY": ("NAME",),
    "SYSTEM": (),
    "ENDPART": (),
    "ENDINSTANCE": (),
    "ENDASSEMBLY": (),
}
_UNSUPPORTED = {"INSTANCE": ("INSTANCE", "LIBRARY")}  # they count when a word is shortened
_NEEDED = {"INCLUDE": "INPUT", "NSET": "NSET", "ELSET": "ELSET", "SURFACE": "NAME"}
_VALUES = {
    ("NODE", "SYSTEM"): ("RECTANGULAR", "CYLINDRICAL", "SPHERICAL"),
    ("SURFACE", "TYPE"): (
        *("ELEMENT", "NODE", "SEGMENTS", "CYLINDER", "REVOLUTION", "CUTTINGSURFACE"),
        *("EULERIANMATERIAL", "USER", "XFEM", "BSPLINE"),
    ),
}
_GENERATORS = (
    *("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT", "SYMMETRICMODELGENERATION"),
    *("ADJUST", "IMPERFECTION", "PARAMETERSHAPEVARIATION", "MODELCHANGE"),
)
_KEYWORDS = (*_PARAMETERS, *_GENERATORS)


def capitals(word: str) -> str:
    return "".join(word.split()).upper()


def full_keyword(word: str, where: str) -> str:
    """The keyword spelt out, if it bears on the mesh. A slip in one would lose its data."""
    word = capitals(word)
    if word == "PARAMETER":  # a keyword of its own
        return word
    if found := _spelt_out(word, _KEYWORDS, f"*{word} on {where}"):
        return found
    alike = [keyword for keyword in _KEYWORDS if abs(len(keyword) - len(word)) <= 1]
    if near := difflib.get_close_matches(word, alike, 1, 0.8):
        raise InputError(f"*{word} on {where} is not a keyword. Did you mean *{near[0]}?")
    if "=" in word and word.startswith(_KEYWORDS):
        raise InputError(f"the keyword on {where} runs into its parameter. Put a comma between.")
    return word


def is_parameter(keyword: str, word: str) -> bool:
    return any(name.startswith(capitals(word)) for name in _PARAMETERS.get(keyword, ()))


def full_parameters(keyword: str, words: list[str], where: str) -> dict[str, str]:
    """The values by their parameters' full names; nothing for a keyword that is passed over."""
    pairs = [(capitals(key), value.strip()) for key, _, value in (w.partition("=") for w in words)]
    contact = any(key[:1] == "T" and capitals(value)[:1] == "C" for key, value in pairs)
    if keyword in _GENERATORS and not (keyword == "MODELCHANGE" and contact):
        raise unsupported(keyword, where)
    known, options = _PARAMETERS.get(keyword), dict[str, str]()
    if known is None:
        return options
    for key, value in pairs:
        if not key and not value:
            continue
        what = f"the parameter {key} of *{keyword} on {where}"
        name = _spelt_out(key, known + _UNSUPPORTED.get(keyword, ()), what)
        if name not in known:
            raise InputError(
                f"{what} is not supported, and could change the mesh. Correct it, or write the "
                f"deck without it; *{keyword} takes {', '.join(known) or 'no parameters'}."
            )
        if choices := _VALUES.get((keyword, name)):
            given = f"{name}={value} on {where}"
            if not (value := _spelt_out(capitals(value), choices, given)):
                raise InputError(f"{given} is not known. Write one of {', '.join(choices)}.")
        if options.setdefault(name, value) != value:
            raise InputError(f"{what} is given twice. Remove one.")
    if keyword in _NEEDED and not options.get(_NEEDED[keyword]):
        raise InputError(f"*{keyword} on {where} has no {_NEEDED[keyword]}=. Add it.")
    return options


def unsupported(keyword: str, where: str) -> InputError:
    return InputError(
        f"*{keyword} on {where} changes the mesh, and is not supported. Write the deck without "
        "it, with every node and element listed in global coordinates."
    )


def _spelt_out(word: str, names: Collection[str], what: str) -> str:
    """The one name that starts with `word`, or nothing."""
    found = [word] if word in names else [name for name in names if word and name.startswith(word)]
    if len(found) > 1:
        raise InputError(f"{what} could be {' or '.join(found)}. Write it in full.")
    return found[0] if found else ""
