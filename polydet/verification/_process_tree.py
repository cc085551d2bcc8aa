"""Starting a process so that it can be ended together with all that it starts."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

_SUSPENDED = 4  # A flag of Windows's CreateProcess.


@contextmanager
def started(words: Sequence[str], **streams: Any) -> Iterator["subprocess.Popen[bytes]"]:
    """Its descendants share its session, or on Windows its job object."""
    if sys.platform == "win32":
        import ctypes

        kernel = ctypes.WinDLL("kernel32")
        handle = ctypes.c_void_p
        kernel.CreateJobObjectW.restype = handle
        with subprocess.Popen(words, creationflags=_SUSPENDED, **streams) as process:
            job, own = handle(kernel.CreateJobObjectW(None, None)), handle(int(process._handle))
            try:
                kernel.AssignProcessToJobObject(job, own)
                ctypes.WinDLL("ntdll").NtResumeProcess(own)
                yield process
            finally:
                kernel.TerminateJobObject(job, 1)
                kernel.CloseHandle(job)
                process.kill()
    else:
        with subprocess.Popen(words, start_new_session=True, **streams) as process:
            try:
                yield process
            finally:
                with suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)
                process.kill()
