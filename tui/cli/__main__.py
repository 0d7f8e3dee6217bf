"""The process: what has to be in place before anything heavy is imported."""

import gc
import io
import os
import sys
from typing import Any, TextIO


class _Pipe(io.FileIO):
    """Drops what its reader no longer wants, so that the exit code stays the command's."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def _forgiving(stream: TextIO | None) -> TextIO:
    if stream is None:  # it was closed before the start
        return io.StringIO()
    if stream.isatty():
        return stream
    pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(pipe, stream.encoding, stream.errors, None, bool(stream.line_buffering))


def run() -> int:
    gc.set_threshold(50_000)  # at the default of 700, large files are mostly garbage collection
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads cost more than they give
    sys.stdout = _forgiving(sys.stdout)
    sys.stderr = _forgiving(sys.stderr)
    try:
        from tui.cli.main import main

        return main()
    except KeyboardInterrupt:
        return 130
    finally:
        gc.freeze()  # spares the collection at exit


if __name__ == "__main__":
    sys.exit(run())
