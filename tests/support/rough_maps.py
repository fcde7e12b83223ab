"""Halls with specks on the floor or teeth in the wall, of any size."""

import numpy as np
import shapely

from graph_builder.maps.map import Map
from tests.support.floor_plans import map_from_occupancy


def specks(side, share, seed=0):
    """Which cells of a square hall are occupied. Its lower left corner is clear."""
    occupied = np.random.default_rng(seed).random((side, side)) < share
    clear = min(40, side // 4)
    occupied[:clear, :clear] = False
    occupied[[0, -1]] = occupied[:, [0, -1]] = True
    return occupied


def speckled_hall(side, share, seed=0, resolution=0.05):
    return map_from_occupancy(100 * specks(side, share, seed), resolution, (0, 0, 0))


def jagged_ring(vertices, seed=0, radius=10, roughness=0.1):
    angles = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    radii = radius + np.random.default_rng(seed).uniform(-roughness, roughness, vertices)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])


def jagged_hall(vertices, seed=0, radius=10, roughness=0.1):
    return Map(shapely.Polygon(jagged_ring(vertices, seed, radius, roughness)))
