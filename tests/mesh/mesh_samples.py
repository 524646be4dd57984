"""One small plate written out in each format.

4---5---6     The plate is 2 by 1. "left half" is the square, tag 7; the two triangles have
|   | / |     tag 8; "wall" is the edge from point 1 to point 4, tag 3.
1---2---3
"""

import base64
import struct
import zlib

import numpy as np

from parhdg.mesh.formats import read_mesh

POINTS = np.array([[0, 0, 0], [1, 0, 0], [2, 0, 0], [0, 1, 0], [1, 1, 0], [2, 1, 0]], float)
XY = "".join(f"{x} {y}\n" for x, y, _ in POINTS)
XYZ = XY.replace("\n", " 0\n")
LISTS = "4 0 1 4 3\n3 1 2 5\n3 1 5 4\n"


def numbered(pattern):
    return "".join(pattern.format(n, x, y) + "\n" for n, (x, y, _) in enumerate(POINTS, 1))


def fixed(*rows):
    return "".join("".join(f"{value:10}" for value in row) + "\n" for row in rows)


def universal_group(name, kind, *labels):
    """Of one or two nodes (kind 7) or elements (kind 8)."""
    members = [value for label in labels for value in (kind, label, 0, 0)]
    return fixed([labels[0], 0, 0, 0, 0, 0, 0, len(labels)]) + name + "\n" + fixed(members)


def packed(values, kind):
    return np.asarray(values, kind).tobytes()


def vtu(encoding, pieces=1):
    """Further pieces lie side by side, each with points of its own."""
    appended = b""

    def array(name, kind, values):
        nonlocal appended
        head = f'<DataArray Name="{name}" type="{kind}" NumberOfComponents="{3 - 2 * bool(name)}" '
        raw = packed(values, kind.lower())
        if encoding == "ascii":
            return f'{head}format="ascii">{" ".join(map(str, np.ravel(values)))}</DataArray>'
        header = struct.pack("<I", len(raw))
        if encoding == "zlib":
            header = struct.pack("<4I", 1, len(raw), len(raw), len(zlib.compress(raw)))
            text = base64.b64encode(header) + base64.b64encode(zlib.compress(raw))
            return f'{head}format="binary">{text.decode()}</DataArray>'
        offset = len(appended)
        appended += header + raw if encoding == "raw" else base64.b64encode(header + raw)
        return f'{head}format="appended" offset="{offset}"/>'

    text = '<VTKFile type="UnstructuredGrid" byte_order="LittleEndian"'
    text += ' compressor="vtkZLibDataCompressor"' * (encoding == "zlib") + ">\n<UnstructuredGrid>\n"
    for piece in range(pieces):
        text += f"""<Piece NumberOfPoints="6" NumberOfCells="4">
<Points>{array("", "Float64", POINTS + np.array([2 * piece, 0, 0]))}</Points>
<Cells>{array("connectivity", "Int64", [0, 1, 4, 3, 1, 2, 5, 1, 5, 4, 0, 3])}
{array("offsets", "Int32", [4, 7, 10, 12])}
{array("types", "UInt8", [9, 5, 7, 3])}</Cells>
<CellData>{array("material", "Int32", [7, 8, 8, 3])}</CellData></Piece>
"""
    data = (text + "</UnstructuredGrid>\n").encode()
    if appended:
        data += (
            f'<AppendedData encoding="{encoding}">\n_'.encode() + appended + b"\n</AppendedData>"
        )
    return data + b"</VTKFile>\n"


