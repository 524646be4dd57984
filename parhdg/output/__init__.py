"""The results folder: summary, VTK, sections and plots."""
