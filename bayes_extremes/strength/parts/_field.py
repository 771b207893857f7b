"""`StressField`: the stresses in a part, from a mesh, a table or arrays."""

import contextlib
import io
import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayes_extremes import tables
from bayes_extremes.errors import InputError
from bayes_extremes.ops.internal import Array
from bayes_extremes.strength.parts._body import Body, Points, Stressed
from bayes_extremes.strength.parts._mesh import Mesh
from bayes_extremes.strength.parts._stresses import as_principal, table_columns
from bayes_extremes.tables.internal import TableLike

FIELD_KEYS = ("field", "name", "components", "thickness", "copies")
_TABLES = (
    ".csv",
    ".tsv",
    ".txt",
    ".xls",
    ".xlsx",
    ".xlsm",
    ".ods",
    ".parquet",
    ".json",
    ".gz",
    ".bz2",
    ".xz",
    ".zst",
    ".zip",
)
_USUAL_NAMES = ("stress", "stresses", "s", "sigma", "cauchy_stress")


def _meshio() -> ModuleType:
    try:
        import meshio
    except ImportError:
        raise InputError(
            "Reading and writing meshes needs meshio. Install 'bayes-extremes[mesh]', or give a "
            "table of volumes and stresses."
        ) from None
    return meshio


def _read_mesh(path: Path) -> object:
    meshio, printed = _meshio(), io.StringIO()
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path of the stress field.")
    try:  # meshio prints its reasons and exits, and each reader has errors of its own
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            mesh = meshio.read(path)
    except (Exception, SystemExit) as error:
        reason = " ".join((printed.getvalue() or str(error)).split()).rstrip(".")
        raise InputError(f"Cannot read {path} as a mesh: {reason}. Export it as VTU.") from None
    if "cannot handle" in (remarks := " ".join(printed.getvalue().split())):
        raise InputError(f"Some cells of {path} are not supported: {remarks} Convert them.")
    return mesh


def _named_field(mesh: Any, name: str | None) -> tuple[str, Array, bool]:
    """The stress's name and values, and whether they are at the nodes, which are preferred."""
    present = list(dict.fromkeys([*mesh.point_data, *mesh.cell_data]))
    wanted = (name.lower(),) if name else _USUAL_NAMES
    matches = [name] if name in present else [each for each in present if each.lower() in wanted]
    if len(matches) != 1:
        problem = "several fields that could be" if matches else "no field"
        raise InputError(
            f"The mesh has {problem} {name or 'stress'!r}. Its fields are: "
            f"{', '.join(present) or 'none'}. Give the stress's name, as in name=S."
        )
    if (name := str(matches[0])) in mesh.point_data:
        return name, np.asarray(mesh.point_data[name]), True
    return name, np.concatenate(list(mesh.cell_data[name])), False


def _whole_number(copies: int) -> int:
    if not isinstance(copies, int | np.integer) or copies < 1:
        raise InputError(
            f"copies is {copies!r}. Give a whole number, such as 4 for a quarter model."
        )
    return int(copies)


@dataclass(frozen=True, eq=False)
class FieldDetails:
    """What lies behind a stress field. ``bodies`` holds its "volume", its "surface" or both.

    ``source`` is the mesh as it was given, and ``reading`` says how it was understood.
    """

    bodies: Mapping[str, Body]
    reading: str
    source: Any = None

    @property
    def main(self) -> Body:
        """The volume, if there is one, and otherwise the surface."""
        return next(iter(self.bodies.values()))

    def vtu(self, fields: Mapping[str, Array]) -> str:
        """The text of a VTU file: the mesh as given, with these values on its cells too."""
        if self.source is None:
            raise InputError("A table of stresses has no mesh to write. Give the mesh itself.")
        meshio, source = _meshio(), self.source
        cells = [(block.type, np.asarray(block.data)) for block in source.cells]
        ends = np.cumsum([len(nodes) for _, nodes in cells])[:-1]

        def flat(values: ArrayLike) -> Array:
            array = np.asarray(values)
            return array.reshape(len(array), -1) if array.ndim > 2 else array

        points = np.asarray(source.points, dtype=float)
        on_cells = {name: list(map(flat, blocks)) for name, blocks in source.cell_data.items()}
        mesh = meshio.Mesh(
            np.pad(points, [(0, 0), (0, 3 - points.shape[1])]),
            cells,
            point_data={name: flat(values) for name, values in source.point_data.items()},
            cell_data=on_cells | {name: np.split(values, ends) for name, values in fields.items()},
        )
        with tempfile.TemporaryDirectory() as folder:
            mesh.write(path := Path(folder) / "part.vtu")
            return path.read_text(encoding="utf-8")