NAMES = '$PhysicalNames\n2\n1 3 "wall"\n2 7 "left half"\n$EndPhysicalNames\n'
TEXTS = {
    "old.msh": f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{NAMES}$Nodes\n6\n"
    + numbered("{} {} {} 0")
    + "$EndNodes\n$Elements\n4\n11 1 2 3 1 1 4\n12 3 2 7 1 1 2 5 4\n13 2 2 8 2 2 3 6\n"
    "14 2 2 8 2 2 6 5\n$EndElements\n",
    "new.msh": f"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n{NAMES}$Entities\n0 1 2 0\n"
    "1 0 0 0 0 1 0 1 3 0\n1 0 0 0 1 1 0 1 7 0\n2 1 0 0 2 1 0 1 8 0\n$EndEntities\n"
    f"$Nodes\n1 6 1 6\n2 1 0 6\n1 2 3 4 5 6\n{XYZ}$EndNodes\n$Elements\n3 4 11 14\n"
    "1 1 1 1\n11 1 4\n2 1 3 1\n12 1 2 5 4\n2 2 2 2\n13 2 3 6\n14 2 6 5\n$EndElements\n",
    "grid.vtk": "# vtk DataFile Version 3.0\nplate\nASCII\nDATASET UNSTRUCTURED_GRID\n"
    f"POINTS 6 float\n{XYZ}CELLS 3 13\n4 0 1 3 4\n4 4 1 5 2\n2 0 3\nCELL_TYPES 3\n8\n6\n3\n"
    "CELL_DATA 3\nSCALARS material int\nLOOKUP_TABLE default\n7 8 3\n",
    "poly.vtk": "# vtk DataFile Version 5.1\n\nASCII\nDATASET POLYDATA\n"
    f"POINTS 6 double\n{XYZ}METADATA\nINFORMATION 0\n\nPOLYGONS 4 10\nOFFSETS vtktypeint64\n"
    "0 4 7 10\nCONNECTIVITY vtktypeint64\n0 1 4 3 1 2 5 1 5 4\nLINES 2 2\nOFFSETS vtktypeint64\n"
    "0 2\nCONNECTIVITY vtktypeint64\n0 3\nCELL_DATA 4\nFIELD FieldData 2\n"
    "heat 1 4 float\n1.5 nan 2 3\nregion 1 4 int\n3 7 8 8\n",
    "ascii.vtu": vtu("ascii").decode(),
    "zlib.vtu": vtu("zlib").decode(),
    "base64.vtu": vtu("base64").decode(),
    "plate.xdmf": f"""<Xdmf Version="3.0"><Domain><Grid Name="plate">
<Geometry GeometryType="XY"><DataItem Dimensions="6 2">{XY}</DataItem></Geometry>
<Topology TopologyType="Mixed"><DataItem DataType="Int" Dimensions="18">
5 0 1 4 3 4 1 2 5 3 3 1 5 4 2 2 0 3</DataItem></Topology>
<Attribute Name="tags" Center="Cell"><DataItem DataType="Int" Dimensions="4">7 8 8 3</DataItem>
</Attribute></Grid></Domain></Xdmf>
""",
    "plate.mesh": "MeshVersionFormatted 2\n# a plate\nDimension\n2\nVertices\n6\n"
    + XYZ
    + "Edges\n1\n1 4 3\nQuadrilaterals\n1\n1 2 5 4 7\nTriangles\n2\n2 3 6 8\n2 6 5 8\nEnd\n",
    "plate.obj": numbered("v {1} {2} 0")
    + "vn 0 0 1\ng 7\nf 1//1 2//1 5//1 4//1\ng 8\nf 2 3 \\\n 6\nf -5 -1 -2\ng 3\nl 1 4\n",
    "plate.off": f"OFF\n# a plate\n6 3 0\n{XYZ}" + LISTS.replace("2 5\n", "2 5 0.5 0.5 0.5\n"),
    "lists.typ2": f"Vertices\n6\n{XY}cells\n3\n4 1 2 5 4\n3 2 3 6\n3 2 6 5\n",
    "sizes.typ2": f"vertices\n6\n{XY.replace('2.0', '0.2D+01')}triangles\n2\n2 3 6\n2 6 5\n"
    "quadrangles\n1\n1 2 5 4\npentagons\n0\nedges of the boundary\n1\n1 2\n",
    "plate.inp": "*Heading\nA plate\n*Node\n"
    + numbered("{}, {}, {}")
    + "*Element, type=S4R, elset=7\n12, 1, 2,\n5, 4\n*Element, type=S3\n13, 2, 3, 6\n14, 2, 6, 5\n"
    "*Elset, elset=8, generate\n13, 14\n*Surface, name=3\n12, E4\n",
    "plate.su2": f"% plate\nNDIME = 2\nNELEM= 3\n9 0 1 4 3 0\n5 1 2 5 1\n5 1 5 4 2\nNPOIN= 6\n{XY}"
    "NMARK= 1\nMARKER_TAG= 3\nMARKER_ELEMS= 1\n3 0 3\n",
    "plate.unv": "    -1\n  2411\n"
    + numbered("{:10}         1         1        11\n{:21}D+00{:21}D+00 0")
    + "    -1\n    -1\n  2412\n"
    + fixed([11, 11, 2, 1, 7, 2], [0, 1, 1], [1, 4], [12, 44, 2, 1, 7, 4], [1, 2, 5, 4])
    + fixed([13, 41, 2, 1, 7, 3], [2, 3, 6], [14, 41, 2, 1, 7, 3], [2, 6, 5])
    + "    -1\n    -1\n  2467\n"
    + universal_group("3", 8, 11)
    + universal_group("7", 8, 12)
    + universal_group("8", 8, 13, 14)
    + universal_group("far end", 7, 3, 6)
    + "    -1\n",
    "plate.bdf": "SOL 101\nCEND\nBEGIN BULK\n"
    + numbered("GRID    {:8}        {:8}{:8}")
    + "CQUAD4,12,7,1,2,5,4\nCTRIA3\t13\t8\t2\t3\t6\n"
    + f"CTRIA3* {14:16}{8:16}{2:16}{6:16}*A\n*A      {5:16}\nCBAR,11,3,1,4\nENDDATA\n",
}
FILES = {name: text.encode() for name, text in TEXTS.items()} | {
    "raw.vtu": vtu("raw"),
    "binary.vtk": b"# vtk DataFile Version 4.2\nplate\nBINARY\nDATASET POLYDATA\nPOINTS 6 float\n"
    + packed(POINTS, ">f4")
    + b"\nLINES 1 3\n"
    + packed([2, 0, 3], ">i4")
    + b"\nPOLYGONS 3 13\n"
    + packed([int(word) for word in LISTS.split()], ">i4")
    + b"\nCELL_DATA 4\nSCALARS tag int 1\nLOOKUP_TABLE default\n"
    + packed([3, 7, 8, 8], ">i4")
    + b"\n",
    "binary.msh": b"$MeshFormat\n2.2 1 8\n\0\0\0\1\n$EndMeshFormat\n$Nodes\n6\n"
    + b"".join(struct.pack(">i3d", n, *point) for n, point in enumerate(POINTS, 1))
    + b"\n$EndNodes\n$Elements\n4\n"
    + packed([1, 1, 1, 11, 3, 1, 4, 3, 1, 1, 12, 7, 1, 2, 5, 4], ">i4")
    + packed([2, 2, 1, 13, 8, 2, 3, 6, 14, 8, 2, 6, 5], ">i4")
    + b"\n$EndElements\n",
}


