"""What PyInstaller needs to freeze an application that uses polydet."""

from pathlib import Path


def folders() -> list[str]:
    """Return the folders with hooks. PyInstaller calls this through an entry point."""
    return [str(Path(__file__).parent)]
