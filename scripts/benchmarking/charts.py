"""Draws figures as SVG."""

from math import log10

# Told apart by their dashes as well as their colours.
STYLES = [("#0072b2", "none"), ("#56b4e9", "6 3"), ("#d55e00", "none"), ("#009e73", "none"), ("#cc79a7", "2 3")]
SECONDS = (0.1, 1, 10, 100)
WIDTH = 300
HEIGHT = 240
MARGIN = 60

# For each protocol, the seconds at each speed in Mbit/s.
Panel = dict[str, dict[int, float]]


def text(x: float, y: float, words: object, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'


def line(points: list[tuple[float, float]], colour: str, dashes: str = "none", width: int = 2) -> str:
    corners = " ".join(f"{x:.0f},{y:.0f}" for x, y in points)
    return f'<polyline points="{corners}" fill="none" stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes}"/>'


def draw_panel(left: int, title: str, panel: Panel) -> list[str]:
    speeds = sorted(next(iter(panel.values())))
    top = MARGIN // 2
    bottom = top + HEIGHT

    def x(megabits: int) -> float:
        return left + WIDTH * log10(megabits / speeds[0]) / log10(speeds[-1] / speeds[0])

    def y(seconds: float) -> float:
        return bottom - HEIGHT * log10(seconds / SECONDS[0]) / log10(SECONDS[-1] / SECONDS[0])

    parts = [text(left + WIDTH / 2, top - 12, title), text(left + WIDTH / 2, bottom + 36, "Mbit/s each way")]
    for seconds in SECONDS:
        parts.append(line([(left, y(seconds)), (left + WIDTH, y(seconds))], "#ddd", width=1))
        parts.append(text(left - 6, y(seconds) + 4, f"{seconds} s", "end"))
    for speed in speeds:
        parts.append(line([(x(speed), top), (x(speed), bottom)], "#ddd", width=1))
        parts.append(text(x(speed), bottom + 18, f"{speed:,}"))
    for times, style in zip(panel.values(), STYLES, strict=True):
        parts.append(line([(x(speed), y(seconds)) for speed, seconds in times.items()], *style))
    return parts


def time_against_speed(panels: dict[str, Panel]) -> str:
    legend = MARGIN + len(panels) * (WIDTH + MARGIN) - MARGIN // 2
    size = f'width="{legend + 190}" height="{HEIGHT + MARGIN + 20}"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for at, (title, panel) in enumerate(panels.items()):
        parts += draw_panel(MARGIN + at * (WIDTH + MARGIN), title, panel)
    for at, (name, style) in enumerate(zip(next(iter(panels.values())), STYLES, strict=True)):
        y = MARGIN + 22 * at
        parts += [line([(legend, y), (legend + 24, y)], *style), text(legend + 30, y + 4, name, "start")]
    return "\n".join(parts) + "\n</svg>\n"


def ratio_bars(ratios: dict[str, float]) -> str:
    scale = 400 / max(1, *ratios.values())
    height = 26 * len(ratios) + 60
    font = 'font-family="sans-serif" font-size="13"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="720" height="{height}" {font}>',
        '<rect width="100%" height="100%" fill="white"/>',
        '<text x="250" y="20" font-weight="bold">Speed end to end, as a multiple of the peer\'s</text>',
    ]
    for row, (name, ratio) in enumerate(ratios.items()):
        y = 32 + 26 * row
        parts.append(f'<text x="242" y="{y + 14}" text-anchor="end">{name}</text>')
        parts.append(f'<rect x="250" y="{y}" width="{ratio * scale:.0f}" height="19" fill="#5b9bd5"/>')
        parts.append(f'<text x="{256 + ratio * scale:.0f}" y="{y + 14}">{ratio:.1f}x</text>')
    parts.append(f'<path d="M{250 + scale:.0f} 28V{height - 24}" stroke="black" stroke-dasharray="3"/>')
    parts.append(f'<text x="{250 + scale:.0f}" y="{height - 9}" text-anchor="middle">the peer</text>')
    return "\n".join(parts) + "\n</svg>\n"
