"""From a case as it is typed to its mesh."""

from ..mesh.build import build_mesh
from ..mesh.polygons import Mesh
from ..messages import Messages
from ..model.case import Case


def prepare(case: Case, messages: Messages) -> tuple[Case, Mesh]:
    """The case as its mesh follows it, and that mesh. `bind` takes them, refined or not."""
    with messages.about("mesh"):
        mesh = build_mesh(case)
    messages.notes += mesh.notes
    return case, mesh
