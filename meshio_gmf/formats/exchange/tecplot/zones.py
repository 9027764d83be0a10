"""The shapes that a zone can have."""

from ....elements.shapes import HEXAHEDRON, LINE, PYRAMID, QUAD, TETRA, TRIANGLE, WEDGE

# The variable that holds the references.
TAG = "medit_ref"
ZONE_TYPES = {
    LINE: "FELINESEG",
    TRIANGLE: "FETRIANGLE",
    QUAD: "FEQUADRILATERAL",
    TETRA: "FETETRAHEDRON",
    HEXAHEDRON: "FEBRICK",
}
# A zone has one shape, so the others are quadrilaterals or bricks with repeated corners.
COLLAPSED = {
    TRIANGLE: [0, 1, 2, 2],
    TETRA: [0, 1, 2, 2, 3, 3, 3, 3],
    PYRAMID: [0, 1, 2, 3, 4, 4, 4, 4],
    WEDGE: [0, 1, 2, 2, 3, 4, 5, 5],
}
