"""Draws figures as SVG."""


def chart(ratios: dict[str, float]) -> str:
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
