"""Reissner–Mindlin plates on polygonal meshes, by a locking-free HDG method, under MPI."""

__version__ = "0.1.0"