@dataclass(frozen=True, eq=False, repr=False)
class StressField:
    """The stresses in a part under one load, to pass to `StrengthFit.predict` as ``field``.

    Make one with `read`, `from_mesh` or `from_arrays`. Lengths and stresses must be in the units of
    the specimens, and tension is positive. All stresses grow in proportion to the load.

    Attributes
    ----------
    name : str
        The file's name, or "stress field".
    peak : float
        The largest principal stress anywhere. The part's strength is this stress at failure.
    cells : int
        The number of cells, or of rows in a table.

    Examples
    --------
    >>> from bayes_extremes import StressField
    >>> StressField.from_arrays([120, 80, -40], volume=[2, 5, 5]).peak
    120.0
    """

    name: str
    peak: float
    cells: int
    _details: FieldDetails

    @property
    def details(self) -> FieldDetails:
        """What the package's other parts draw on. Its contents may change in any release."""
        return self._details

    @classmethod
    def from_arrays(
        cls,
        stress: ArrayLike,
        *,
        volume: ArrayLike | None = None,
        area: ArrayLike | None = None,
        components: str | None = None,
        copies: int = 1,
    ) -> "StressField":
        """Describe a part by the size and stress of each cell.

        Parameters
        ----------
        stress : array_like
            For each cell, one to three principal stresses, the six components xx, yy, zz, xy, yz
            and xz, or the whole tensor.
        volume, area : array_like, optional
            Each cell's volume, its area of free surface, or both. Some may be 0.
        components : str, optional
            Another order of the components, such as ``"xx/yy/zz/xy/xz/yz"`` or ``"xx/yy/xy"``.
        copies : int, default 1
            How many such pieces make the part, such as 4 for a quarter model.

        Returns
        -------
        StressField
            The part.

        Raises
        ------
        InputError
            If sizes are missing or negative, a stress is missing, or none is tensile.
        """
        principal, reading = as_principal(stress, components, plane=False)
        given = {"volume": volume, "area": area}
        sizes = {}
        for kind, values in given.items():
            if values is None:
                continue
            size = np.asarray(values, dtype=float)
            if size.shape not in ((), (len(principal),)):
                raise InputError(
                    f"There are {size.size} {kind}s for {len(principal)} stresses. Give one each."
                )
            size = np.broadcast_to(size, len(principal))
            if (wrong := ~(np.isfinite(size) & (size >= 0))).any():
                raise InputError(
                    f"The {kind} is missing or negative in {wrong.sum()} cells, first at index "
                    f"{wrong.argmax()}. Give every cell's {kind}; a negative one is inverted."
                )
            if not (principal[size > 0, 0] > 0).any():
                raise InputError(f"No cell in tension has any {kind}. Check the {kind}s.")
            sizes[kind] = size
        if not sizes:
            raise InputError("The stresses need the size of each cell. Give volume or area.")
        peak, count = float(principal[sum(sizes.values()) > 0, 0].max()), len(principal)
        bodies = {
            "volume" if kind == "volume" else "surface": Body(
                3 if kind == "volume" else 2,
                (Points.single(size, principal / peak, np.arange(count)),),
                None,
                _whole_number(copies),
                count,
            )
            for kind, size in sizes.items()
        }
        return cls("stress field", peak, count, FieldDetails(bodies, f"read as {reading}"))

    @classmethod
    def from_mesh(
        cls,
        mesh: Any,
        *,
        name: str | None = None,
        components: str | None = None,
        thickness: float | None = None,
        copies: int = 1,
    ) -> "StressField":
        """Describe a part by a finite-element mesh, with stresses on its nodes or its cells.

        Parameters
        ----------
        mesh : meshio.Mesh
            Hexahedra, wedges, pyramids and tetrahedra, or else triangles and quadrilaterals. Only
            the corner nodes of curved cells are used.
        name : str, optional
            The field that holds the stress; by default the one called stress, S or sigma.
        components : str, optional
            The order of the stress's components, or ``"principal"``; see `from_arrays`.
        thickness : float, optional
            Makes a flat mesh a plate in plane stress. Without it the mesh is one stressed face.
        copies : int, default 1
            How many such pieces make the part. Planes of symmetry count as surface, which is safe.

        Returns
        -------
        StressField
            The part.

        Raises
        ------
        InputError
            If the field is absent, cells are inverted or unsupported, or no stress is tensile.
        """
        grid = Mesh.of(mesh.points, [(each.type, _nodes(each.data)) for each in mesh.cells])
        name, values, at_nodes = _named_field(mesh, name)
        place, count = ("nodes", len(grid.places)) if at_nodes else ("cells", grid.count)
        if len(values) != count:
            raise InputError(
                f"{name!r} has {len(values)} values for {count} {place}. Give one each."
            )
        used = np.zeros(count, dtype=bool)
        for block in grid.blocks:
            used[block.cells if at_nodes else block.owners] = True
        values = np.where(used, values.T, 0.0).T
        principal, reading = as_principal(values, components, plane=not grid.is_solid)
        peak = float(principal[:, 0].max())
        principal /= peak
        if thickness is not None:
            if not 0 < thickness < np.inf:
                raise InputError(f"The thickness is {thickness}. Give a positive number.")
            grid = grid.extruded(thickness)
            principal = np.vstack([principal] * 2) if at_nodes else principal
        stressed = (
            Stressed(grid, principal, None) if at_nodes else Stressed.of_cells(grid, principal)
        )
        cells, copies = stressed.cells, _whole_number(copies)
        bodies = {"volume": Body(3, cells, stressed, copies, grid.count)} if grid.is_solid else {}
        bodies["surface"] = Body(2, (stressed.skin,), stressed, copies, grid.count)
        reading = f"{name!r} on the {place}, read as {reading}"
        if any(each.type[-1].isdigit() for each in mesh.cells):
            reading += "; only the corner nodes of curved cells are used"
        return cls("stress field", peak, grid.count, FieldDetails(bodies, reading, mesh))

    @classmethod
    def read(
        cls,
        source: TableLike,
        *,
        name: str | None = None,
        components: str | None = None,
        thickness: float | None = None,
        copies: int = 1,
    ) -> "StressField":
        """Read a part from a mesh file or a table.

        Parameters
        ----------
        source : path, DataFrame, mapping or meshio.Mesh
            A mesh in any format that meshio reads, or a table with a row for each cell. A table has
            ``volume``, ``area`` or both, and ``stress``, ``s1`` to ``s3``, or ``sxx`` to ``sxz``.
        name : str, optional
            The field or column that holds the stress, if it has another name.
        components, thickness : optional
            For a mesh; see `from_mesh`.
        copies : int, default 1
            How many such pieces make the part.

        Returns
        -------
        StressField
            The part.

        Raises
        ------
        InputError
            If the file cannot be read, a mesh needs meshio and that is not installed, or for the
            reasons given under `from_mesh` and `from_arrays`.
        """
        path = Path(source) if isinstance(source, str | os.PathLike) else None
        if hasattr(source, "point_data") or (path and path.suffix.lower() not in _TABLES):
            mesh = _read_mesh(path) if path else source
            field = cls.from_mesh(
                mesh, name=name, components=components, thickness=thickness, copies=copies
            )
        elif components is not None or thickness is not None:
            raise InputError(
                "components and thickness are for a mesh. Leave them out: a table's columns name "
                "its components and hold its sizes."
            )
        else:
            stress, order, sizes = table_columns(tables.as_table(source), name)
            volume, area = sizes.get("volume"), sizes.get("area")
            field = cls.from_arrays(
                stress, volume=volume, area=area, components=order, copies=copies
            )
        return replace(field, name=path.name) if path else field

    def __repr__(self) -> str:
        return f"<StressField {self.name}: {self.cells} cells, peak stress {self.peak:g}>"


def _nodes(data: ArrayLike) -> Any:
    """A block's nodes as an array. Polyhedra stay ragged lists, to be refused by their type."""
    return (
        data if isinstance(data, list) and np.ndim(data[0][0]) else np.asarray(data, dtype=np.int64)
    )


def with_field_read(question: Mapping[str, Any]) -> dict[str, Any]:
    """The description of a member, with any ``field`` read, and the keys that say how left out."""
    rest = {key: value for key, value in question.items() if key not in FIELD_KEYS}
    how = {key: question[key] for key in FIELD_KEYS if question.get(key) is not None}
    source = how.pop("field", None)
    if source is None or isinstance(source, StressField):
        if how:
            raise InputError(
                f"{', '.join(how)} says how to read a field's file. Name one, or leave it out."
            )
        return rest | {"field": source}
    return rest | {"field": StressField.read(source, **how)}
