"""Modules are imported by name, from a stub file. Numba and its cache need their source."""

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

hiddenimports = collect_submodules("polydet") + collect_submodules(
    "flint", lambda name: "test" not in name
)
datas = collect_data_files("polydet", includes=["*.pyi"]) + copy_metadata("gmpy2")
module_collection_mode = "py"
