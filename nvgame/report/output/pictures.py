"""Figures as SVG, PDF or PNG files.

vl-convert draws them in V8, which aborts its process under a limit on the address space. So it runs
in a process of its own: this file, as a script.
"""

import json
import pickle
import subprocess
import sys
from collections.abc import Sequence
from typing import Any


def drawn(jobs: Sequence[tuple[dict[str, Any], str]]) -> list[bytes]:
    """A file for each Vega-Lite specification and format."""
    from nvgame.core import InputError

    if not jobs:
        return []
    request = json.dumps([(_printable(spec), kind) for spec, kind in jobs]).encode()
    done = subprocess.run([sys.executable, "-P", __file__], input=request, capture_output=True)
    if done.returncode:
        said = [line.strip("# ") for line in done.stderr.decode(errors="replace").splitlines()]
        cause = next((line for line in said if "rror" in line or "Fatal" in line), "it stopped")
        raise InputError(
            f"the figures cannot be drawn as files here ({cause[:160]}). vl-convert fails under a "
            "limit on the address space (ulimit -v). Lift that, or export on another machine. "
            "The HTML report, csv and tex do not need it."
        )
    return pickle.loads(done.stdout)


def _printable(value: Any) -> Any:
    """XML cannot hold control characters."""
    if isinstance(value, dict):
        return {key: _printable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_printable, value))
    return (
        "".join(c if c.isprintable() else " " for c in value) if isinstance(value, str) else value
    )


def _draw(spec: dict[str, Any], kind: str) -> bytes:
    import vl_convert

    if kind == "png":
        return vl_convert.vegalite_to_png(spec, scale=3, allowed_base_urls=[])
    if kind == "pdf":
        return vl_convert.vegalite_to_pdf(spec, allowed_base_urls=[])
    return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode()


if __name__ == "__main__":
    sys.stdout.buffer.write(pickle.dumps([_draw(*job) for job in json.load(sys.stdin.buffer)]))
