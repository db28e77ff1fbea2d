"""Works out the variables of solvate.py with MDTraj and NumPy, for the frames in frames.bin."""

import itertools
import json
import sys

import mdtraj as md
import numpy as np

start, helix = md.load("box.pdb"), md.load(sys.argv[1])
top = start.top
xyz = np.fromfile("frames.bin", "<f4").reshape(-1, top.n_atoms, 3)
with open("input.toml") as file:
    far, other, near = (int(word) - 1 for word in file.readline().split()[1:])
box = np.array(json.loads(sys.argv[2]))
masses = np.array(json.loads(sys.argv[3]))
lattice = np.array(list(itertools.product(range(-2, 3), repeat=3))) @ box


def nearest(d):
    images = (d - np.round(d @ np.linalg.inv(box)) @ box)[..., None, :] + lattice
    return np.take_along_axis(images, np.linalg.norm(images, axis=-1).argmin(-1)[..., None, None], -2)[..., 0, :]


def atoms(query):
    return top.select(query)


def switch(r, r0, d0=0, n=6, m=12):
    x = np.maximum((r - d0) / r0, 0)
    return (1 - x**n) / (1 - x**m)


def kept(frame, reference, first, second):
    pairs = np.array([(a, b) for a in first for b in second if a < b])
    apart = np.array([top.atom(b).residue.index - top.atom(a).residue.index > 3 or b >= 62 for a, b in pairs])
    native = md.compute_distances(reference, pairs[apart])[0]
    r = md.compute_distances(frame, pairs[apart][native < 0.45])[0]
    return np.mean(1 / (1 + np.exp(50 * (r.astype(float) - 1.8 * native[native < 0.45]))))


def variables(x):
    def trajectory(points, topology=None):
        t = md.Trajectory(np.array(points)[None], topology)
        t.unitcell_vectors = box[None]
        return t

    def centre(group):
        return masses[group] @ x[group] / masses[group].sum()

    def distances(first, second):
        return md.compute_distances(frame, list(itertools.product(first, second)))[0].astype(float)

    frame = trajectory(x, top)
    ca, oxygens, carbonyls = atoms("resid 3 and name CA")[0], atoms("water and name O"), atoms("resname ALA and name O")
    peptide, water = centre(np.arange(62)), centre(far + np.arange(3))
    residue, neighbour = atoms("resid 3"), near + np.arange(3)
    wet = centre(residue) + nearest(centre(neighbour) - centre(residue)) / (1 + masses[residue].sum() / masses[neighbour].sum())
    beads = np.array([centre(atoms("resid 1")), centre(residue), x[atoms("resid 5 and name CA")[0]]])
    backbone, heavy = atoms("resname ALA and name N CA C O"), atoms("index < 62 and not element H")
    within = md.compute_distances(frame, list(itertools.combinations(oxygens, 2)))[0].astype(float)
    floor = switch(0.6, 0.3, m=10)
    return {
        "distance": distances([ca], [far])[0],
        "x": md.compute_displacements(frame, [[ca, far]])[0, 0, 0],
        "y": nearest(water - peptide)[1],
        "z": nearest(wet - water)[2],
        "centres": np.linalg.norm(nearest(water - peptide)),
        "pieces": np.linalg.norm(nearest(x[other] - wet)),
        "angle": md.compute_angles(trajectory([x[far], x[ca], wet]), [[0, 1, 2]])[0, 0],
        "torsion": md.compute_dihedrals(trajectory([x[far], x[ca], peptide, x[other]]), [[0, 1, 2, 3]])[0, 0],
        "phi": md.compute_phi(frame)[1][0, 2],
        "gyration": md.compute_rg(frame.atom_slice(range(62)))[0],
        "beads": np.sqrt(beads.var(axis=0).sum()),
        "rmsd": md.rmsd(frame.atom_slice(backbone), helix.atom_slice(backbone))[0],
        "contacts": kept(frame, helix, heavy, heavy),
        "shell": kept(frame, start, heavy, oxygens),
        "hydration": switch(distances(carbonyls, oxygens), 0.6).sum(),
        "plumed": switch(distances(carbonyls, atoms("water and element H")), 0.25, 0.2, 4, 10).sum(),
        "alone": ((switch(within[within < 0.6], 0.3, m=10) - floor) / (1 - floor)).sum(),
        "around": switch(np.linalg.norm(nearest(x[oxygens] - peptide), axis=1), 0.8, n=8, m=16).sum(),
    }


print(json.dumps([{name: float(value) for name, value in variables(x.astype(float)).items()} for x in xyz]))
