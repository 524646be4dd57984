"""setup.cfg has the rest. Without a C compiler, the package installs without its kernel."""

from glob import glob

from setuptools import Extension, setup

kernel = Extension(
    "parhdg._kernel",
    sorted(glob("parhdg/*.c")),
    depends=sorted(glob("parhdg/*.h")),
    extra_compile_args=["-O2", "-ffp-contract=fast", "-fno-math-errno"],
    optional=True,
)
setup(ext_modules=[kernel])
