"""Geography from countryinfo's capitals, land borders and languages."""

from itertools import permutations
from math import asin, cos, radians, sin, sqrt
from pathlib import Path

import pandas as pd

from spillbreak.documents import parse_json
from spillbreak.sources.sample import CountrySample
from spillbreak.sources.tables import require_countries

EARTH_RADIUS = 6.371
"""In 1,000 km."""


def read_geography(path: Path, sample: CountrySample) -> pd.DataFrame:
    """`source`, `receiver`, `distance` (between capitals, in 1,000 km), `border` and `language`."""
    records = parse_json(path.read_bytes())
    require_countries(records, sample, "capital")
    rows = []
    for source, receiver in permutations(sorted(sample.countries), 2):
        one, other = records[source], records[receiver]
        distance = _great_circle(one["capital_latlng"], other["capital_latlng"])
        border = receiver in one["borders"] or source in other["borders"]
        language = bool(set(one["languages"]) & set(other["languages"]))
        rows.append((source, receiver, round(distance, 6), float(border), float(language)))
    return pd.DataFrame(rows, columns=["source", "receiver", "distance", "border", "language"])


def _great_circle(one: list[float], other: list[float]) -> float:
    north, east, other_north, other_east = map(radians, [*one, *other])
    haversine = sin((other_north - north) / 2) ** 2
    haversine += cos(north) * cos(other_north) * sin((other_east - east) / 2) ** 2
    return 2 * EARTH_RADIUS * asin(sqrt(haversine))
