"""An ASE calculator over the C library: the Coulomb energy, forces and stress of the atoms' initial charges.

For rock salt's, run: python pdmk_ase.py artifacts/native/linux-x64/lib/libpdmk.so
"""

import ctypes
import math
import sys
import weakref
from collections.abc import Sequence
from ctypes import byref, c_char_p, c_double, c_int32, c_int64, c_void_p

import numpy as np
from ase import Atoms
from ase.build import bulk
from ase.calculators.calculator import Calculator, all_changes
from ase.stress import full_3x3_to_voigt_6_stress

ABI_VERSION = 1
VOLT_ANGSTROMS = 14.39964547842567  # e / (4 pi epsilon_0), CODATA 2018


class Options(ctypes.Structure):
    """pdmk_options."""

    _fields_ = [
        ("struct_size", c_int64), ("dimension", c_int32), ("threads", c_int32), ("tolerance", c_double),
        ("cutoff", c_double), ("leaf_size", c_int64), ("memory_limit", c_int64), ("kernel_factor", c_double),
        ("background", c_int32), ("expected_output", c_int32),
    ]


class Results(ctypes.Structure):
    """pdmk_results."""

    _fields_ = [
        ("struct_size", c_int64), ("potentials", c_void_p), ("gradients", c_void_p), ("forces", c_void_p),
        ("target_potentials", c_void_p), ("target_gradients", c_void_p), ("virial", c_void_p),
        ("energy", c_double), ("net_charge", c_double * 2), ("coincident_pairs", c_int64),
    ]


class PeriodicDmk(Calculator):  # type: ignore[misc, unused-ignore]
    """Keeps one solver from step to step, and leaves open the directions in which atoms.pbc is false.

    A cell with no open direction needs a uniform background for a net charge, and any other refuses one.
    """

    implemented_properties = ["energy", "free_energy", "forces", "stress"]

    def __init__(self, library: str = "libpdmk.so.1", tolerance: float = 1e-6, background: bool = False) -> None:
        super().__init__()
        self._library = ctypes.CDLL(library)
        self._library.pdmk_last_error.restype = c_char_p
        if self._library.pdmk_abi_version() != ABI_VERSION:
            raise RuntimeError(f"{library} does not have ABI {ABI_VERSION}.")

        options = Options(
            struct_size=ctypes.sizeof(Options), dimension=3, tolerance=tolerance, background=background,
            kernel_factor=4 * math.pi * VOLT_ANGSTROMS, expected_output=2,  # PDMK_OUTPUT_VIRIAL
        )
        self._solver = c_void_p()
        self._check(self._library.pdmk_create(byref(options), byref(self._solver)))
        weakref.finalize(self, self._library.pdmk_destroy, self._solver)

    def calculate(
        self, atoms: Atoms | None = None, properties: Sequence[str] = (), system_changes: Sequence[str] = all_changes
    ) -> None:
        super().calculate(atoms, properties, system_changes)
        if not self.atoms.has("initial_charges"):
            raise ValueError("The atoms must have initial charges.")

        periods, positions, charges = (
            np.ascontiguousarray(array, np.float64)
            for array in (self.atoms.cell[self.atoms.pbc], self.atoms.positions, self.atoms.get_initial_charges())
        )
        forces, virial = np.empty_like(positions), np.empty((3, 3))
        results = Results(struct_size=ctypes.sizeof(Results), forces=forces.ctypes.data, virial=virial.ctypes.data)
        count = c_int64(len(positions))
        if len(periods) == 3:
            self._check(self._library.pdmk_set_cell(self._solver, periods.ctypes))
        else:
            self._check(self._library.pdmk_set_open_cell(self._solver, c_int32(len(periods)), periods.ctypes))
        self._check(self._library.pdmk_set_points(self._solver, count, positions.ctypes, c_int64(0), None))
        self._check(self._library.pdmk_evaluate(self._solver, count, charges.ctypes, byref(results)))
        if results.coincident_pairs:
            raise ValueError(f"{results.coincident_pairs} pairs of atoms coincide.")

        self.results = {"energy": results.energy, "free_energy": results.energy, "forces": forces}
        if self.atoms.cell.rank == 3:  # A stress needs a volume, even if part of it is vacuum.
            self.results["stress"] = full_3x3_to_voigt_6_stress(-virial / self.atoms.get_volume())

    def _check(self, status: int) -> None:
        if status != 0:
            raise RuntimeError(self._library.pdmk_last_error().decode())


if __name__ == "__main__":
    salt = bulk("NaCl", "rocksalt", a=5.64, cubic=True)
    salt.set_initial_charges([1 if symbol == "Na" else -1 for symbol in salt.symbols])
    salt.calc = PeriodicDmk(sys.argv[1], tolerance=1e-9)
    print(f"energy {salt.get_potential_energy():.6f} eV, stress {salt.get_stress()[0]:.6f} eV/A^3")
    salt.positions[0, 0] += 0.3
    print(f"force on a displaced ion {salt.get_forces()[0, 0]:.6f} eV/A")
