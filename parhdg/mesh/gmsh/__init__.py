"""Graded meshes of a plan, which follow its walls, regions and loads."""

from .mesher import mesh_with_gmsh

__all__ = ["mesh_with_gmsh"]
