"""KPTP in a bare OpenMM loop with spex's integrator: no bias, no frames, no restarts.

usage: bare_openmm.py STEPS, with physics/openmm/python on PYTHONPATH. It prints steps per CPU second.
"""

import math
import sys
import time
from pathlib import Path

import numpy as np
import openmm

from building import build
from integration import new_context, vvvr

PLATFORM = {"platform": "CPU", "properties": {"Threads": "1"}}
TIMESTEP, FRICTION, KT = 0.002, 1, 0.008314463 * 310


def main() -> None:
    built, positions = build(
        {
            "structure": (Path(__file__).parents[2] / "examples" / "kptp.pdb").read_text(),
            "atoms": 76,
            "system": "",
            "forcefields": [{"name": "amber14/protein.ff14SB.xml", "content": ""}],
            "solvent": "obc",
            "constraints": "hbonds",
            "cutoff": 1.2,
            "minimize": 100,
            "platform": PLATFORM,
        }
    )
    integrator, keep = vvvr(TIMESTEP), math.exp(-FRICTION * TIMESTEP / 2)
    context = new_context(openmm.XmlSerializer.deserialize(built["system"]), integrator, PLATFORM)
    integrator.setGlobalVariableByName("keep", keep)
    integrator.setGlobalVariableByName("shake", math.sqrt((1 - keep * keep) * KT))
    context.setPositions(np.frombuffer(positions, "<f4").astype(float).reshape(-1, 3))
    integrator.step(100)
    steps, start = int(sys.argv[1]), time.process_time()
    integrator.step(steps)
    print(steps / (time.process_time() - start))


if __name__ == "__main__":
    main()
