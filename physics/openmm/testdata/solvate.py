"""Puts the helix into a box of the given shape, with salt, and writes an input with variables of every kind."""

import sys

import mdtraj as md
import numpy as np
from openmm import app, unit

helix, shape = sys.argv[1:]
pdb = app.PDBFile(helix)
model = app.Modeller(pdb.topology, pdb.positions)
edge = 2.3
vectors = {
    "cube": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    "dodecahedron": [[1, 0, 0], [0, 1, 0], [0.5, 0.5, 0.5**0.5]],
    "octahedron": [[1, 0, 0], [1 / 3, 8**0.5 / 3, 0], [-1 / 3, 2**0.5 / 3, 6**0.5 / 3]],
}[shape]
box = edge * np.array(vectors)
forcefield = app.ForceField("amber14/protein.ff14SB.xml", "amber14/tip3p.xml")
model.addSolvent(forcefield, boxVectors=[app.internal.unitcell.Vec3(*v) for v in box.tolist()] * unit.nanometer)
with open("box.pdb", "w") as out:
    app.PDBFile.writeFile(model.topology, model.positions, out)

# The two waters for which wrapping one axis after the other is most wrong, as seen from 4:CA.
frame = md.load("box.pdb")
origin = frame.top.select("resSeq 4 and name CA")[0]
oxygens = frame.top.select("water and name O")
ways = (frame.xyz[0, oxygens] - frame.xyz[0, origin]).astype(float)
for axis in (2, 1, 0):
    ways -= np.outer(np.round(ways[:, axis] / box[axis, axis]), box[axis])
inside = (np.abs(ways) < box.diagonal() / 2 - 0.1).all(axis=1)  # so that a little dynamics changes nothing
distances = md.compute_distances(frame, [[origin, o] for o in oxygens])[0]
excess = np.linalg.norm(ways, axis=1) - distances
far, other = oxygens[np.argsort(np.where(inside, -excess, 1))[:2]] + 1
near = oxygens[distances.argmin()] + 1

peptide = '{ center = "#1-62" }'
water = f'{{ center = "#{far}-{far + 2}" }}'
wet = f'{{ center = ["A:4:*", "#{near}-{near + 2}"] }}'
with open("input.toml", "w") as out:
    out.write(f"""# {far} {other} {near}
[molecule]
structure = "box.pdb"
forcefield = ["amber14/protein.ff14SB.xml", "amber14/tip3p.xml"]
solvent = "explicit"
platform = "CPU"
cutoff = 0.7
minimize = 20
temperature = 300
[dynamics]
timestep = 0.002
friction = 1
[[walkers]]
bias = "none"
[variables]
distance = {{ distance = ["A:4:CA", "#{far}"] }}
x = {{ distance = ["A:4:CA", "#{far}"], component = "x" }}
y = {{ distance = [{peptide}, {water}], component = "y" }}
z = {{ distance = [{water}, {wet}], component = "z" }}
centres = {{ distance = [{peptide}, {water}] }}
pieces = {{ distance = [{wet}, "#{other}"] }}
angle = {{ angle = ["#{far}", "A:4:CA", {wet}] }}
torsion = {{ torsion = ["#{far}", "A:4:CA", {peptide}, "#{other}"] }}
phi = {{ torsion = ["A:3:C", "A:4:N", "A:4:CA", "A:4:C"] }}
gyration = {{ gyration = "#1-62" }}
beads = {{ gyration = [{{ center = "A:2:*" }}, {{ center = "A:4:*" }}, "A:6:CA"] }}
rmsd = {{ rmsd = ["ALA:N", "ALA:CA", "ALA:C", "ALA:O"], reference = "{helix}" }}
contacts = {{ contacts = ["#1-62", "#1-62"], reference = "{helix}" }}
shell = {{ contacts = ["#1-62", "HOH:*"], reference = "box.pdb" }}
hydration = {{ coordination = ["ALA:O", "HOH:O"], radius = 0.6 }}
plumed = {{ coordination = ["ALA:O", "HOH:H*"], radius = 0.25, d0 = 0.2, n = 4, m = 10 }}
alone = {{ coordination = "HOH:O", radius = 0.3, n = 6, m = 10, cutoff = 0.6 }}
around = {{ coordination = [{peptide}, "HOH:O"], radius = 0.8, n = 8 }}
""")
