"""Which protons leave a magnetic mirror? A loss study on Dask: `pip install distributed`.

A stepper pickles with its model and that model's tables, so a worker needs only the wheel.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import cidg

COURSE: dict[str, Any] = {"until": 2e-5, "walls": ["abs(z) > 1"]}


def prepare(count: int) -> tuple[cidg.Stepper, cidg.Ensemble]:
    r, z = np.linspace(0, 0.5, 21), np.linspace(-1.2, 1.2, 49)
    radius, height = np.meshgrid(r, z, indexing="ij")
    field = (-0.1 * radius * height, 0, 0.1 * (1 + height**2))
    # With a step of its own, no particle's result depends on the others in its share.
    stepper = cidg.Stepper(
        cidg.Model.from_grid(R=r, z=z, magnetic_field=field),
        1e-8,
        species="proton",
        method="cidg-b",
    )
    return stepper, stepper.launch([0.1, 0, 0], temperature=500, count=count)


def trace_on(
    client: Any, stepper: cidg.Stepper, start: cidg.Ensemble, share: int
) -> NDArray[np.void]:
    everywhere = client.scatter(stepper, broadcast=True)
    shares = [start[first : first + share] for first in range(0, len(start), share)]
    jobs = [client.submit(cidg.Stepper.trace, everywhere, each, **COURSE) for each in shares]
    return np.concatenate([ends.table for ends in client.gather(jobs)])


if __name__ == "__main__":
    import importlib

    # Give the address of your scheduler here. Without one, Dask starts workers on this machine.
    with importlib.import_module("distributed").Client() as dask:
        table = trace_on(dask, *prepare(20_000), share=1000)
    print(f"{np.mean(table['status'] != 'ok'):.1%} are lost")
