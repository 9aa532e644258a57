"""Stand-ins for files of which only the name and size are known."""

import io
import zipfile
from pathlib import PurePosixPath

from PIL import Image, ImageDraw

LARGEST = 2_000_000
NOTE = "A stand-in file of the demo site."
PICTURES = {".pdf": "PDF", ".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG"}


def stand_in(name: str, size: int) -> io.BytesIO:
    """Content of about that size, up to LARGEST, that the site's previewers open."""
    size = max(1, min(size, LARGEST))
    suffix = PurePosixPath(name).suffix.lower()
    content = io.BytesIO()
    if suffix in PICTURES:
        picture = Image.new("L", (420, 297), "white")
        ImageDraw.Draw(picture).text((30, 30), NOTE, fill="black")
        picture.save(content, PICTURES[suffix])
        content.write(b"\n" * (size - content.tell()))
    elif suffix == ".zip":
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr("note.txt", _text(max(1, size - 114)))
    else:
        content.write(_text(size))
    content.seek(0)
    return content


def _text(size: int) -> bytes:
    line = f"{NOTE}\n".encode()
    return (line * (size // len(line) + 1))[:size]
