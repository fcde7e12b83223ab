"""Files that are beyond the limits, cut short or nonsense, and how each must be refused."""

import base64
import io
import json
import struct
import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PIL import Image

DESCRIPTION = (
    "image: {}\nresolution: 0.05\norigin: [0, 0, 0]\nnegate: 0\nfree_thresh: 0.196\n"
    "occupied_thresh: 0.65\n"
)


class Hostile(NamedTuple):
    """The `command` is to refuse a file of this `name` and `content`, naming the `cause`."""

    name: str
    content: Callable[[], str | bytes]
    cause: str
    command: str = "plan"

    def arguments(self, folder):
        """Write the file, and return the command's arguments."""
        file, content = folder / self.name, self.content()
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        if file.suffix in (".png", ".pgm", ".bmp"):
            file = file.with_suffix(".yaml")
            file.write_text(DESCRIPTION.format(self.name))
        return [*self.command.split(), str(file)]


def image(pixels, kind="PNG"):
    content = io.BytesIO()
    Image.fromarray(np.asarray(pixels, np.uint8)).save(content, kind, compress_level=1)
    return content.getvalue()


def png_that_claims(side):
    whole = image([[255]])
    header = b"IHDR" + struct.pack(">II", side, side) + whole[24:29]
    return whole[:12] + header + struct.pack(">I", zlib.crc32(header)) + whole[33:]


def geojson(*rings):
    return json.dumps(
        {"type": "Polygon", "coordinates": [np.round(ring, 3).tolist() for ring in rings]}
    )


def scribble(points):
    return np.random.default_rng(0).uniform(0, 100, (points, 2))


def circle(points, radius=1000):
    angles = np.linspace(0, 2 * np.pi, points, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)]) * np.reshape(radius, (-1, 1))


def laughs():
    lines = [f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]" for n in range(20)]
    return "\n".join(["a0: &a0 ha", *lines, DESCRIPTION.format("*a20")])


def packed_zeros():
    cells = base64.b64encode(zlib.compress(bytes(300_000_000), 1)).decode()
    return json.dumps({"type": "Grid", "cells": cells})


TSP = "DIMENSION: {}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n"
SQUARE = "POLYGON ((0 0, 5 0, 5 5, 0 5))"
HOSTILE = [
    Hostile("vast.png", lambda: png_that_claims(9000), "pixels are over the limit"),
    Hostile("bomb.png", lambda: png_that_claims(60_000), "pixels are over the limit"),
    Hostile("cut.png", lambda: image(np.full((7000, 7000), 254))[:-2000], "cannot be read"),
    Hostile("cut.pgm", lambda: b"P5 7000 7000 255\n" + bytes(1000), "cannot be read"),
    Hostile("ascii.pgm", lambda: "P2 3000 3000 255\n" + "254 " * 8_000_000, "truncated"),
    Hostile("words.bmp", lambda: "no image", "cannot be read"),
    Hostile(
        "static.png",
        lambda: image(255 * (scribble(2000**2 // 2) > 50).reshape(2000, -1)),
        "corners",
    ),
    Hostile("long.yaml", lambda: "- a\n" * 10**6, "over the limit of 0.05 MB"),
    Hostile("list.yaml", lambda: "[" + "a," * 24_000, "not valid YAML"),
    Hostile("deep.yaml", lambda: "image: " + "[" * 40_000, "nested over"),
    Hostile("laughs.yaml", laughs, "values are over the limit"),
    Hostile("loop.yaml", lambda: "image: &a [*a]", "itself"),
    Hostile("code.yaml", lambda: "map: !!python/object/apply:os.abort []", "plain text"),
    Hostile("crowd.yaml", lambda: "map: a.txt\nrobots: [" + "{}," * 5000 + "]", "robots are over"),
    Hostile("deep.geojson", lambda: "[" * 10**6, "nested over"),
    Hostile("lists.geojson", lambda: "[" + "[]," * 5_000_000 + "[]]", "lists are over the limit"),
    Hostile("cut.geojson", lambda: geojson(circle(400_000))[:-9], "not valid JSON"),
    Hostile("digits.geojson", lambda: "9" * 10**6, "digits"),
    Hostile("fine.geojson", lambda: geojson(circle(600_000)), "vertices are over the limit"),
    Hostile("scribble.geojson", lambda: geojson(scribble(100_000)), "tangled"),
    Hostile("star.geojson", lambda: geojson(circle(100_000, [10, 1000] * 50_000)), "jagged"),
    Hostile(
        "teeth.geojson", lambda: geojson(circle(400_000, 1000 + scribble(200_000) / 5)), "jagged"
    ),
    Hostile("millimetres.geojson", lambda: geojson(circle(4, 30_000)), "in metres"),
    Hostile("degrees.geojson", lambda: geojson(circle(4, 0.001) + 50), "degrees"),
    Hostile(
        "deep.wkt", lambda: "GEOMETRYCOLLECTION(" * 10**5 + SQUARE + ")" * 10**5, "nested over"
    ),
    Hostile("cut.wkt", lambda: SQUARE[:-4], "not WKT"),
    Hostile("long.txt", lambda: "[BORDER]\n" + "1 1\n" * 2_000_000, "lines are over the limit"),
    Hostile("binary.txt", lambda: np.random.default_rng(0).bytes(10**7), "binary"),
    Hostile("words.db3", lambda: "no bag" * 1000, "not a readable bag"),
    Hostile("cut.bag", lambda: b"#ROSBAG V2.0\n" + b"\xff" * 1000, "not a readable bag"),
    Hostile("cut.mcap", lambda: b"\x89MCAP0\r\n" + b"\xff" * 1000, "not a readable bag"),
    Hostile("zeros.json", packed_zeros, "over the limit", "plan maps/arena.yaml --prior"),
    Hostile("crowd.wkt", lambda: SQUARE, "robots are over", "plan --robots 1000000000"),
    Hostile("vast.tsp", lambda: TSP.format(10**12), "vertices are over the limit", "solve"),
    Hostile("cut.tsp", lambda: TSP.format(400_000), "complete file", "solve"),
    Hostile("crowd.tsp", lambda: TSP.format(1), "robots are over", "solve --robots 1000000000"),
    Hostile("long.csv", lambda: "1,1\n" * 9_000_000, "over the limit of 32 MB", "convoy"),
    Hostile("newer.json", lambda: '{"format": "mgsp-plan", "version": 3}', "version 3", "report"),
    Hostile("empty.json", lambda: '{"format": "mgsp-run", "version": 1}', "lacks", "report"),
]
