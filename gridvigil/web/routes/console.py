"""The console's files. They hold no data, so they need no token."""

import hashlib
from pathlib import Path

from fastapi import APIRouter, HTTPException, Response

router = APIRouter(include_in_schema=False)

_FOLDER = Path(__file__).parent.parent / "console"
# Stated here, as the system's own table may be wrong, and a browser runs no module of the wrong type.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".svg": "image/svg+xml"}


def _styles() -> bytes:
    """Every sheet in one, the base first."""
    sheets = sorted(_FOLDER.glob("styles/*.css"), key=lambda path: (path.stem != "base", path.stem))
    return b"\n".join(map(Path.read_bytes, sheets))


# Only what is listed here can be served, whatever a path says. Read once, so it matches the running API.
_FILES = {
    path.relative_to(_FOLDER).as_posix(): (path.read_bytes(), _MEDIA_TYPES[path.suffix])
    for path in sorted(_FOLDER.rglob("*"))
    if path.suffix in _MEDIA_TYPES
} | {"styles.css": (_styles(), "text/css")}
# Part of each file's address, so that a browser may keep the files until any of them changes.
_EDITION = hashlib.sha256(b"".join(content for content, _ in _FILES.values())).hexdigest()[:12]


@router.api_route("/", methods=["GET", "HEAD"])
async def index() -> Response:
    page, media_type = _FILES["index.html"]
    return Response(page.replace(b'"console/', f'"console/{_EDITION}/'.encode()), media_type=media_type)


@router.get("/console/{edition}/{name:path}")
async def file(edition: str, name: str) -> Response:
    if name not in _FILES:
        raise HTTPException(404, "the console has no such file")
    content, media_type = _FILES[name]
    # During an upgrade, a page from one worker may ask another.
    headers = {"Cache-Control": "max-age=31536000, immutable"} if edition == _EDITION else None
    return Response(content, headers=headers, media_type=media_type)
