"""The console's files. They hold no data, so they need no token."""

import hashlib
from pathlib import Path

from fastapi import APIRouter, HTTPException, Response

router = APIRouter(include_in_schema=False)

_FOLDER = Path(__file__).parent.parent / "console"
# The system's own table of media types may be wrong, and a browser refuses a script of the wrong type.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".svg": "image/svg+xml"}


def _styles() -> bytes:
    """All of the style sheets as one, with base.css first."""
    sheets = sorted(_FOLDER.glob("styles/*.css"), key=lambda path: (path.stem != "base", path.stem))
    return b"\n".join(map(Path.read_bytes, sheets))


# Only these can be served, whatever a path says. They are read once, so that they match the running API.
_FILES = {
    path.relative_to(_FOLDER).as_posix(): (path.read_bytes(), _MEDIA_TYPES[path.suffix])
    for path in sorted(_FOLDER.rglob("*"))
    if path.suffix in _MEDIA_TYPES
} | {"styles.css": (_styles(), "text/css")}
# Part of each file's address, so that a browser may keep the files until any of them changes.
_FILES_DIGEST = hashlib.sha256(b"".join(content for content, _ in _FILES.values())).hexdigest()[:12]


@router.api_route("/", methods=["GET", "HEAD"])
async def index() -> Response:
    page, media_type = _FILES["index.html"]
    return Response(page.replace(b'"console/', f'"console/{_FILES_DIGEST}/'.encode()), media_type=media_type)


@router.get("/console/{digest}/{name:path}")
async def file(digest: str, name: str) -> Response:
    if name not in _FILES:
        raise HTTPException(404, "the console has no such file")
    content, media_type = _FILES[name]
    # During an upgrade, a page from one worker may ask another for its files. Those must not be cached.
    headers = {"Cache-Control": "max-age=31536000, immutable"} if digest == _FILES_DIGEST else None
    return Response(content, headers=headers, media_type=media_type)
