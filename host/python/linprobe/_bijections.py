"""The correspondences of section 6 of the paper."""

from __future__ import annotations

from collections.abc import Sequence

from . import _core


def parking_to_tree(sequence: Sequence[int]) -> list[int]:
    """Returns a tree with as many inversions as the sequence has displacement.

    The tree is the list of the parents of the vertices 1 to n, and its root is 0.

    sequence: each car's first place, from 1 to n. All the cars must find a place.

    >>> linprobe.parking_to_tree([1, 1, 2])
    [3, 0, 2]
    """
    return _core.parking_to_tree(sequence)


def tree_to_parking(parents: Sequence[int]) -> list[int]:
    """Returns the parking sequence that `parking_to_tree` maps to this tree.

    parents: the parents of the vertices 1 to n. The root is 0.

    >>> linprobe.tree_to_parking([3, 0, 2])
    [1, 1, 2]
    """
    return _core.tree_to_parking(parents)


def depth_first_tree(edges: Sequence[tuple[int, int]]) -> list[int]:
    """Returns the tree of the search from 0 that always takes the greatest new neighbour.

    edges: the edges of a connected graph on the vertices 0 to n.

    >>> linprobe.depth_first_tree([(0, 1), (0, 2), (1, 2)])
    [2, 0]
    """
    return _core.depth_first_tree(edges)


def optional_edges(parents: Sequence[int]) -> list[tuple[int, int]]:
    """Returns one edge for each inversion. Adding any of them keeps the depth-first tree.

    parents: the parents of the vertices 1 to n. The root is 0.

    >>> linprobe.optional_edges([3, 0, 2])
    [(0, 1), (1, 2)]
    """
    return _core.optional_edges(parents)
