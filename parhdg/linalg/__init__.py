"""Trace numbering, assembly, preconditioners and solvers. The only importer of petsc4py."""
