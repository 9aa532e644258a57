"""One figure as a small SVG image."""

from unicodedata import east_asian_width
from xml.sax.saxutils import escape, quoteattr

_PADDING = 6


def _width(text: str) -> int:
    """Guess at Verdana of 11 pixels. Whichever font is used is then fitted to this."""
    narrow, wide = "fijlrtI.,:;'| \xa0\u202f", "mwMW"
    return round(
        sum(
            4
            if c in narrow
            else 11
            if c in wide or east_asian_width(c) in "WF"
            else 6.9
            for c in text
        )
    )


def svg(label: str, figure: str) -> bytes:
    """A screen reader gets the two texts as the image's name."""
    parts, start = [], 0
    for text, color in ((label, "#4a5159"), (figure, "#0072b2")):
        width = _width(text)
        parts.append(
            f'<rect x="{start}" width="{width + 2 * _PADDING}" height="20" fill="{color}"/>'
            f'<text x="{start + _PADDING}" y="14" textLength="{width}" fill="#fff">'
            f"{escape(text)}</text>"
        )
        start += width + 2 * _PADDING
    name = f"{label}: {figure}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{start}" height="20" role="img" '
        f"aria-label={quoteattr(name)}><title>{escape(name)}</title>"
        f'<clipPath id="corners"><rect width="{start}" height="20" rx="3"/></clipPath>'
        '<g clip-path="url(#corners)" aria-hidden="true" font-size="11" '
        f'font-family="Verdana,DejaVu Sans,sans-serif">{"".join(parts)}</g></svg>'
    ).encode()
