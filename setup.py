"""setup.cfg has the rest. Without a C compiler, the package installs without its kernel."""

from setuptools import Extension, setup

flags = ["-O2", "-ffp-contract=fast"]
kernel = Extension("parhdg._kernel", ["parhdg/kernel.c"], extra_compile_args=flags, optional=True)
setup(ext_modules=[kernel])
