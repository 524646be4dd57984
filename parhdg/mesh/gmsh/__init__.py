"""Graded meshes of an outline or a disk that follow the case's walls, regions and loads."""

from .mesher import mesh_with_gmsh

__all__ = ["mesh_with_gmsh"]
