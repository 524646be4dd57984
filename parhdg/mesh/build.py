"""The mesh that a case asks for."""

from ..model.case import Case
from .polygons import Mesh


def build_mesh(case: Case) -> Mesh:
    spec = case.mesh
    if spec.file:
        from .formats import read_mesh

        return read_mesh(spec.file, spec.scale, spec.merge)
    if spec.points and spec.polygons:
        from .repair import mesh_from_polygons

        return mesh_from_polygons(spec.points, spec.polygons, spec.merge)
    if spec.rectangle and spec.divisions:
        from .generate import rectangle

        return rectangle(spec.cells, spec.divisions, spec.rectangle)
    if spec.disk and spec.size and spec.cells == "voronoi":
        from .generate import voronoi_disk

        return voronoi_disk(spec.disk, spec.size)
    from .gmsh import mesh_with_gmsh

    return mesh_with_gmsh(case)