def read(folder, name, content, **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_mesh(path, **options)


def edges(mesh, name):
    """A group's edges by their ends, in a fixed order."""
    ends = mesh.points[mesh.edge_groups[name]].round(9).tolist()
    return sorted(sorted(map(tuple, pair)) for pair in ends)


def area(mesh, name):
    return mesh.areas[mesh.cell_groups[name]].sum()


def noted(mesh, words):
    return any(words in note for note in mesh.notes)


def assert_valid(mesh):
    """Every promise of Mesh, checked with shapely and plain sets."""
    import shapely

    assert mesh.points.dtype == np.float64 and mesh.points.shape[1] == 2
    assert mesh.vertices.dtype == mesh.offsets.dtype == np.int64
    assert set(mesh.vertices) == set(range(len(mesh.points)))
    rings = np.split(mesh.vertices, mesh.offsets[1:-1])
    cells = [shapely.Polygon(mesh.points[ring] - mesh.points[0]) for ring in rings]
    assert all(cell.is_valid and cell.exterior.is_ccw for cell in cells)
    assert np.isclose(shapely.union_all(cells).area, mesh.areas.sum(), rtol=1e-5, atol=0)
    sides = {(a, b) for ring in rings for a, b in zip(ring, np.roll(ring, -1), strict=True)}
    assert len(sides) == len(mesh.vertices)
    for pairs in mesh.edge_groups.values():
        assert all((a, b) in sides or (b, a) in sides for a, b in pairs)
    for groups, count in ((mesh.cell_groups, len(cells)), (mesh.point_groups, len(mesh.points))):
        assert all(0 <= members.min() <= members.max() < count for members in groups.values())
