"""The scripts and styles that the pages load. All come from this package."""

from pathlib import Path

from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from nvgame.report.output.page import TEMPLATES, vega_files

FOLDER = Path(__file__).parent
_TYPES = {".js": "text/javascript", ".css": "text/css"}


class _OwnFiles(StaticFiles):
    """Says itself what a script is. On Windows, the system may call it plain text."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        if media_type := _TYPES.get(Path(path).suffix):
            response.headers["Content-Type"] = f"{media_type}; charset=utf-8"
        return response


def asset_routes() -> list[BaseRoute]:
    """The routes under /static: the pages' own files, and those that they share with the report."""
    shared = [_file(f"/static/{name}", TEMPLATES / name) for name in ("figures.js", "page.css")]
    libraries = [_file(f"/static/{name}.js", path) for name, path in vega_files().items()]
    return [*shared, *libraries, Mount("/static", _OwnFiles(directory=FOLDER / "static"))]


def _file(address: str, path: Path) -> Route:
    """The route to one file. A gzipped one is sent as it is."""
    headers = {"Content-Encoding": "gzip"} if path.suffix == ".gz" else None

    async def respond(_: Request) -> Response:
        return FileResponse(path, headers=headers, media_type=_TYPES[Path(address).suffix])

    return Route(address, respond)
