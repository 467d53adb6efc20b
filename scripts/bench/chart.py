"""Draws rates as shares of the wire: a small SVG whose colours suit light and dark pages."""

from html import escape

COLOURS, INK = ["#2f81f7", "#d9822b", "#3fa35b", "#a371f7"], "#7d8590"
LEFT, PLOT, RIGHT, TOP, BAR, GAP = 190, 400, 50, 48, 11, 9


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(words)}</text>'


def bar(x: float, y: float, width: float, series: int) -> str:
    return (f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.1f}" height="{BAR - 1}" '
            f'fill="{COLOURS[series % len(COLOURS)]}"/>')


def draw(title: str, names: list[str], rows: dict[str, dict[str, tuple[float, float]]]) -> str:
    """A row has, for some of `names`, the share of the wire and the Mpps to write beside it."""
    scale = PLOT / max(1, *(share for row in rows.values() for share, _ in row.values()))
    shapes, y = [text(0, 14, title)], TOP
    for series, name in enumerate(names):
        shapes += [bar(LEFT + 100 * series, 26, BAR, series),
                   text(LEFT + 100 * series + BAR + 5, 35, name)]
    for caption, row in rows.items():
        shapes.append(text(LEFT - 8, y + BAR * len(row) / 2 + 4, caption, "end"))
        for name, (share, mpps) in row.items():
            shapes += [bar(LEFT, y, share * scale, names.index(name)),
                       text(LEFT + share * scale + 4, y + BAR - 2, f"{mpps:.1f}")]
            y += BAR
        y += GAP
    grid = []
    for percent in range(0, 101, 25):
        x = LEFT + scale * percent / 100
        grid += [f'<path d="M{x:.0f} {TOP - 4}V{y - 4}" stroke="{INK}" opacity="0.35"/>',
                 text(x, y + 10, f"{percent}%", "middle")]
    width, height = LEFT + PLOT + RIGHT, y + 16
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="11" fill="{INK}">',
        f"<title>{escape(title)}</title>", *grid, *shapes, "</svg>\n"])
