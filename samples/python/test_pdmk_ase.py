"""Checks the calculator against Madelung's constant and its own energy's derivatives: python test_pdmk_ase.py LIB."""

import sys
import unittest

import numpy as np
from ase import Atoms
from ase.build import bulk
from pdmk_ase import VOLT_ANGSTROMS, PeriodicDmk

LIBRARY = sys.argv.pop(1)
STEP = 1e-4


def triclinic(charges: list[float], background: bool = False) -> Atoms:
    return Atoms(
        "MgCl2", positions=[[0.1, 0.2, 0.3], [2.2, 0.4, 1.1], [-0.9, 2.5, 7.0]], charges=charges, pbc=True,
        cell=[[5, 0.3, -0.2], [1.1, 4.5, 0.4], [-0.7, 0.9, 4.8]], calculator=PeriodicDmk(LIBRARY, 1e-12, background),
    )


class CalculatorTest(unittest.TestCase):
    def test_rock_salt_has_madelungs_energy_for_each_set_of_charges(self) -> None:
        salt = bulk("NaCl", "rocksalt", a=5.64)
        salt.calc = PeriodicDmk(LIBRARY, tolerance=1e-12)
        for charge in 1, 2:
            salt.set_initial_charges([charge, -charge])
            expected = -1.747564594633182 * charge**2 * VOLT_ANGSTROMS / 2.82
            self.assertAlmostEqual(salt.get_potential_energy(), expected, delta=1e-9)

    def test_open_directions_follow_pbc(self) -> None:
        pair = Atoms("NaCl", positions=[[0, 0, 0], [0, 0, 1]], charges=[1, -1], cell=[[0, 1, 1], [0, 0, 0], [0, 0, 2]])
        pair.calc = PeriodicDmk(LIBRARY, tolerance=1e-12)
        for pbc, madelung in ((0, 0, 0), 1), ((0, 0, 1), 2 * np.log(2)), ((1, 0, 1), 1.6155426267):
            pair.pbc = pbc
            self.assertAlmostEqual(pair.get_potential_energy(), -madelung * VOLT_ANGSTROMS, delta=1e-9)

    def test_forces_are_the_energys_derivatives(self) -> None:
        atoms = triclinic([2, -1, -1])
        forces, start = atoms.get_forces(), atoms.get_positions()
        for index in np.ndindex(3, 3):
            energies = []
            for step in STEP, -STEP:
                atoms.positions[index] = start[index] + step
                energies.append(atoms.get_potential_energy())
            atoms.set_positions(start)
            self.assertAlmostEqual(forces[index], (energies[1] - energies[0]) / (2 * STEP), delta=1e-6)

    def test_stress_is_the_energys_derivative_even_with_a_background(self) -> None:
        atoms = triclinic([2, -1, 0.5], background=True)
        stress, cell, volume = atoms.get_stress(voigt=False), atoms.cell.copy(), atoms.get_volume()
        for index in np.ndindex(3, 3):
            energies = []
            for step in STEP, -STEP:
                deformation = np.eye(3)
                deformation[index] += step
                atoms.set_cell(cell @ deformation, scale_atoms=True)
                energies.append(atoms.get_potential_energy())
            self.assertAlmostEqual(stress[index], (energies[0] - energies[1]) / (2 * STEP * volume), delta=1e-7)

    def test_what_cannot_be_summed_is_refused(self) -> None:
        atoms = triclinic([2, -1, 0.5])
        self.assertRaisesRegex(RuntimeError, "charge", atoms.get_potential_energy)
        atoms.set_initial_charges([2, -1, -1])
        atoms.positions[1] = atoms.positions[0]
        self.assertRaisesRegex(ValueError, "coincide", atoms.get_potential_energy)
        slab = triclinic([2, -1, -1], background=True)
        slab.pbc[2] = False
        self.assertRaisesRegex(RuntimeError, "background", slab.get_potential_energy)


if __name__ == "__main__":
    unittest.main()
