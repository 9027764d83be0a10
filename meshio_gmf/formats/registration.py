import meshio


def register():
    import meshio_gmf as g

    ext = [".mesh", ".meshb", ".sol", ".solb"]
    meshio.register_format("gmf", ext, g.read, {"gmf": g.write})
    for e in ext:
        meshio.extension_to_filetypes[e].reverse()
