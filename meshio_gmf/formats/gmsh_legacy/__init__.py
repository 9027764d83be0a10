"""The formats of Gmsh that meshio lacks: MSH version 1 and parsed views."""
